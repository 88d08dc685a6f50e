"""YAML 1.2, in which `25e9` is a number, `off` is a word, and a key may appear only once."""

import io
import warnings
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
