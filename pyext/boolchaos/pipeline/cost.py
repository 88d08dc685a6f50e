"""Estimate the time, memory and disk space that a job needs.

The model is rough: each stage has a fixed cost, plus a cost per unit of its main work. A stage that
is not listed here has only the fixed cost.
"""

import json
from collections.abc import Callable, Iterator
from contextlib import chdir, suppress
from dataclasses import dataclass
from pathlib import Path

from boolchaos.bench.recordings import Recording
from boolchaos.config import Config
from boolchaos.pipeline.plan import PlannedJob

# CPU seconds, measured on the machine that docs/performance.md describes.
SECONDS_PER_JOB = 0.6
SECONDS_PER_FIGURE_JOB = 7.0
SECONDS_PER_STEPPED_NODE_SECOND = 90.0  # at the default twin.step
SECONDS_PER_EXACT_NODE_SECOND = 900.0
SECONDS_PER_CAPTURED_SAMPLE = 1.2e-8
SECONDS_PER_VIRTUAL_ACQUISITION = 0.008
SECONDS_PER_THRESHOLDED_SAMPLE = 3e-9
SECONDS_PER_SPECTRUM_SAMPLE = 1.3e-8
SECONDS_PER_NMI_PULSE = 1.2e-9  # per pulse and per pair of series that are compared
SECONDS_PER_CHAOS_POINT_PAIR = 2.5e-8
SECONDS_PER_EXPLORING_PLAY = 3e-7
SECONDS_PER_EXPLORING_PLAY_AND_ARM = 4e-10
SECONDS_PER_SETTLED_PLAY = 5e-9
SECONDS_PER_BASELINE_PLAY = 2.4e-6
SECONDS_PER_CHIP_PLAY = 1.5e-8
SECONDS_PER_CHIP_PLAY_AND_ARM = 4e-10
SECONDS_PER_CHIP_BUILD = 100.0  # with the open-source tools
SECONDS_PER_IMPORTED_BYTE = 2e-8
# These two are assumptions, because boolchaos has not run on a real bench or with Quartus.
SECONDS_PER_LAB_ACQUISITION = 0.5
SECONDS_PER_QUARTUS_BUILD = 600.0
SECONDS_PER_ICESTORM_BUILD = 20.0

# Bytes of memory.
MEMORY_PER_JOB = 250e6
MEMORY_PER_SIMULATED_NODE_SECOND = 2e9
MEMORY_PER_SAMPLE = 10  # of one record, while it is captured or analysed
MEMORY_PER_PAIR = 250
MEMORY_OF_QUARTUS = 4e9

# Bytes on disk.
DISK_PER_JOB = 0.25e6
DISK_PER_REPORT = 5e6  # and as much again for the archive
DISK_PER_ACQUISITION = 8192  # its record, and the unused end of its last block
DISK_PER_NODE_SECOND_OF_EDGES = 0.6e9
DISK_PER_PAIR = 100  # a row of all_pairs.csv, and its copy in the archive

_DEFAULT_STEP = 20e-12
_LAB_BITS = 16
_MAX_SIGNALS = 2**28  # The bandits cut very long records to this many pulse widths in all.
_CONTROLS = 5  # The sixth locks on at once, and costs almost nothing.
_EXPLORING_PLAYS_PER_ARM = 10
_BYTES_PER_PLAY = 2400  # The bandits count wrong choices for 100 groups of runs.


@dataclass(frozen=True)
class Cost:
    """The needs of one job, in seconds and bytes. `keys` names the settings that decide them.

    `seconds` is CPU time, and `bench_seconds` is time for which the job holds the lab's bench.
    `results` stay on disk, and `temporary` files do not. `captures` is the size of the waveforms.
    Of those, the fraction `stored` may be on disk already.
    """

    keys: str = ""
    seconds: float = 0
    bench_seconds: float = 0
    memory: float = 0
    results: float = 0
    temporary: float = 0
    captures: float = 0
    acquisitions: float = 0
    stored: float = 0


def window_key(recording: str) -> str:
    """Return the config section that holds a recording's duration and sample rate."""
    return f"{recording}.window" if recording in ("pairs", "array") else f"capture.{recording}"


