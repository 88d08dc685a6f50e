# From a lattice description to the paper's figures. `boolchaos run --help` lists the options.

from boolchaos.config.checks import check_feasible
from boolchaos.pipeline.settings import plain_errors, refuse_untracked_results, workflow_config
from boolchaos.pipeline.summary import summarise

refuse_untracked_results()
cfg = workflow_config(workflow)
config["source"] = cfg.source.value

# `boolchaos verify --rerun` supplies archived waveforms, and must leave the bench alone.
REPLAY = "replay" in config


report: "workflow/report/workflow.rst"


include: "workflow/rules/common.smk"
include: "workflow/rules/hdl.smk"


if not REPLAY:

    include: "workflow/rules/build.smk"
    include: "workflow/rules/simulate.smk"
    include: "workflow/rules/capture.smk"
    include: "workflow/rules/files.smk"


include: "workflow/rules/characterize.smk"
include: "workflow/rules/chaos.smk"
include: "workflow/rules/bandit.smk"
include: "workflow/rules/report.smk"


onstart:
    with plain_errors():
        check_feasible(cfg, workflow.dag_settings.targets)


onsuccess:
    print(summarise(cfg.source, workflow.dag_settings.targets))


rule all:
    default_target: True
    input:
        RESULTS,
        rules.compare_claims.output,
        rules.write_report.output,
        rules.write_archive.output,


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


rule report:
    input:
        rules.compare_claims.output,
        rules.write_report.output,


rule archive:
    input:
        rules.write_archive.output,
