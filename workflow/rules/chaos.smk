# The evidence of chaos, the fixed-point experiment, and the drawing of the lattice.


def lattice_physics(*more):
    """The twin's gates and wires, so that a change to its readout reruns nothing here."""
    fields = {"gate_lag", "gate_spread", "shortest_delay", "longest_delay", "lag_noise", *more}
    return {**cfg.twin.model_dump(include=fields), "engine": "event"}


rule chaos_tests:
    input:
        traces=shards(TRACES, "characterize"),
    output:
        table="results/characterize/chaos_tests.csv",
        curves="results/characterize/chaos_curves.csv",
        findings=findings("chaos_tests"),
    log:
        "results/logs/chaos_tests.log",
    threads: 1
    resources:
        mem_mb=1000,
        runtime=30,
    params:
        **stage(
            "chaos_tests",
            node=cfg.chaos.node,
            points=cfg.chaos.points,
            points_per_pulse=cfg.chaos.points_per_pulse,
            surrogates=cfg.chaos.surrogates,
            pulses=cfg.pulses,
            seed=cfg.seed,
            source=cfg.source,
        ),
    shell:
        STAGE


rule figure_chaos_tests:
    input:
        table=rules.chaos_tests.output.table,
        curves=rules.chaos_tests.output.curves,
    output:
        figure=figure("chaos_tests", "Chaos"),
    log:
        "results/logs/figure_chaos_tests.log",
    threads: 1
    resources:
        mem_mb=1000,
        runtime=5,
    params:
        **stage("figure_chaos_tests", source=cfg.source),
    shell:
        STAGE


TARGETS["characterize"] += rules.chaos_tests.output

# Imported waveforms come with no lattice to draw or simulate.
if cfg.bench.kind != "files":

    rule lyapunov:
        input:
            network=NETWORK.format(design="main"),
        output:
            table="results/characterize/lyapunov.csv",
            curves="results/characterize/lyapunov_curves.csv",
            findings=findings("lyapunov_exponent"),
        log:
            "results/logs/lyapunov.log",
        threads: 1
        resources:
            mem_mb=1000,
            runtime=30,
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
        threads: 1
        resources:
            mem_mb=2000,
            runtime=30,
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

    rule figure_dynamics:
        input:
            runs=rules.fixed_points.output.table,
            exponents=rules.lyapunov.output.table,
            curves=rules.lyapunov.output.curves,
        output:
            figure=figure("dynamics", "Chaos"),
        log:
            "results/logs/figure_dynamics.log",
        threads: 1
        resources:
            mem_mb=1000,
            runtime=5,
        params:
            **stage("figure_dynamics"),
        shell:
            STAGE

    rule figure1:
        output:
            figure=figure("figure1", "Lattice"),
        log:
            "results/logs/figure1.log",
        threads: 1
        resources:
            mem_mb=1000,
            runtime=5,
        params:
            **stage("figure1", lattice=cfg.lattice),
        shell:
            STAGE

    TARGETS["characterize"] += [*rules.lyapunov.output, *rules.fixed_points.output]
