"""Turn the `--vary` options into runs, each with a name and a checked config."""

import hashlib
import math
import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import product
from pathlib import Path
from typing import Any

from boolchaos.config import Config, yaml
from boolchaos.config.changes import value_at
from boolchaos.config.load import Layer, Origin, key_layer, origin_of, resolve
from boolchaos.errors import BoolchaosError, InputError
from boolchaos.fpga.board import is_board_file
from boolchaos.pipeline.launch import check_named_targets
from boolchaos.pipeline.start import refuse

# The sweep holds an open lock per run, and many systems allow only 1,024 open files.
# Settings that may change what a lab measures, but that do not always start a new data set.
_EQUIPMENT = ("bench.board", "bench.scope", "fpga.board", "fpga.prebuilt")

MAX_RUNS = 500
RUNS = Path("runs")

_MAX_NAME_LENGTH = 100
_MAX_VALUE_LENGTH = 24
_RANGE = re.compile(r"(\d{1,18})\.\.(\d{1,18})")

# The keys that hold a path from the working folder.
_PATH_KEYS = (
    *("files.path", "fpga.board", "fpga.quartus", "fpga.prebuilt", "bench.scope.certificate"),
    *("lattice.file", "pairs.lattice.file", "array.lattice.file"),
)


@dataclass(frozen=True)
class Axis:
    """One `--vary` option. All its `keys` take the same value."""

    keys: tuple[str, ...]
    values: tuple[Any, ...]

    @property
    def name(self) -> str:
        """The keys as they are written in the option."""
        return "+".join(self.keys)


@dataclass(frozen=True)
class Run:
    """One combination. `values` holds the value of each axis, by the axis's name.

    The paths in `config` start at the sweep's folder.
    """

    values: dict[str, Any]
    config: Config
    origin: Origin

    @property
    def name(self) -> str:
        """The name of the run's folder. It depends only on the run's own values."""
        name = "_".join(f"{axis}-{_in_name(self.values[axis])}" for axis in sorted(self.values))
        if len(name) > _MAX_NAME_LENGTH:
            return f"{name[: _MAX_NAME_LENGTH - 9]}-{_digest(name)}"
        return name

    @property
    def folder(self) -> Path:
        """The run's working folder, from the sweep's folder."""
        return RUNS / self.name

    @property
    def rule_prefix(self) -> str:
        """The start of the names of the run's rules."""
        return f"run_{_digest(self.name)}_"

    def settings_in_own_folder(self) -> dict[str, Any]:
        """Return the config with paths that start at the run's own folder."""
        settings = self.config.model_dump(mode="json")
        for key in _PATH_KEYS:
            path = value_at(settings, key)
            is_path = path is not None and (key != "fpga.board" or is_board_file(path))
            if is_path and not path.startswith(("/", "~")):
                section, _, name = key.rpartition(".")
                value_at(settings, section)[name] = f"../../{path}"
        return settings


def show(value: Any) -> str:
    """Return a setting's value as a reader sees it in a table or a figure."""
    if isinstance(value, float):
        return f"{value:.15g}"
    return value if isinstance(value, str) else yaml.inline(value)


def describe(values: dict[str, Any]) -> str:
    """Return a phrase such as "lattice.rows = 4, seed = 1"."""
    return ", ".join(f"{axis} = {show(value)}" for axis, value in values.items())


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode(errors="replace")).hexdigest()[:8]


def _in_name(value: Any) -> str:
    """Return a value in characters that are safe in any shell, file system and FPGA tool."""
    text = show(value)
    safe = "-".join(re.findall(r"[a-z0-9.+-]+", text.lower()))[:_MAX_VALUE_LENGTH]
    return text if safe == text != "" else f"{safe}-{_digest(text)}".lstrip("-")


def _expand_ranges(values: list[Any], option: str) -> Iterator[Any]:
    for value in values:
        if not (isinstance(value, str) and (ends := _RANGE.fullmatch(value))):
            yield value
        elif 1 <= len(numbers := range(int(ends[1]), int(ends[2]) + 1)) <= MAX_RUNS:
            yield from numbers
        else:
            raise InputError(f"{option}: the range {value} must hold 1 to {MAX_RUNS} numbers")


def parse_axis(text: str) -> Axis:
    """Read `KEY=V1,V2`. The values are YAML, as in `--set`, and `1..3` stands for `1,2,3`."""
    names, _, listed = (part.strip() for part in text.partition("="))
    keys = tuple(key.strip().lower() for key in names.split("+"))
    values = yaml.parse(f"[{listed}]", f"--vary {names}") if all(keys) else None
    if not isinstance(values, list) or not values:
        raise InputError(f"--vary {text}: write it as KEY=V1,V2, such as seed=1,2,3")
    return Axis(keys, tuple(_expand_ranges(values, f"--vary {names}")))


