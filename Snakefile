"""From a lattice description to the paper's figures. `boolchaos run --help` lists the options."""

from boolchaos.pipeline.settings import workflow_config

cfg = workflow_config(config, workflow.dag_settings.targets if workflow.dag_settings else ())


include: "workflow/rules/common.smk"
include: "workflow/rules/hdl.smk"
include: "workflow/rules/build.smk"
include: "workflow/rules/simulate.smk"
include: "workflow/rules/capture.smk"
include: "workflow/rules/files.smk"
include: "workflow/rules/characterize.smk"
include: "workflow/rules/chaos.smk"
include: "workflow/rules/bandit.smk"
include: "workflow/rules/report.smk"


rule all:
    default_target: True
    input:
        [TARGETS[name] for name in ("hdl", "capture", "characterize", "bandit", "figures")],
        FINDINGS,
        TARGETS["bitstream"] if cfg.bench.kind == "lab" else [],


rule hdl:
    input:
        TARGETS["hdl"],


rule bitstream:
    input:
        TARGETS["bitstream"],


rule capture:
    input:
        TARGETS["capture"],


rule characterize:
    input:
        TARGETS["characterize"],


rule bandit:
    input:
        TARGETS["bandit"],


rule figures:
    input:
        TARGETS["figures"],
