# Capture waveforms from the virtual bench or the lab. The samples go to captures/. They are not the
# output of any rule, because Snakemake deletes a job's outputs before it runs the job.


if cfg.bench.kind == "virtual":

    rule capture_virtual:
        input:
            edges=EDGES,
            design=lambda w: design_file(DESIGN, w.recording),
        output:
            traces=TRACES,
        log:
            "results/logs/capture_virtual.{recording}.{shard}.log",
        resources:
            mem_mb=capture_memory,
            runtime=60,
        params:
            **stage(
                "capture_virtual",
                recording=lambda w: RECORDINGS[w.recording],
                shard=lambda w: int(w.shard),
                shards=SHARDS,
                inputs=cfg.bench.inputs,
                bits=cfg.bench.virtual_bits,
                twin=cfg.twin,
                seed=cfg.seed,
            ),
        shell:
            STAGE


if cfg.bench.kind == "lab":

    rule capture_lab:
        input:
            design=lambda w: design_file(DESIGN, w.recording),
            build=lambda w: build_of(w.recording),
        output:
            traces=shards(TRACES, "{recording}"),
        log:
            "results/logs/capture_lab.{recording}.log",
        localrule: True
        resources:
            bench=1,
            mem_mb=capture_memory,
            runtime=600,
        params:
            **stage(
                "capture_lab",
                recording=lambda w: RECORDINGS[w.recording],
                bench=cfg.bench.model_dump(exclude={"watch", "virtual_bits"}),
                fpga=cfg.fpga,
            ),
        shell:
            STAGE


if RECORDINGS:

    rule capture_quality:
        input:
            traces=[path for name in RECORDINGS for path in shards(TRACES, name)],
        output:
            table="results/capture/quality.csv",
            summaries="results/capture/datasets.json",
            findings=findings("capture_quality"),
        log:
            "results/logs/capture_quality.log",
        params:
            **stage("capture_quality", source=cfg.source),
        shell:
            STAGE

    TARGETS["capture"] += [*rules.capture_quality.input, *rules.capture_quality.output]


if RECORDINGS and cfg.bench.watch.enabled:
    WATCH = {"table": "results/capture/watch.csv", "findings": findings("long_watch")}
    TARGETS["capture"] += WATCH.values()


if cfg.bench.kind == "virtual" and cfg.bench.watch.enabled:

    rule watch_virtual:
        input:
            network=design_file(NETWORK, "characterize"),
            design=design_file(DESIGN, "characterize"),
        output:
            **WATCH,
        log:
            "results/logs/watch_virtual.log",
        threads: 2
        resources:
            mem_mb=2000,
        params:
            **stage(
                "watch_virtual",
                recording=RECORDINGS["characterize"],
                inputs=cfg.bench.inputs,
                watch=cfg.bench.watch,
                twin=cfg.twin,
                seed=cfg.seed,
            ),
        shell:
            STAGE


if cfg.bench.kind == "lab" and cfg.bench.watch.enabled:

    rule watch_lab:
        input:
            design=design_file(DESIGN, "characterize"),
            build=build_of("characterize"),
        output:
            **WATCH,
        log:
            "results/logs/watch_lab.log",
        localrule: True
        resources:
            bench=1,
            runtime=30 + round(cfg.bench.watch.duration / 60),
        params:
            **stage(
                "watch_lab",
                recording=RECORDINGS["characterize"],
                bench=cfg.bench.model_dump(exclude={"virtual_bits"}),
                fpga=cfg.fpga,
            ),
        shell:
            STAGE
