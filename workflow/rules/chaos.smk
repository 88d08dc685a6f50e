# The evidence of chaos, the fixed-point experiment, and the drawing of the lattice.


def lattice_physics(*more):
    """The twin's gates and wires, so that a change to its readout reruns nothing here."""
    fields = {"gate_lag", "gate_spread", "shortest_delay", "longest_delay", "lag_noise", *more}
    return {**cfg.twin.model_dump(include=fields), "engine": "event"}


rule test_chaos:
    input:
        traces=shards(TRACES, "characterize"),
    output:
        table="results/characterize/chaos_tests.csv",
        curves="results/characterize/chaos_curves.csv",
        findings=findings("chaos_tests"),
    log:
        "results/logs/test_chaos.log",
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


rule draw_chaos_tests:
    input:
        table=rules.test_chaos.output.table,
        curves=rules.test_chaos.output.curves,
    output:
        figure=figure("chaos_tests", "Chaos"),
    log:
        "results/logs/draw_chaos_tests.log",
    threads: 1
    resources:
        mem_mb=1000,
        runtime=5,
    params:
        **stage("chaos_tests_figure", source=cfg.source),
    shell:
        STAGE


TARGETS["characterize"] += rules.test_chaos.output

# Imported waveforms come with no lattice to draw or simulate.
if cfg.bench.kind != "files":

    rule measure_lyapunov:
        input:
            network=NETWORK.format(design="main"),
        output:
            table="results/characterize/lyapunov.csv",
            curves="results/characterize/lyapunov_curves.csv",
            findings=findings("lyapunov_exponent"),
        log:
            "results/logs/measure_lyapunov.log",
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

    rule try_fixed_points:
        output:
            table="results/characterize/fixed_points.csv",
            findings=findings("fixed_points"),
        log:
            "results/logs/try_fixed_points.log",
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

    rule draw_dynamics:
        input:
            runs=rules.try_fixed_points.output.table,
            exponents=rules.measure_lyapunov.output.table,
            curves=rules.measure_lyapunov.output.curves,
        output:
            figure=figure("dynamics", "Chaos"),
        log:
            "results/logs/draw_dynamics.log",
        threads: 1
        resources:
            mem_mb=1000,
            runtime=5,
        params:
            **stage("dynamics_figure"),
        shell:
            STAGE

    rule draw_figure1:
        output:
            figure=figure("figure1", "Lattice"),
        log:
            "results/logs/draw_figure1.log",
        threads: 1
        resources:
            mem_mb=1000,
            runtime=5,
        params:
            **stage("figure1", lattice=cfg.lattice),
        shell:
            STAGE

    TARGETS["characterize"] += [*rules.measure_lyapunov.output, *rules.try_fixed_points.output]