def _acquisitions(recording: Recording) -> int:
    nodes = recording.lattice.nodes
    return nodes * (nodes - 1) // 2 if recording.schedule == "each-pair" else (nodes + 1) // 2


def _recording_keys(recording: Recording) -> str:
    lattice = "lattice" if recording.design == "main" else f"{recording.design}.lattice"
    key, window = window_key(recording.name), recording.window
    return (
        f"{key}.duration ({window.duration:g} s), {key}.sample_rate or the size of {lattice} "
        f"({recording.lattice.nodes:,} nodes)"
    )


def _pulses_per_node(config: Config, recording: Recording) -> float:
    window = recording.window
    return window.duration * min(config.capture.expected_pulse_rate, window.sample_rate)


def _simulate(config: Config, recording: Recording) -> Cost:
    keys = _recording_keys(recording)
    return _twin(config, recording.lattice.nodes, recording.window.duration, keys)


def _twin(config: Config, nodes: int, duration: float, keys: str) -> Cost:
    twin = config.twin
    work = nodes * (duration + twin.warm_up)
    rate = SECONDS_PER_STEPPED_NODE_SECOND * _DEFAULT_STEP / twin.step
    return Cost(
        keys,
        seconds=work * (SECONDS_PER_EXACT_NODE_SECOND if twin.is_exact(nodes) else rate),
        memory=work * MEMORY_PER_SIMULATED_NODE_SECOND,
        temporary=work * DISK_PER_NODE_SECOND_OF_EDGES,
    )


def _stored_in_lab(config: Config, recording: Recording, folder: Path) -> int:
    """Count the acquisitions of a recording that the lab has taken already."""
    from boolchaos.bench.data_sets import DataSets

    if not (folder / "captures").is_dir():
        return 0
    with chdir(folder):
        stores = DataSets(Path("captures"), recording, config.bench, config.fpga).stored
        return max((store.count(recording.selections()) for store in stores), default=0)


def _stored_by_twin(config: Config, recording: Recording, folder: Path) -> int:
    """Count the acquisitions in the fullest simulated data set that has similar settings.

    Whether it is the same data set is known only after the simulation.
    """
    wanted = {
        "window": recording.window.model_dump(),
        "twin": config.twin.model_dump(),
        "seed": config.seed,
        "bits": config.bench.virtual_bits,
    }
    counts = [0]
    for path in folder.glob(f"captures/virtual-{recording.name}-*/dataset.json"):
        with suppress(OSError, ValueError, LookupError, TypeError):
            identity = json.loads(path.read_bytes())["identity"]
            if all(identity[key] == value for key, value in wanted.items()):
                counts.append(len(list(path.parent.glob("[0-9]*.npy"))))
    return max(count for count in counts if count <= _acquisitions(recording))


def _capture(config: Config, recording: Recording, folder: Path) -> Cost:
    is_lab = config.bench.kind == "lab"
    count = _acquisitions(recording) / (1 if is_lab else config.capture.shards)
    samples = 2 * recording.window.samples
    size = samples * (_LAB_BITS if is_lab else config.bench.virtual_bits) // 8
    count_stored = _stored_in_lab if is_lab else _stored_by_twin
    stored = count_stored(config, recording, folder) / _acquisitions(recording)
    missing = count * (1 - stored)
    memory = recording.window.samples * MEMORY_PER_SAMPLE
    per_acquisition = SECONDS_PER_VIRTUAL_ACQUISITION + samples * SECONDS_PER_CAPTURED_SAMPLE
    return Cost(
        _recording_keys(recording),
        seconds=0 if is_lab else missing * per_acquisition,
        bench_seconds=missing * SECONDS_PER_LAB_ACQUISITION if is_lab else 0,
        memory=memory if is_lab else memory + _simulate(config, recording).temporary,
        captures=count * (size + DISK_PER_ACQUISITION),
        acquisitions=count,
        stored=stored,
    )


