"""Pulses, spectra and mutual information: of every node, between nodes, and of the array."""


rule pulses:
    input:
        traces=TRACES,
    output:
        trains=PULSES,
    log:
        "results/logs/pulses.{recording}.{shard}.log",
    threads: 1
    resources:
        mem_mb=1000,
        runtime=20,
    params:
        **stage("pulses", pulses=cfg.pulses),
    shell:
        STAGE
