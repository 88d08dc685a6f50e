"""Merge layers of settings in order: the defaults, the file, the presets, and then `--set`."""

import re
from collections.abc import Iterator, Mapping, Sequence
from difflib import get_close_matches
from pathlib import Path
from typing import Any

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from boolchaos.config import yaml
from boolchaos.config.model import Config
from boolchaos.core.paths import WORKFLOW
from boolchaos.core.text import decode
from boolchaos.errors import InputError

_MAX_FILE_BYTES = 1 << 20
_PRESET = "the preset "

RESOLVED = "the resolved config"
"""The origin of a layer that holds a finished config, which must not be adjusted again."""

Layer = tuple[str, Mapping[Any, Any]]
"""The origin of some settings, for error messages, and the settings themselves."""


class Origin(BaseModel, frozen=True):
    """How a config came about: the presets in it, and the arm counts that were left out to fit."""

    presets: tuple[str, ...] = ()
    dropped_arms: tuple[int, ...] = ()


def presets() -> list[str]:
    """Return the names that `--preset` takes."""
    return sorted(path.stem for path in (WORKFLOW / "presets").glob("*.yaml"))


def file_layer(path: Path) -> Layer:
    """Return the settings in a YAML file."""
    if not path.is_file():
        raise InputError(f"{path}: no such config file; `boolchaos init` writes one")
    with path.open("rb") as file:
        return text_layer(file.read(_MAX_FILE_BYTES + 1), str(path))


def text_layer(data: bytes, origin: str) -> Layer:
    """Return the settings in the bytes of a YAML file."""
    if len(data) > _MAX_FILE_BYTES:
        raise InputError(f"{origin}: over 1 MB, too large to be a config file")
    # Editors and web pages insert no-break spaces, which YAML would take as part of a key.
    text = decode(data).replace("\u00a0", " ")
    # YAML forbids tabs, but their meaning is clear unless other lines are indented with spaces.
    if not re.search(r"(?m)^\t* +[^\s#]", text):
        text = re.sub(r"(?m)^\t+", lambda tabs: "  " * len(tabs[0]), text)
    settings = yaml.parse(text, origin)
    if not isinstance(settings, dict | None):
        raise InputError(f"{origin}: a config file holds `key: value` lines")
    return origin, settings or {}


def preset_layer(name: str) -> Layer:
    """Return the settings of a preset."""
    if name not in presets():
        raise InputError(f"no preset '{name}'; choose from {', '.join(presets())}")
    return _PRESET + name, file_layer(WORKFLOW / "presets" / f"{name}.yaml")[1]


def key_layer(origin: str, key: str, value: Any) -> Layer:
    """Return the layer that sets one dotted key."""
    for part in reversed(key.split(".")):
        value = {part: value}
    return origin, value


def _set_layers(assignments: Sequence[str]) -> Iterator[Layer]:
    seen = set()
    for assignment in assignments:
        key, equals, text = (part.strip() for part in assignment.partition("="))
        if not (key and equals):
            raise InputError(f"--set {assignment}: write it as KEY=VALUE, such as bandit.runs=50")
        if key.lower() in seen:
            raise InputError(f"--set: key '{key}' is repeated; keep one")
        seen.add(key.lower())
        yield key_layer("--set", key, yaml.parse(text, f"--set {key}"))


def _merge(base: Mapping[Any, Any], top: Mapping[Any, Any]) -> dict[str, Any]:
    merged = dict(base)
    for key, value in top.items():
        name = str(key).lower()
        below = merged.get(name)
        # A heading with every line under it commented out changes nothing.
        if isinstance(below, dict) and isinstance(value, Mapping | None):
            value = _merge(below, value or {})
        elif isinstance(below, list) and isinstance(value, int | float | str):
            value = [value]
        merged[name] = value
    return merged


def _keys(section: BaseModel, prefix: str = "") -> Iterator[str]:
    for name, value in section:
        yield prefix + name
        if isinstance(value, BaseModel):
            yield from _keys(value, f"{prefix}{name}.")


def _nearest(key: str) -> str:
    keys = list(_keys(Config()))
    parent, _, leaf = key.rpartition(".")
    siblings = [name.rpartition(".")[2] for name in keys if name.rpartition(".")[0] == parent]
    if close := get_close_matches(leaf, siblings, n=1):
        return f"{parent}.{close[0]}".lstrip(".")
    misplaced = [name for name in keys if name.endswith(f".{leaf}")]
    return get_close_matches(key, misplaced or keys, n=1, cutoff=0)[0]


