# Import waveforms from a folder or a sample sheet. The user's files are never changed.

if cfg.bench.kind == "files" and cfg.files.path is not None:
    from functools import cache
    from pathlib import Path

    from boolchaos.waveforms.copies import checksums
    from boolchaos.waveforms.listing import list_files

    # The copies are not declared as outputs, so a rerun keeps them and parses only changed files.
    COPIES = "results/traces/files/samples-{shard}"

    with plain_errors():
        LISTING = list_files(cfg.files.path, own=[Path("results"), Path("config.yaml")])

    def user_files(shard):
        """Return the path of each file in a shard, keyed by its name in the listing."""
        return {name: LISTING.folder / name for name in LISTING.shard(int(shard), SHARDS)}

    @cache
    def user_checksums(shard):
        """Return checksums, because Snakemake does not notice when an older file replaces one."""
        files = user_files(shard)
        return dict(zip(files, checksums(files.values(), Path(COPIES.format(shard=shard)))))

    def declared_files(wildcards):
        """Return the input files, except those with braces, which Snakemake reads as wildcards.

        The checksums still track those files.
        """
        return [path for path in map(str, user_files(wildcards.shard).values()) if "{" not in path]

    def import_memory(wildcards):
        """Estimate the memory in MB. A sample takes 8 bytes, but as few as 2 in a text file."""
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
                content=lambda w: user_checksums(w.shard),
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
                skipped=list(LISTING.skipped.items()),
                notes=LISTING.notes,
            ),
        shell:
            STAGE

    TARGETS["capture"] += [*rules.imported_files.input, *rules.imported_files.output]
