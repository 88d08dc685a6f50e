"""Write the reference part of docs/api.md from the docstrings. `make docs` runs this."""

import inspect
import pkgutil
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import griffe

import boolchaos
from boolchaos.core.storage import write_text

PAGE = Path(__file__).parents[1] / "docs" / "api.md"
MARKER = "<!-- `make docs` writes the rest of this page from the docstrings. -->"

# The building blocks that are public although `import boolchaos` does not export them.
SUBMODULE_NAMES = (
    "boolchaos.lattice.settings.LatticeSettings",
    "boolchaos.lattice.graph.build_network",
    "boolchaos.lattice.network.Network",
    "boolchaos.twin.settings.TwinSettings",
    "boolchaos.twin.simulate.simulate",
    "boolchaos.twin.render.render",
    "boolchaos.twin.settling.settle",
    "boolchaos.fpga.protocol.Opcode",
    "boolchaos.fpga.protocol.Command",
    "boolchaos.fpga.protocol.Reply",
    "boolchaos.fpga.protocol.Decoder",
    "boolchaos.fpga.protocol.respond",
)


def public_objects() -> dict[str, Any]:
    """Return every public function and class, by the name under which users import it."""
    names = [*(f"boolchaos.{name}" for name in boolchaos.__all__), *SUBMODULE_NAMES]
    return {name: pkgutil.resolve_name(name) for name in names}


def sections(item: Any) -> list[griffe.DocstringSection]:
    """Parse the numpydoc docstring of a function or class."""
    return griffe.Docstring(inspect.getdoc(item) or "").parse("numpy", warnings=False)


def _is_ours(item: Any) -> bool:
    return str(getattr(item, "__module__", "")).startswith("boolchaos.")


def _result_class(function: Any) -> type | None:
    """Return the class of a function's result, if boolchaos defines it."""
    annotation = getattr(function, "__annotations__", {}).get("return")
    if isinstance(annotation, str):
        annotation = vars(inspect.getmodule(function)).get(annotation.removesuffix(" | None"))
    return annotation if inspect.isclass(annotation) and _is_ours(annotation) else None


def _call(name: str, item: Any) -> str:
    """Return a call with the parameters' defaults. Their types are in the table below it."""
    signature = inspect.signature(item)
    parameters = [
        parameter.replace(annotation=parameter.empty)
        for parameter in signature.parameters.values()
        if parameter.name not in ("self", "cls")
    ]
    return name + str(inspect.Signature(parameters))


def _cell(text: object) -> str:
    return " ".join(str(text or "").split()).replace("|", r"\|")


def _table(section: griffe.DocstringSection) -> str:
    """Return a table of parameters, attributes, results or errors. The last two have no names."""
    title = section.kind.value.capitalize()
    named = any(getattr(entry, "name", "") for entry in section.value)
    heading = [title, "Type", "Description"] if named else [title, "Description"]
    rows = [heading, ["---"] * len(heading)]
    for entry in section.value:
        name = [f"`{entry.name}`"] if named else []
        rows.append([*name, _cell(entry.annotation), _cell(entry.description)])
    return "\n".join(f"| {' | '.join(row)} |" for row in rows)


def _paragraphs(item: Any) -> Iterator[str]:
    kinds = griffe.DocstringSectionKind
    for section in sections(item):
        if section.kind is kinds.text:
            yield section.value
        elif section.kind is kinds.admonition:
            yield section.value.description
        elif section.kind is kinds.examples:
            for kind, text in section.value:
                yield f"```python\n{text}\n```" if kind is kinds.examples else text
        else:
            yield _table(section)


def _entry(name: str, item: Any) -> Iterator[str]:
    yield f"### `{name}`"
    if inspect.isfunction(item) or inspect.isfunction(vars(item).get("__init__")):
        yield f"`{_call(item.__name__, item)}`"
    yield from _paragraphs(item)
    if inspect.isclass(item):
        yield from _methods(item)


def _methods(owner: type) -> Iterator[str]:
    for name, method in inspect.getmembers(owner, inspect.isroutine):
        if _is_ours(method) and not name.startswith("_"):
            yield f"#### `{_call(f'{owner.__name__}.{name}', method)}`"
            yield from _paragraphs(method)


def render() -> str:
    """Return the whole page: the introduction as it stands, and then the reference."""
    public = public_objects()
    parts = [PAGE.read_text(encoding="utf-8").partition(MARKER)[0] + MARKER]
    for name, item in public.items():
        if name == f"boolchaos.{boolchaos.__all__[0]}":
            parts.append("## Exports")
        elif name == SUBMODULE_NAMES[0]:
            parts.append("## Building blocks")
        parts += _entry(name, item)

    results = {_result_class(item) for item in public.values()} - {None, *public.values()}
    parts.append("## Results")
    for result in sorted(filter(None, results), key=lambda result: result.__name__):
        parts += [f"### `{result.__name__}`", *_paragraphs(result), *_methods(result)]
    return re.sub(r"(?m) +$", "", "\n\n".join(parts)) + "\n"


if __name__ == "__main__":
    write_text(PAGE, render())
