# Waveforms from a folder or a sample sheet. The user's files are inputs, and only ever read.

if cfg.bench.kind == "files" and cfg.files.path is not None:
    from functools import cache
    from pathlib import Path

    from boolchaos.waveforms.copies import checksums
    from boolchaos.waveforms.listing import list_files

    # No rule's output, so that they outlast a rerun: only a changed file is parsed again.
    COPIES = "results/traces/files/samples-{shard}"

    with plain_errors():
        LISTING = list_files(cfg.files.path, own=[Path("results"), Path("config.yaml")])

    def user_files(shard):
        """The path of each file in a shard, by its name in the listing."""
        return {name: LISTING.folder / name for name in LISTING.shard(int(shard), SHARDS)}

    @cache
    def user_content(shard):
        """Snakemake misses a file that an older one replaces, so a param tracks its content."""
        files = user_files(shard)
        return dict(zip(files, checksums(files.values(), Path(COPIES.format(shard=shard)))))

    def declared_files(wildcards):
        """Snakemake takes a name's braces for a wildcard. The param alone tracks such a file."""
        return [path for path in map(str, user_files(wildcards.shard).values()) if "{" not in path]

    def import_memory(wildcards):
        """Samples take 8 bytes each, and a text file may spend as few as 2 on one."""
        sizes = [path.stat().st_size for path in user_files(wildcards.shard).values()]
        return 500 + 4 * max(sizes, default=0) // 2**20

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
                content=lambda w: user_content(w.shard),
                copies=lambda w: COPIES.format(shard=w.shard),
                dt=cfg.files.dt,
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
                passed_over=list(LISTING.passed_over.items()),
                notes=LISTING.notes,
            ),
        shell:
            STAGE

    TARGETS["capture"] += [*rules.imported_files.input, *rules.imported_files.output]