def _check_axes(axes: Sequence[Axis], layers: Sequence[Layer]) -> None:
    keys = [key for axis in axes for key in axis.keys]
    fixed = [settings for origin, settings in layers if origin == "--set"]
    for key in keys:
        if keys.count(key) > 1:
            raise InputError(f"--vary: key '{key}' is repeated; list all its values in one option")
        if any(key == _only_key(settings) for settings in fixed):
            raise InputError(f"key '{key}' is given to both --set and --vary; keep one")
    if (count := math.prod(len(axis.values) for axis in axes)) > MAX_RUNS:
        raise InputError(f"--vary gives {count:,} combinations; the limit is {MAX_RUNS}")


def _only_key(settings: Any) -> str:
    """Return the dotted key that a `--set` layer holds."""
    if not (isinstance(settings, dict) and len(settings) == 1):
        return ""
    ((name, inner),) = settings.items()
    return f"{name}.{_only_key(inner)}".rstrip(".").lower()


def _as_resolved(given: Any, resolved: Any) -> Any:
    """Return a value as the config holds it, so that `4e-6` and `0.000004` name the same run."""
    if not (isinstance(given, dict) and isinstance(resolved, dict)):
        return resolved
    named = {str(key).lower(): value for key, value in given.items()}
    return {key: _as_resolved(named[key], resolved[key]) for key in resolved if key in named}


def _with_sweep_defaults(layers: Sequence[Layer]) -> list[Layer]:
    """Add `capture.keep: false`. It overrides the default that `boolchaos init` writes out."""
    from_init = bool(layers) and "version" in layers[0][1] and layers[0][0] != "--set"
    position = 1 if from_init else 0
    default = key_layer("the sweep's defaults", "capture.keep", value=False)
    return [*layers[:position], default, *layers[position:]]


def _run(chosen: Sequence[tuple[Axis, Any]], layers: Sequence[Layer], directory: Path) -> Run:
    varied = [key_layer("--vary", key, value) for axis, value in chosen for key in axis.keys]
    config = resolve([*layers, *varied], directory)
    settings = config.model_dump(mode="json")
    values = {axis.name: _as_resolved(v, value_at(settings, axis.keys[0])) for axis, v in chosen}
    path = config.files.path
    if (
        config.bench.kind == "files"
        and path
        and (directory / path).resolve() == directory.resolve()
    ):
        raise InputError("files.path is the sweep's own folder; give the sweep another one with -d")
    return Run(values, config, origin_of(config, [*layers, *varied]))


def plan_runs(
    axes: Sequence[Axis], layers: Sequence[Layer], directory: Path, targets: Sequence[str]
) -> list[Run]:
    """Return a run for every combination, or raise one error for all those that cannot work."""
    _check_axes(axes, layers)
    layers = _with_sweep_defaults(layers)
    runs: dict[str, Run] = {}
    refused: dict[str, list[str]] = defaultdict(list)
    combinations = list(product(*(axis.values for axis in axes)))
    for values in combinations:
        chosen = list(zip(axes, values, strict=True))
        try:
            run = _run(chosen, layers, directory)
            check_named_targets(run.config, directory, targets)
        except BoolchaosError as error:
            refused[str(error)].append(describe({axis.name: value for axis, value in chosen}))
            continue
        if runs.setdefault(run.name, run) is not run:
            raise InputError(f"--vary repeats a value, so it gives {describe(run.values)} twice")
    refuse([_refusal(cause, where, len(combinations)) for cause, where in refused.items()])
    _check_lab_labels(list(runs.values()))
    return list(runs.values())


def _check_lab_labels(runs: Sequence[Run]) -> None:
    """Refuse lab runs that seem to compare equipment, but would share one measurement."""
    first_with_label: dict[str, Run] = {}
    for run in runs:
        if run.config.bench.kind == "lab":
            first = first_with_label.setdefault(run.config.bench.label, run)
            ours, theirs = (one.config.model_dump() for one in (run, first))
            for key in _EQUIPMENT:
                if value_at(ours, key) != value_at(theirs, key):
                    raise InputError(
                        f"--vary gives lab runs that differ in {key} the same bench.label, so they "
                        "could share one measurement. Vary both in one option, such as "
                        "--vary 'bench={label: a, board: {port: A}},{label: b, board: {port: B}}', "
                        "or use one sweep per label"
                    )


def _refusal(cause: str, combinations: list[str], total: int) -> str:
    if len(combinations) == total:
        return cause
    others = f" (and {len(combinations) - 1} more)" if len(combinations) > 1 else ""
    return f"with {combinations[0]}{others}: {cause}"
