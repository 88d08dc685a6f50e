# The tests for chaos, the Lyapunov exponent and the fixed-point experiment.


rule chaos_tests:
    input:
        traces=shards(TRACES, "characterize"),
    output:
        table="results/characterize/chaos_tests.csv",
        curves="results/characterize/chaos_curves.csv",
        by_node="results/characterize/chaos_nodes.csv",
        findings=findings("chaos_tests"),
    log:
        "results/logs/chaos_tests.log",
    params:
        **stage(
            "chaos_tests",
            node=cfg.chaos.node,
            points=cfg.chaos.points,
            points_per_pulse=cfg.chaos.points_per_pulse,
            surrogates=cfg.chaos.surrogates,
            other_nodes=cfg.chaos.other_nodes,
            pulses=cfg.pulses,
            seed=cfg.seed,
            source=cfg.source,
        ),
    shell:
        STAGE


TARGETS["characterize"] += rules.chaos_tests.output
CHAOS_FIGURES = ["chaos_tests"]
TWIN_TABLES = {}

# Imported waveforms have no lattice to simulate.
if cfg.bench.kind != "files":

    rule lyapunov:
        input:
            network=TWIN_NETWORK.format(design="main"),
        output:
            table="results/characterize/lyapunov.csv",
            curves="results/characterize/lyapunov_curves.csv",
            findings=findings("lyapunov_exponent"),
        log:
            "results/logs/lyapunov.log",
        params:
            **stage(
                "lyapunov",
                twin=lattice_physics("warm_up"),
                nudges=cfg.chaos.nudges,
                horizon=cfg.chaos.horizon,
                seed=cfg.seed,
            ),
        shell:
            STAGE

    rule fixed_points:
        output:
            table="results/characterize/fixed_points.csv",
            findings=findings("fixed_points"),
        log:
            "results/logs/fixed_points.log",
        resources:
            mem_mb=2000,
        params:
            **stage(
                "fixed_points",
                lattice=cfg.lattice,
                fixed_points=cfg.fixed_points,
                twin=lattice_physics(),
                seed=cfg.seed,
            ),
        shell:
            STAGE

    TARGETS["characterize"] += [*rules.lyapunov.output, *rules.fixed_points.output]
    CHAOS_FIGURES.append("dynamics")
    TWIN_TABLES = {
        "runs": rules.fixed_points.output.table,
        "exponents": rules.lyapunov.output.table,
        "distances": rules.lyapunov.output.curves,
    }


rule chaos_figures:
    input:
        **TWIN_TABLES,
        tests=rules.chaos_tests.output.table,
        curves=rules.chaos_tests.output.curves,
    output:
        figures=figure_files("Chaos", CHAOS_FIGURES),
    log:
        "results/logs/chaos_figures.log",
    params:
        **figure_stage(CHAOS_FIGURES),
    shell:
        STAGE
