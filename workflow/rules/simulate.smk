# Simulate each recording once. The virtual scope then renders it node by node.

EDGES = "results/twin/{recording}.npz"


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