def _analyse_shard(config: Config, recording: Recording, stage: str) -> Cost:
    traces = 2 * _acquisitions(recording) / config.capture.shards
    samples, pulses = recording.window.samples, traces * _pulses_per_node(config, recording)
    keys, memory = _recording_keys(recording), samples * MEMORY_PER_SAMPLE
    if stage == "pulses":
        seconds = traces * samples * SECONDS_PER_THRESHOLDED_SAMPLE
        size = pulses * (4 if config.pulses.interpolate else 1)
        return Cost(keys, seconds, memory=memory, results=size)
    if stage == "node_spectra":
        return Cost(keys, traces * samples * SECONDS_PER_SPECTRUM_SAMPLE, memory=memory)
    # Each lag is also computed on shuffled widths.
    return Cost(keys, pulses * 2 * config.nmi.lags * SECONDS_PER_NMI_PULSE, memory=4 * pulses)


def _all_pairs(config: Config) -> Cost:
    nodes = min(config.lattice.nodes, config.nmi.max_nodes)
    pairs = nodes * (nodes - 1) / 2
    pulses = _pulses_per_node(config, config.recordings["characterize"])
    return Cost(
        f"nmi.max_nodes ({config.nmi.max_nodes:,}) or capture.characterize.duration",
        seconds=pairs * pulses * SECONDS_PER_NMI_PULSE,
        memory=pairs * MEMORY_PER_PAIR + 4 * nodes * pulses,
        results=pairs * DISK_PER_PAIR,
    )


def _chaos_tests(config: Config) -> Cost:
    chaos = config.chaos
    return Cost(seconds=(chaos.surrogates + 1) * chaos.points**2 * SECONDS_PER_CHAOS_POINT_PAIR)


def _lyapunov(config: Config) -> Cost:
    duration = config.twin.warm_up + 2 * config.chaos.nudges * config.chaos.horizon
    return Cost(seconds=config.lattice.nodes * duration * SECONDS_PER_EXACT_NODE_SECOND)


def _fixed_points(config: Config) -> Cost:
    settings = config.fixed_points
    # Of the six lattices per side, about half keep oscillating.
    nodes = sum(4 * side**2 for side in settings.sides) * (settings.starts + 1)
    return Cost(seconds=nodes * settings.duration * SECONDS_PER_EXACT_NODE_SECOND)


def _seconds_exploring(arms: int, plays: int) -> float:
    per_play = SECONDS_PER_EXPLORING_PLAY + arms * SECONDS_PER_EXPLORING_PLAY_AND_ARM
    return min(plays, _EXPLORING_PLAYS_PER_ARM * arms) * per_play


def _tug_of_war(config: Config, runs_by_size: dict[int, int]) -> Cost:
    """Return the cost of this many runs for each number of arms."""
    plays, arms = config.bandit.longest_run, max(runs_by_size)
    exploring = sum(runs * _seconds_exploring(size, plays) for size, runs in runs_by_size.items())
    settled = sum(runs_by_size.values()) * plays
    recorded = config.recordings.get("bandit")
    signals = arms * (_pulses_per_node(config, recorded) if recorded else plays)
    signals = min(signals, max(2 * plays * arms, _MAX_SIGNALS))
    return Cost(
        f"bandit.plays ({config.bandit.plays:,}), bandit.plays_per_arm, bandit.arms or the runs",
        seconds=exploring + settled * SECONDS_PER_SETTLED_PLAY,
        memory=5 * signals + (2 * config.bandit.runs + _BYTES_PER_PLAY) * plays,
    )


def _study_runs(config: Config, arms: int) -> int:
    # The held-out test costs about half as much again as the sweep.
    return 3 * len(config.bandit.sweep.values(arms)) * config.bandit.runs // 2


def _bandit_sweep(config: Config) -> Cost:
    bandit = config.bandit
    return _tug_of_war(config, {arms: _study_runs(config, arms) for arms in bandit.arms})


def _bandit_own(config: Config) -> Cost:
    arms = len(config.bandit.probabilities)
    return _tug_of_war(config, {arms: _study_runs(config, arms)})


