# Import waveforms from a folder or a sample sheet. The user's files are never changed.

if cfg.bench.kind == "files" and cfg.files.path is not None:
    from pathlib import Path

    from boolchaos.waveforms.copies import checksums
    from boolchaos.waveforms.listing import list_files

    # The copies are not declared as outputs, so a rerun keeps them and parses only changed files.
    COPIES = "results/traces/files/samples-{shard}"

    with working_folder():
        LISTING = list_files(cfg.files.path, own=[Path("results"), Path("config.yaml")])

    rule import_files:
        input:
            files=declared_files,
        output:
            traces=TRACES.replace("{recording}", "files"),
        log:
            "results/logs/import_files.{shard}.log",
        resources:
            mem_mb=import_memory,
            runtime=120,
        params:
            **stage(
                "import_files",
                folder=LISTING.folder,
                nodes=lambda w: LISTING.shard(int(w.shard), SHARDS),
                content=lambda w: user_checksums(w.shard),
                copies=lambda w: COPIES.format(shard=w.shard),
                dt=cfg.files.dt,
                time_unit=cfg.files.time_unit,
                unit=cfg.files.unit,
            ),
        shell:
            STAGE

    rule imported_files:
        input:
            traces=shards(TRACES, "files"),
        output:
            table="results/capture/files.csv",
            findings=findings("imported_files"),
        log:
            "results/logs/imported_files.log",
        params:
            **stage(
                "imported_files",
                skipped=list(LISTING.skipped.items()),
                notes=LISTING.notes,
            ),
        shell:
            STAGE

    TARGETS["capture"] += [*rules.imported_files.input, *rules.imported_files.output]
