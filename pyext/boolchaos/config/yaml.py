"""YAML 1.2, in which `25e9` is a number, `off` is a word, and a key may appear only once."""

import io
import sys
import warnings
from collections.abc import Iterator
from typing import Any

from ruamel.yaml import YAML
from ruamel.yaml.constructor import SafeConstructor
from ruamel.yaml.error import MarkedYAMLError, YAMLError
from ruamel.yaml.nodes import MappingNode, Node

from boolchaos.errors import InputError


class _Constructor(SafeConstructor):
    """Keeps a label such as 2026-03-01 as text."""


_Constructor.add_constructor("tag:yaml.org,2002:timestamp", SafeConstructor.construct_yaml_str)


def _refuse_repeats(node: Node, origin: str, prefix: str = "") -> None:
    if not isinstance(node, MappingNode):
        return
    lines: dict[str, int] = {}
    for key, value in node.value:
        name, line = f"{prefix}{key.value}".lower(), key.start_mark.line + 1
        if name in lines:
            raise InputError(
                f"{origin}: key '{name}' is repeated, on lines {lines[name]} and {line}; keep one"
            )
        lines[name] = line
        _refuse_repeats(value, origin, f"{name}.")


def parse(text: str, origin: str) -> Any:
    """Return the value in `text`. Error messages name the text by `origin`."""
    yaml = YAML(typ="safe", pure=True)
    yaml.Constructor = _Constructor
    try:
        with warnings.catch_warnings(action="ignore"):
            _refuse_repeats(yaml.compose(text), origin)
            return yaml.load(text)
    except MarkedYAMLError as error:
        line = f", line {error.problem_mark.line + 1}" if error.problem_mark else ""
        hint = "; indent with spaces, not tabs" if "'\\t'" in str(error.problem) else ""
        raise InputError(f"{origin}{line}: not valid YAML: {error.problem}{hint}") from None
    except (YAMLError, ValueError, TypeError, RecursionError) as error:
        raise InputError(f"{origin}: not valid YAML: {str(error).splitlines()[0]}") from None


def dump(settings: dict[str, Any]) -> str:
    """Return YAML that `parse` reads back as `settings`."""
    yaml, text = YAML(typ="safe", pure=True), io.StringIO()
    yaml.default_flow_style = None
    yaml.representer.sort_base_mapping_type_on_output = False
    yaml.dump(settings, text)
    return text.getvalue()


def inline(value: Any) -> str:
    """Return a value as YAML on one line, in the form that `--set` takes."""
    yaml, text = YAML(typ="safe", pure=True), io.StringIO()
    yaml.default_flow_style, yaml.width = True, sys.maxsize
    yaml.representer.sort_base_mapping_type_on_output = False
    if isinstance(value, str) and not value.isprintable():
        yaml.default_style = '"'  # type: ignore[assignment]
    yaml.dump([value], text)
    return text.getvalue().strip()[1:-1]


def _edits(node: Node, old: Any, new: Any) -> Iterator[tuple[int, int, str]]:
    if old == new:
        return
    if isinstance(node, MappingNode) and isinstance(new, dict):
        children = {key.value: value for key, value in node.value}
        if all(key in children or old.get(key) == value for key, value in new.items()):
            for key, child in children.items():
                yield from _edits(child, old.get(key), new.get(key))
            return
    yield node.start_mark.index, node.end_mark.index, inline(new)


def with_values(text: str, old: dict[str, Any], new: dict[str, Any]) -> str:
    """Return `text`, which holds the settings `old`, with the values of `new` and all comments."""
    root = YAML(typ="safe", pure=True).compose(text)
    for start, end, value in sorted(_edits(root, old, new), reverse=True):
        text = text[:start] + value + text[end:]
    return text
