# Pulses, spectra and mutual information: for each node, for pairs of nodes, and for the array.

NODE_SPECTRA = "results/shards/{recording}/spectra.{shard}.json"
NODE_PULSES = "results/shards/{recording}/pulses.{shard}.json"

# If there is no recording of every pair, the first nodes of the main recording are used instead.
PAIRS = RECORDINGS.get("pairs")


rule pulses:
    input:
        traces=TRACES,
    output:
        trains=PULSES,
    log:
        "results/logs/pulses.{recording}.{shard}.log",
    priority: bandit_first
    params:
        **stage("pulses", pulses=cfg.pulses),
    shell:
        STAGE


rule node_spectra:
    input:
        traces=TRACES,
    output:
        shard=NODE_SPECTRA,
    log:
        "results/logs/node_spectra.{recording}.{shard}.log",
    params:
        **stage("node_spectra", spectrum=cfg.spectrum),
    shell:
        STAGE


rule node_pulses:
    input:
        pulses=PULSES,
    output:
        shard=NODE_PULSES,
    log:
        "results/logs/node_pulses.{recording}.{shard}.log",
    params:
        **stage("node_pulses", lags=cfg.nmi.lags, bins=cfg.nmi.bins, seed=cfg.seed),
    shell:
        STAGE


rule node_tables:
    input:
        pulse_shards=shards(NODE_PULSES, "characterize"),
        spectrum_shards=shards(NODE_SPECTRA, "characterize"),
    output:
        nodes="results/characterize/nodes.csv",
        spectra="results/characterize/spectra.csv",
        autocorrelation="results/characterize/autocorrelation.csv",
        widths="results/characterize/widths.csv",
        lag_nmi="results/characterize/lag_nmi.csv",
        summary="results/characterize/summary.csv",
        findings=findings("every_node"),
    log:
        "results/logs/node_tables.log",
    params:
        **stage("node_tables", source=cfg.source),
    shell:
        STAGE


rule pair_nmi:
    input:
        pulses=shards(PULSES, "pairs" if PAIRS else "characterize"),
    output:
        pairs="results/characterize/pair_nmi.csv",
        distance="results/characterize/pair_nmi_by_distance.csv",
        levels="results/characterize/level_nmi.csv",
        findings=findings("pair_nmi"),
    log:
        "results/logs/pair_nmi.log",
    params:
        **stage(
            "pair_nmi",
            lattice=PAIRS.lattice if PAIRS else cfg.lattice,
            each_pair=PAIRS is not None,
            bins=cfg.nmi.bins,
            seed=cfg.seed,
            source=cfg.source,
        ),
    shell:
        STAGE


rule all_pairs:
    input:
        pulses=shards(PULSES, "characterize"),
    output:
        pairs="results/characterize/all_pairs.csv",
        distance="results/characterize/all_pairs_by_distance.csv",
        counts="results/characterize/all_pairs_histogram.csv",
        findings=findings("all_pairs"),
    log:
        "results/logs/all_pairs.log",
    threads: kernel_threads
    resources:
        mem_mb=1500,
    params:
        **stage(
            "all_pairs",
            lattice=cfg.lattice,
            bins=cfg.nmi.bins,
            max_nodes=cfg.nmi.max_nodes,
            seed=cfg.seed,
            source=cfg.source,
        ),
    shell:
        STAGE


rule array_rates:
    input:
        pulses=shards(PULSES, "array") if "array" in RECORDINGS else [],
    output:
        rates="results/characterize/array_rates.csv",
        findings=findings("array_rates"),
    log:
        "results/logs/array_rates.log",
    params:
        **stage("array_rates", lattice=cfg.array.lattice, source=cfg.source),
    shell:
        STAGE


CHARACTERIZE_FIGURES = ["figure2", "every_node", "between_nodes"]
if "array" in RECORDINGS:
    CHARACTERIZE_FIGURES.append("array_rates")


SHOWN_TRACES = shards(TRACES, "characterize")

# Figure 2 shows one waveform. With a copy of it, redrawing does not need the dropped ones again.
if cfg.drops_waveforms:

    rule copy_shown_trace:
        input:
            traces=SHOWN_TRACES,
            pulses=shards(PULSES, "characterize"),
        output:
            shown="results/shown/trace.json",
            samples="results/shown/samples.npy",
        log:
            "results/logs/copy_shown_trace.log",
        params:
            **stage("copy_shown_trace", node=cfg.chaos.node),
        shell:
            STAGE

    SHOWN_TRACES = [rules.copy_shown_trace.output.shown]


rule characterize_figures:
    input:
        traces=SHOWN_TRACES,
        pulses=shards(PULSES, "characterize"),
        pairs=rules.pair_nmi.output.pairs,
        nodes=rules.node_tables.output.nodes,
        spectra=rules.node_tables.output.spectra,
        autocorrelation=rules.node_tables.output.autocorrelation,
        widths=rules.node_tables.output.widths,
        lag_nmi=rules.node_tables.output.lag_nmi,
        counts=rules.all_pairs.output.counts,
        all_pairs=rules.all_pairs.output.distance,
        matrix=rules.pair_nmi.output.distance,
        levels=rules.pair_nmi.output.levels,
        array=rules.array_rates.output.rates,
    output:
        figures=figure_files("Characterisation", CHARACTERIZE_FIGURES),
    log:
        "results/logs/characterize_figures.log",
    params:
        **figure_stage(CHARACTERIZE_FIGURES, node=cfg.chaos.node, lattice=cfg.lattice),
    shell:
        STAGE


TARGETS["characterize"] += [
    *rules.node_tables.output,
    *rules.pair_nmi.output,
    *rules.all_pairs.output,
    *rules.array_rates.output,
    *rules.characterize_figures.output,
]
