# Capture waveforms from the virtual bench or the lab. The samples go to captures/. They are not the
# output of any rule, because Snakemake deletes a job's outputs before it runs the job.

QUALITY = "results/capture/shards/{recording}/{shard}.json"


if cfg.bench.kind == "virtual":

    rule capture_virtual:
        input:
            edges=EDGES,
            design=lambda w: design_file(DESIGN, w.recording),
        output:
            traces=TRACES,
            quality=QUALITY,
        log:
            "results/logs/capture_virtual.{recording}.{shard}.log",
        priority: bandit_first
        resources:
            mem_mb=capture_memory,
            runtime=60,
        params:
            **stage(
                "capture_virtual",
                recording=lambda w: RECORDINGS[w.recording],
                shard=lambda w: int(w.shard),
                shards=SHARDS,
                inputs=cfg.bench.inputs.without_trigger(),
                bits=cfg.bench.virtual_bits,
                twin=cfg.twin,
                seed=cfg.seed,
                untracked=lambda _: {"transfer": cfg.bench.scope.transfer},
            ),
        shell:
            STAGE


if cfg.bench.kind == "lab":
    BUILDS = {name: build_of(name) for name in RECORDINGS}

    rule capture_lab:
        input:
            design=lambda w: design_file(DESIGN, w.recording),
            build=lambda w: BUILDS[w.recording],
        output:
            traces=shards(TRACES, "{recording}"),
            quality=shards(QUALITY, "{recording}"),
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
                bench=data_set_settings(),
                untracked=lab_settings,
            ),
        shell:
            STAGE


if RECORDINGS:

    rule capture_quality:
        input:
            quality=[path for name in RECORDINGS for path in shards(QUALITY, name)],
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

    TARGETS["capture"] += [path for name in RECORDINGS for path in shards(TRACES, name)]
    TARGETS["capture"] += rules.capture_quality.output


if RECORDINGS and cfg.bench.watch.enabled:
    WATCH = {"table": "results/capture/watch.csv", "findings": findings("long_watch")}
    TARGETS["capture"] += WATCH.values()


if cfg.bench.kind == "virtual" and cfg.bench.watch.enabled:

    rule watch_virtual:
        input:
            network=design_file(TWIN_NETWORK, "characterize"),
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
                inputs=cfg.bench.inputs.without_trigger(),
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
            build=build_of("characterize", watch=True),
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
                bench=data_set_settings(watch={"duration"}),
                untracked=lab_settings,
            ),
        shell:
            STAGE
