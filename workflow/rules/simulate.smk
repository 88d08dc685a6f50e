# Simulate each recording once. The virtual scope then renders it node by node.

EDGES = "results/twin/{recording}.npz"


def simulation_memory(wildcards):
    """Estimate the memory in MB. Edges take under 1 kB per node per µs, and writing copies them."""
    recording = RECORDINGS[wildcards.recording]
    return 400 + round(2000 * recording.lattice.nodes * recording.window.duration)


rule simulate:
    input:
        network=lambda w: NETWORK.format(design=RECORDINGS[w.recording].design),
    output:
        edges=temp(EDGES),
    log:
        "results/logs/simulate.{recording}.log",
    threads: 2
    resources:
        mem_mb=simulation_memory,
    params:
        **stage(
            "simulate",
            recording=lambda w: w.recording,
            design=lambda w: RECORDINGS[w.recording].design,
            lattice=lambda w: RECORDINGS[w.recording].lattice,
            duration=lambda w: RECORDINGS[w.recording].window.duration,
            twin=cfg.twin,
            seed=cfg.seed,
        ),
    shell:
        STAGE
