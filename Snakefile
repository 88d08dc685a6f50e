# The workflow from a lattice description to the paper's figures. Run it with `boolchaos run`, or
# use it as a module of your own Snakefile. docs/running.md describes both.

from boolchaos.pipeline.dag import extend_dag
from boolchaos.pipeline.instance import load_instance
from boolchaos.pipeline.summary import summarise

extend_dag()
INSTANCE = load_instance(workflow)
cfg = INSTANCE.config

# `boolchaos verify --rerun` supplies archived waveforms, and must not use the bench.
REPLAY = "replay" in config

# A module leaves the config and the text of Snakemake's own report to the Snakefile that uses it.
if not INSTANCE.is_module:
    config["source"] = cfg.source.value

    report: "workflow/report/workflow.rst"


include: "workflow/rules/common.smk"
include: "workflow/rules/hdl.smk"
include: "workflow/rules/build.smk"


if not REPLAY:

    include: "workflow/rules/simulate.smk"
    include: "workflow/rules/capture.smk"
    include: "workflow/rules/files.smk"


include: "workflow/rules/characterize.smk"
include: "workflow/rules/chaos.smk"
include: "workflow/rules/bandit.smk"
include: "workflow/rules/chip.smk"
include: "workflow/rules/report.smk"


onsuccess:
    print(summarise(cfg.source, workflow.dag_settings.targets, FINDINGS))
    if "chip" in workflow.dag_settings.targets and CHIP_BUILD_SKIPPED:
        print(f"Note that {CHIP_BUILD_SKIPPED}.")


rule all:
    default_target: True
    input:
        RESULTS,
        rules.compare_claims.output,
        rules.write_report.output,
        rules.publish_archive.output,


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
        rules.publish_archive.output,


rule chip:
    input:
        TARGETS["chip"],
