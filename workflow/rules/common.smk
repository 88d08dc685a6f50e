# What the rule files share: how to call a stage, and the paths that pass between stages.

from collections import defaultdict

from boolchaos.pipeline.call import PYTHON, STAGE, stage
from boolchaos.core.source import Source

# Each rule file adds its outputs to the named targets, and its findings to the claims.
TARGETS = defaultdict(list)
FINDINGS = []

DESIGNS = cfg.designs
RECORDINGS = cfg.recordings
SHARDS = cfg.capture.shards

NETWORK = "results/hdl/{design}/network.json"
TRACES = "results/traces/{recording}/{shard}.json"
PULSES = "results/pulses/{recording}/{shard}.npz"


wildcard_constraints:
    design="|".join(DESIGNS),
    recording=r"[a-z]+",
    shard=r"\d+",


def shards(pattern, recording):
    """Every shard's file of a recording. Imported files stand in for each recording."""
    if cfg.bench.kind == "files":
        recording = "files"
    return expand(pattern, recording=recording, shard=range(1, SHARDS + 1))


def figure_files(category, names):
    """The outputs of a figure job. They join the `figures` target and Snakemake's own report."""
    files = []
    for name in names:
        png, pdf, data = (f"results/figures/{name}.{suffix}" for suffix in ("png", "pdf", "csv"))
        TARGETS["figures"] += [png, pdf, data]
        files += [report(png, caption=f"../report/{name}.rst", category=category), pdf, data]
    return files


def figure_stage(names, **settings):
    """The params of a job that draws the figures with these names."""
    modules = tuple(f"boolchaos.report.figures.{name}" for name in names)
    return stage("figures", modules=modules, source=cfg.source, **settings)


def findings(name):
    """The output in which a rule states what it found, for the claims and the report."""
    FINDINGS.append(f"results/findings/{name}.json")
    return FINDINGS[-1]