def _origin(location: Sequence[str], layers: Sequence[Layer]) -> str:
    """Name the last layer that sets a key, or else the one that sets its closest parent."""

    def depth(layer: Layer) -> int:
        settings: Any = layer[1]
        for reached, part in enumerate(location):
            if not isinstance(settings, dict):
                return reached
            named = {str(key).lower(): value for key, value in settings.items()}
            if part not in named:
                return reached
            settings = named[part]
        return len(location)

    return max(reversed(layers), key=depth)[0]


def _explain(error: ErrorDetails, layers: Sequence[Layer]) -> str:
    # pydantic adds the type that it tried to the location of a union's error.
    known = set(_keys(Config()))
    location = [str(part) for part in error["loc"]]
    origin = _origin(location, layers)
    if error["type"] == "extra_forbidden":
        key = ".".join(location)
        return f"{origin}: unknown key '{key}'; the nearest valid key is '{_nearest(key)}'"
    while location and ".".join(location) not in known:
        location.pop()
    cause = error["msg"].removeprefix("Value error, ").replace("Input should", "should")
    if error["type"] == "model_type":
        cause = "should be a section of keys"
    if error["type"] == "tuple_type":
        cause = "should be a list"
    if re.fullmatch(r"-?\d+,\d+(e-?\d+)?", str(error["input"]), re.IGNORECASE):
        cause += "; write numbers with a decimal point and no comma"
    given = "" if isinstance(error["input"], dict) else f" (given: {error['input']!r:.80})"
    return f"{origin}: {'.'.join(location)}: {cause}{given}"


def shipped_arms(layers: Sequence[Layer]) -> Sequence[int]:
    """Return `bandit.arms` if it is the default or a preset's, and nothing if the user chose it."""
    default = list(Config().bandit.arms)
    for origin, settings in reversed(layers):
        given = _merge({"bandit": {}}, settings)
        if "arms" not in given["bandit"]:
            continue
        arms = given["bandit"]["arms"]
        if origin.startswith(_PRESET):
            return list(arms)
        # `boolchaos init` writes every key, starting with `version`, so a list in such a file is
        # the user's choice only if it has been edited.
        if origin == RESOLVED or "version" not in given:
            return ()
        of_presets = (preset_layer(name)[1].get("bandit", {}).get("arms") for name in presets())
        return arms if arms == default or arms in of_presets else ()
    return default


def _fit_arms(config: Config, layers: Sequence[Layer]) -> Config:
    """Leave out the arm counts that the lattice is too small for, unless the user chose them."""
    arms, nodes = config.bandit.arms, config.lattice.nodes
    if config.bench.kind == "files" or not 2 <= nodes < arms[-1] or not shipped_arms(layers):
        return config
    fitting = tuple(size for size in arms if size <= nodes) or (nodes,)
    return config.model_copy(update={"bandit": config.bandit.model_copy(update={"arms": fitting})})


def origin_of(config: Config, layers: Sequence[Layer]) -> Origin:
    """Return the origin of the config that `resolve` made from `layers`."""
    names = [origin.removeprefix(_PRESET) for origin, _ in layers if origin.startswith(_PRESET)]
    dropped = [size for size in shipped_arms(layers) if size not in config.bandit.arms]
    return Origin(presets=tuple(names), dropped_arms=tuple(dropped))


def resolve(layers: Sequence[Layer], folder: Path = Path()) -> Config:
    """Return the config that results from applying each layer in turn to the defaults.

    Relative paths of edge lists start at the working `folder`.
    """
    merged = Config().model_dump(mode="json")
    for _, settings in layers:
        merged = _merge(merged, settings)
    try:
        config = Config.model_validate(merged, context={"folder": folder})
    except ValidationError as error:
        lines = dict.fromkeys(_explain(detail, layers) for detail in error.errors())
        raise InputError("\n".join(lines)) from None
    return _fit_arms(config, layers)


def layers_of(path: Path | None, presets: Sequence[str], assignments: Sequence[str]) -> list[Layer]:
    """Return the layers of a file, preset names and `a.b=VALUE` assignments, in this order."""
    layers = [] if path is None else [file_layer(path)]
    return [*layers, *map(preset_layer, presets), *_set_layers(assignments)]


def load_config(
    path: Path | None = None,
    presets: Sequence[str] = (),
    assignments: Sequence[str] = (),
    folder: Path = Path(),
) -> Config:
    """Load a config from a file, preset names and `a.b=VALUE` assignments. Later ones win."""
    return resolve(layers_of(path, presets, assignments), folder)
