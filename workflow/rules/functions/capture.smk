# The functions of simulate.smk and capture.smk.


def simulation_memory(wildcards):
    """Estimate the memory in MB. Edges take under 1 kB per node per µs, and writing copies them."""
    recording = RECORDINGS[wildcards.recording]
    return 400 + round(2000 * recording.lattice.nodes * recording.window.duration)


def design_file(pattern, recording):
    """Return the path of a file of the design that a recording uses."""
    return pattern.format(design=RECORDINGS[recording].design)


def build_of(recording):
    """Return the build record to load, or an empty list if the user programs the board."""
    return [design_file(BITSTREAM, recording)] if cfg.bench.board.program else []


def capture_memory(wildcards):
    """Estimate the MB for a few copies of an acquisition, plus the twin's edges if it is used."""
    recording = RECORDINGS[wildcards.recording]
    edges = simulation_memory(wildcards) if cfg.bench.kind == "virtual" else 400
    return edges + recording.window.samples // 100_000
