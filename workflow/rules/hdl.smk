# Generate an FPGA project for each lattice, and read its Verilog back as the twin's network.

from boolchaos.fpga.toolchains import project_files, sources

with working_folder():
    BOARD = cfg.fpga.load_board()

PROJECT = [f"results/hdl/{{design}}/{name}" for name in project_files(BOARD)]
DESIGN = "results/hdl/{design}/design.json"
HDL_ASSETS = ("hdl/rtl/*.v", "hdl/templates/**/*.j2")

TARGETS["hdl"] += expand([*PROJECT, NETWORK, DESIGN], design=DESIGNS)


rule write_hdl:
    output:
        project=PROJECT,
    log:
        "results/logs/write_hdl.{design}.log",
    priority: 1
    params:
        **stage("write_hdl", assets=HDL_ASSETS, lattice=lattice_of, board=BOARD),
    shell:
        STAGE


rule read_hdl:
    input:
        sources=[f"results/hdl/{{design}}/{name}" for name in sources()],
        # Snakemake does not compare the params of a job that has an output it has never made, which
        # happens after a change of toolchain. So depend on all the project's files. They are marked
        # ancient because Quartus rewrites any .qsf file that it opens.
        project=ancient(PROJECT),
    output:
        network=NETWORK,
        design=DESIGN,
    log:
        "results/logs/read_hdl.{design}.log",
    priority: 1
    resources:
        mem_mb=2000,
    params:
        **stage("read_hdl", assets=HDL_ASSETS, lattice=lattice_of, board=BOARD),
    shell:
        STAGE


# Imported waveforms did not come from this design, so they get no lattice figures.
if cfg.bench.kind != "files":
    LATTICE_FIGURES = ["figure1", "floor_plan"]

    rule lattice_figures:
        output:
            figures=figure_files("Lattice", LATTICE_FIGURES),
        log:
            "results/logs/lattice_figures.log",
        params:
            **figure_stage(LATTICE_FIGURES, lattice=cfg.lattice, board=BOARD),
        shell:
            STAGE

    TARGETS["hdl"] += rules.lattice_figures.output
