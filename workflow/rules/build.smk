# Build an FPGA project into a bitstream, and run the post-fit check on it.

from pathlib import Path

from boolchaos.fpga.toolchains import TOOLCHAINS

BITSTREAM = "results/bitstream/{design}/build.json"
# This differs from the tools' own file name, so Snakemake never deletes a user's prebuilt file.
BITSTREAM_FILE = "results/bitstream/{design}/{design}" + (
    Path(TOOLCHAINS[BOARD.toolchain].bitstream).suffix
)

# The other designs are built when a lab capture needs them, or when requested by file name.
TARGETS["bitstream"] += expand([BITSTREAM, BITSTREAM_FILE], design="main")

PREBUILT = {design: prebuilt_files(design) for design in DESIGNS}


rule build_bitstream:
    input:
        project=PROJECT,
        design=DESIGN,
        prebuilt_files=lambda w: PREBUILT[w.design],
    output:
        record=BITSTREAM,
        bitstream=BITSTREAM_FILE,
    log:
        "results/logs/build_bitstream.{design}.log",
    resources:
        mem_mb=6000 if BOARD.toolchain == "quartus" and not cfg.fpga.prebuilt else 1000,
        runtime=240,
    params:
        **stage(
            "build_bitstream",
            lattice=lattice_of,
            board=BOARD,
            prebuilt=cfg.fpga.prebuilt,
            quartus=cfg.fpga.quartus,
            timeout=cfg.fpga.build_timeout,
        ),
    shell:
        STAGE


rule read_delays:
    input:
        network=NETWORK,
        record=BITSTREAM,
    output:
        routed=ROUTED_NETWORK,
    log:
        "results/logs/read_delays.{design}.log",
    params:
        **stage("read_delays", lattice=lattice_of, board=BOARD, prebuilt=cfg.fpga.prebuilt),
    shell:
        STAGE
