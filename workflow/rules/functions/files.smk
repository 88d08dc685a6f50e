# The functions of files.smk.

from functools import cache

from boolchaos.waveforms.formats.text import is_compressed


def user_files(shard):
    """Return the path of each file in a shard, keyed by its name in the listing."""
    return {name: LISTING.folder / name for name in LISTING.shard(int(shard), SHARDS)}


@cache
def user_checksums(shard):
    """Return checksums, because Snakemake does not notice when an older file replaces one."""
    files = user_files(shard)
    paths = [INSTANCE.locate(path) for path in files.values()]
    return dict(zip(files, checksums(paths, INSTANCE.locate(COPIES.format(shard=shard)))))


def declared_files(wildcards):
    """Return the input files, except those whose paths Snakemake would not take literally.

    It reads `{x}` as a wildcard and `<x>` as a path variable, and it warns of outer spaces. The
    checksums still track those files.
    """
    paths = map(str, user_files(wildcards.shard).values())
    return [user_file(p) for p in paths if p == p.strip() and set("{}<>").isdisjoint(p)]


def import_memory(wildcards):
    """Estimate the memory in MB. A sample takes 8 bytes, but as few as 2 in a text file.

    A compressed file is taken to be a tenth of its full size.
    """
    paths = [INSTANCE.locate(path) for path in user_files(wildcards.shard).values()]
    sizes = [path.stat().st_size * (10 if is_compressed(path) else 1) for path in paths]
    return 500 + 4 * max(sizes, default=0) // 2**20
