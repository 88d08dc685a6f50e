# The bandit study: the k sweep, the baselines, the controls, the scaling laws and the figures.

BANDIT = cfg.bandit
BANDIT_PULSES = shards(PULSES, "bandit")
PAPER_K = {arms: k for arms, k in BANDIT.paper_k.items() if arms <= BANDIT.arms[-1]}
PLAYS = dict(plays=BANDIT.plays, plays_per_arm=BANDIT.plays_per_arm, seed=cfg.seed)
RUNS = dict(runs=BANDIT.runs, held_out=BANDIT.held_out)
TUG_OF_WAR = dict(omega=BANDIT.omega, source=cfg.source, **PLAYS)
# It is declared first, so that its sentences come first in the report.
SCALING_FINDINGS = findings("bandit_scaling")
# A signal takes four bytes per sample and a choice takes two bytes. The factors are larger, because
# a record can be longer than a run.
BANDIT_MB = 1500 + BANDIT.longest_run * (6 * BANDIT.max_arms + 4 * BANDIT.runs) // 10**6


rule bandit_baselines:
    output:
        points="results/bandit/baselines.csv",
        curves="results/bandit/baselines_curves.csv",
        tuning="results/bandit/baselines_tuning.csv",
        transfer="results/bandit/baselines_other_problems.csv",
    log:
        "results/logs/bandit_baselines.log",
    priority: 1
    threads: kernel_threads
    resources:
        mem_mb=1500,
    params:
        **stage(
            "bandit_baselines",
            arms=BANDIT.arms,
            other_problems=BANDIT.other_problems,
            **RUNS,
            **PLAYS,
        ),
    shell:
        STAGE


rule bandit_sweep:
    input:
        pulses=BANDIT_PULSES,
    output:
        points="results/bandit/tow.csv",
        sweep="results/bandit/tow_sweep.csv",
        curves="results/bandit/tow_curves.csv",
        tuning="results/bandit/tow_tuning.csv",
        transfer="results/bandit/tow_other_problems.csv",
        findings=findings("tug_of_war"),
    log:
        "results/logs/bandit_sweep.log",
    priority: 1
    # Its time grows with the square of the size, so a larger sweep outlasts all other jobs.
    threads: kernel_threads if BANDIT.max_arms <= 1024 else 2
    resources:
        mem_mb=BANDIT_MB,
        runtime=60,
    params:
        **stage(
            "bandit_sweep",
            arms=BANDIT.arms,
            paper_k=PAPER_K,
            ks=BANDIT.sweep,
            other_problems=BANDIT.other_problems,
            **RUNS,
            **TUG_OF_WAR,
        ),
    shell:
        STAGE


rule bandit_controls:
    input:
        pulses=BANDIT_PULSES,
    output:
        points="results/bandit/controls.csv",
        sweep="results/bandit/controls_sweep.csv",
        ratios="results/bandit/controls_ratios.csv",
        findings=findings("bandit_controls"),
    log:
        "results/logs/bandit_controls.log",
    threads: kernel_threads
    resources:
        mem_mb=BANDIT_MB,
        runtime=60,
    params:
        **stage("bandit_controls", arms=BANDIT.arms, controls=BANDIT.controls, **TUG_OF_WAR),
    shell:
        STAGE


rule bandit_scaling:
    input:
        pulses=BANDIT_PULSES,
        points=[
            rules.bandit_sweep.output.points,
            rules.bandit_baselines.output.points,
            rules.bandit_controls.output.points,
        ],
        curves=[rules.bandit_sweep.output.curves, rules.bandit_baselines.output.curves],
        tuning=[rules.bandit_sweep.output.tuning, rules.bandit_baselines.output.tuning],
        transfer=[rules.bandit_sweep.output.transfer, rules.bandit_baselines.output.transfer],
    output:
        scaling="results/bandit/scaling.csv",
        laws="results/bandit/laws.csv",
        others="results/bandit/other_problems.csv",
        example="results/bandit/example.csv",
        findings=SCALING_FINDINGS,
    log:
        "results/logs/bandit_scaling.log",
    params:
        **stage(
            "bandit_scaling",
            arms=BANDIT.arms,
            shown=BANDIT.example,
            entropy_arms=BANDIT.entropy_arms,
            **TUG_OF_WAR,
        ),
    shell:
        STAGE


TARGETS["bandit"] += [
    *rules.bandit_baselines.output,
    *rules.bandit_sweep.output,
    *rules.bandit_controls.output,
    *rules.bandit_scaling.output,
]


BANDIT_FIGURES = ["figure3", "figure4", "held_out", "regret_against_k", "controls"]


rule bandit_figures:
    input:
        run=rules.bandit_scaling.output.example,
        points=rules.bandit_scaling.output.scaling,
        laws=rules.bandit_scaling.output.laws,
        others=rules.bandit_scaling.output.others,
        curves=rules.bandit_scaling.input.curves,
        sweep=rules.bandit_sweep.output.sweep,
        ratios=rules.bandit_controls.output.ratios,
        control_sweep=rules.bandit_controls.output.sweep,
    output:
        figures=figure_files("Bandits", BANDIT_FIGURES),
    log:
        "results/logs/bandit_figures.log",
    params:
        **figure_stage(BANDIT_FIGURES, entropy_arms=BANDIT.entropy_arms, paper_k=PAPER_K),
    shell:
        STAGE


if BANDIT.probabilities:

    use rule bandit_baselines as bandit_own_baselines with:
        output:
            points="results/bandit/own/baselines.csv",
            curves="results/bandit/own/baselines_curves.csv",
            tuning="results/bandit/own/baselines_tuning.csv",
        log:
            "results/logs/bandit_own_baselines.log",
        params:
            **stage("bandit_baselines", probabilities=BANDIT.probabilities, **RUNS, **PLAYS),

    rule bandit_own:
        input:
            pulses=BANDIT_PULSES,
        output:
            points="results/bandit/own/tow.csv",
            sweep="results/bandit/own/tow_sweep.csv",
            curves="results/bandit/own/tow_curves.csv",
            tuning="results/bandit/own/tow_tuning.csv",
            findings=findings("own_problem"),
        log:
            "results/logs/bandit_own.log",
        threads: 2
        resources:
            mem_mb=BANDIT_MB,
            runtime=60,
        params:
            **stage(
                "bandit_own",
                probabilities=BANDIT.probabilities,
                ks=BANDIT.sweep,
                **RUNS,
                **TUG_OF_WAR,
            ),
        shell:
            STAGE

    rule own_problem_figures:
        input:
            curves=[rules.bandit_own.output.curves, rules.bandit_own_baselines.output.curves],
            sweep=rules.bandit_own.output.tuning,
        output:
            figures=figure_files("Bandits", ["own_problem"]),
        log:
            "results/logs/own_problem_figures.log",
        params:
            **figure_stage(["own_problem"]),
        shell:
            STAGE

    TARGETS["bandit"] += [*rules.bandit_own.output, *rules.bandit_own_baselines.output]
