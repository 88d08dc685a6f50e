# The last steps of a run: the table of claims, the report and the archive.

from boolchaos.findings.relevance import not_judged

if REPLAY:
    # A replay has no bench, so it takes the findings of the capture from the archive.
    for path in sorted(Path().glob("archived-findings/*.json")):
        if f"results/findings/{path.name}" not in FINDINGS:
            FINDINGS.append(str(path))

STAGES = ["capture", "characterize", "bandit", "figures", *(["hdl"] if RECORDINGS else [])]
RESULTS = list(dict.fromkeys(INSTANCE.without_prefix(p) for name in STAGES for p in TARGETS[name]))


rule compare_claims:
    input:
        findings=FINDINGS,
    output:
        table=report("results/claims.csv", caption="../report/claims.rst", category="Claims"),
    log:
        "results/logs/compare_claims.log",
    params:
        **stage("claims", source=cfg.source, not_judged=not_judged(DESIGNS, cfg.source)),
    shell:
        STAGE


rule write_report:
    input:
        results=[*RESULTS, *rules.compare_claims.output],
        findings=FINDINGS,
    output:
        page="results/report.html",
    log:
        "results/logs/write_report.log",
    params:
        **stage(
            "report",
            assets=("workflow/report/*.rst", "../report/templates/*"),
            untracked=report_arguments,
            config=cfg.model_dump(mode="json", exclude={"archive", "chip"}),
            source=cfg.source,
            not_judged=not_judged(DESIGNS, cfg.source),
            logs="results/logs",
        ),
    shell:
        STAGE


rule write_archive:
    input:
        results=[*RESULTS, *rules.write_report.output],
        chip=TARGETS["chip"] if cfg.archive.chip else [],
        indexes=[path for name in RECORDINGS or ["files"] for path in shards(TRACES, name)],
    output:
        crate=temp("results/archive.new.zip"),
    log:
        "results/logs/write_archive.log",
    resources:
        runtime=60,
    params:
        **stage(
            "archive",
            assets=("*.lock", "CITATION.cff", "../archive/rebuild.md"),
            untracked=archive_arguments,
            config=cfg,
            user_checksums=user_file_checksums(cfg, INSTANCE.folder),
            logs="results/logs",
        ),
    shell:
        STAGE


# Snakemake deletes a job's outputs before it runs the job. So the archive is written under another
# name, and replaces the previous archive only when it is complete.
rule publish_archive:
    input:
        rules.write_archive.output,
    output:
        crate="results/archive.zip",
    log:
        "results/logs/publish_archive.log",
    localrule: True
    shell:
        "mv -f -- {input:q} {output:q} 2> {log:q}"
