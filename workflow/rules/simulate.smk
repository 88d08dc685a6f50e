# Simulate each recording once. The virtual scope then renders it node by node.

EDGES = "results/twin/{recording}.npz"


rule simulate:
    input:
        network=lambda w: design_file(TWIN_NETWORK, w.recording),
    output:
        edges=temp(EDGES),
    log:
        "results/logs/simulate.{recording}.log",
    priority: bandit_first
    threads: kernel_threads
    resources:
        mem_mb=simulation_memory,
    params:
        **stage(
            "simulate",
            recording=lambda w: w.recording,
            design=lambda w: RECORDINGS[w.recording].design,
            duration=lambda w: RECORDINGS[w.recording].window.duration,
            twin=cfg.twin,
            seed=cfg.seed,
        ),
    shell:
        STAGE