def _bandit_controls(config: Config) -> Cost:
    controls = config.bandit.controls
    if not controls.arms:
        return Cost()
    sizes = [min(arms, config.bandit.arms[-1]) for arms in controls.arms]
    # Tuning drops most values of k early, which saves about two thirds of its runs.
    tuning = {arms: len(controls.k.values) * controls.tuning_runs_for(arms) // 3 for arms in sizes}
    return _tug_of_war(config, {m: _CONTROLS * (controls.runs + n) for m, n in tuning.items()})


def _bandit_baselines(config: Config) -> Cost:
    bandit = config.bandit
    plays = bandit.runs * bandit.plays
    return Cost(
        f"bandit.runs ({bandit.runs:,}) or bandit.plays ({bandit.plays:,})",
        seconds=len(bandit.arms) * plays * SECONDS_PER_BASELINE_PLAY,
        memory=2 * plays,
    )


def _chip_signals(config: Config) -> Cost:
    cost = _twin(config, config.lattice.nodes, config.chip.duration, "chip.duration")
    return Cost(cost.keys, cost.seconds, memory=cost.memory)  # The edges are not stored.


def _chip_model(config: Config) -> Cost:
    bandit, seconds = config.bandit, 0.0
    # Tuning plays about six values of k in full. A lock-on costs 0.2 per play.
    effort = 6 * bandit.held_out.tuning_effort + bandit.held_out.fresh_effort
    for arms in config.chip.arms:
        runs = max(effort * 0.2 * bandit.plays / arms, 15 * bandit.runs)
        per_play = SECONDS_PER_CHIP_PLAY + arms * SECONDS_PER_CHIP_PLAY_AND_ARM
        seconds += runs * bandit.plays * per_play
    keys = "chip.arms, bandit.plays, bandit.runs or bandit.held_out"
    return Cost(keys, seconds, memory=2 * bandit.runs * bandit.plays)


def _build(config: Config, job: PlannedJob) -> Cost:
    if config.fpga.prebuilt is not None:
        return Cost()
    if job.settings["board"]["toolchain"] != "quartus":
        is_chip = job.stage == "chip_build"
        return Cost(seconds=SECONDS_PER_CHIP_BUILD if is_chip else SECONDS_PER_ICESTORM_BUILD)
    return Cost("fpga.prebuilt", seconds=SECONDS_PER_QUARTUS_BUILD, memory=MEMORY_OF_QUARTUS)


def _file_sizes(job: PlannedJob, folder: Path) -> Iterator[int]:
    for name in job.settings["nodes"]:
        with suppress(OSError):
            yield (folder / job.settings["folder"] / name).resolve().stat().st_size


def _import(job: PlannedJob, folder: Path) -> Cost:
    """Return the cost of an import. The formats differ too much to estimate its memory."""
    size = sum(_file_sizes(job, folder))
    earlier = job.last.settings.get("content", {}) if job.last else {}
    is_copied = job.settings["content"] == earlier
    return Cost("files.path", size * SECONDS_PER_IMPORTED_BYTE, results=0 if is_copied else size)


_BY_CONFIG: dict[str, Callable[[Config], Cost]] = {
    "chaos_tests": _chaos_tests,
    "lyapunov": _lyapunov,
    "fixed_points": _fixed_points,
    "bandit_sweep": _bandit_sweep,
    "bandit_own": _bandit_own,
    "bandit_controls": _bandit_controls,
    "bandit_baselines": _bandit_baselines,
    "chip_signals": _chip_signals,
    "chip_model": _chip_model,
    "figures": lambda _: Cost(seconds=SECONDS_PER_FIGURE_JOB),
    "report": lambda _: Cost(results=DISK_PER_REPORT),
    "archive": lambda _: Cost(results=DISK_PER_REPORT),
    "watch_lab": lambda config: Cost(bench_seconds=config.bench.watch.duration),
}


def work_of(job: PlannedJob, config: Config, folder: Path) -> Cost:
    """Return what a job in the working `folder` needs, beyond the fixed cost of every job."""
    recording = config.recordings.get(job.wildcards.get("recording", ""))
    match job.stage:
        case "simulate" if recording:
            return _simulate(config, recording)
        case "capture_virtual" | "capture_lab" if recording:
            return _capture(config, recording, folder)
        case "pulses" | "node_spectra" | "node_pulses" if recording:
            return _analyse_shard(config, recording, job.stage)
        case "all_pairs" if config.recordings:
            return _all_pairs(config)
        case "build_bitstream" | "chip_build":
            return _build(config, job)
        case "import_files":
            return _import(job, folder)
        case stage if stage in _BY_CONFIG:
            return _BY_CONFIG[stage](config)
    return Cost()
