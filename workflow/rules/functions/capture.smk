# The functions of simulate.smk and capture.smk.

from pathlib import Path


def simulation_memory(wildcards):
    """Estimate the memory in MB. Edges take under 1 kB per node per µs, and writing copies them."""
    recording = RECORDINGS[wildcards.recording]
    return 400 + round(2000 * recording.lattice.nodes * recording.window.duration)


def design_file(pattern, recording):
    """Return the path of a file of the design that a recording uses."""
    return pattern.format(design=RECORDINGS[recording].design)


def build_of(recording, watch=False):
    """Return the build record to load, or an empty list if the job does not program the board."""
    from boolchaos.bench.capture import CAPTURES
    from boolchaos.bench.needs import LabTask

    build = design_file(BITSTREAM, recording)
    with working_folder():
        task = LabTask(CAPTURES, RECORDINGS[recording], cfg.bench, cfg.fpga, watch=watch)
        return [build] if task.uses_build(Path(build)) else []


def data_set_settings(**more):
    """Return the bench settings that choose a lab's data set. Only these rerun a lab job."""
    chosen = {"label": True, "inputs": {"channels", "scale", "offset"}, **more}
    return cfg.bench.model_dump(include=chosen)


def lab_settings(input):
    """Return all of a lab job's settings, with the addresses, time limits, trigger and tools."""
    return {"bench": cfg.bench, "fpga": cfg.fpga}


def capture_memory(wildcards):
    """Estimate the MB for a few copies of an acquisition, plus the twin's edges if it is used."""
    recording = RECORDINGS[wildcards.recording]
    edges = simulation_memory(wildcards) if cfg.bench.kind == "virtual" else 400
    return edges + recording.window.samples // 100_000
