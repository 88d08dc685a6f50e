# What the rule files share: how to call a stage, and the paths that pass between stages.

from collections import defaultdict

from boolchaos.pipeline.call import PYTHON, STAGE, stage
from boolchaos.source import Source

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


def figure(name, category):
    """The outputs of a figure rule, which join the `figures` target and Snakemake's report."""
    png, pdf, data = multiext(f"results/figures/{name}", ".png", ".pdf", ".csv")
    TARGETS["figures"] += [str(png), str(pdf), str(data)]
    caption = f"../report/{name}.rst"
    return [report(str(png), caption=caption, category=category), str(pdf), str(data)]


def findings(name):
    """The output in which a rule states what it found, for the claims and the report."""
    FINDINGS.append(f"results/findings/{name}.json")
    return FINDINGS[-1]
