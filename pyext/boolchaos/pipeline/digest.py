"""Digest only the code that a stage runs, so that an edit elsewhere reruns nothing."""

import ast
import hashlib
from collections.abc import Iterator
from functools import cache
from importlib import import_module
from pathlib import Path

from boolchaos.core.paths import PACKAGE

_NATIVE = "boolchaos._native"


def _file_of(module: str) -> Path | None:
    stem = PACKAGE.joinpath(*module.split(".")[1:])
    return next((p for p in (stem.with_suffix(".py"), stem / "__init__.py") if p.is_file()), None)


def _statements(block: ast.AST) -> Iterator[ast.AST]:
    """Yield the statements at every depth. `ast.walk` would also visit each expression."""
    for field in ("body", "orelse", "finalbody", "handlers", "cases"):
        for statement in getattr(block, field, ()):
            yield statement
            yield from _statements(statement)


@cache
def _read(module: str) -> tuple[str, frozenset[str]]:
    """Return a module's own digest, and the boolchaos modules that it imports anywhere."""
    if module.startswith(f"{_NATIVE}."):
        return import_module(module).SOURCE_DIGEST, frozenset()
    path = _file_of(module)
    if path is None:
        raise ModuleNotFoundError(module)
    source = path.read_bytes()
    names: set[str] = set()
    for node in _statements(ast.parse(source)):
        if isinstance(node, ast.Import):
            names.update(alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom) and node.module:
            names.update((node.module, *(f"{node.module}.{alias.name}" for alias in node.names)))
    ours = {name for name in names if name.startswith("boolchaos.")}
    native = {".".join(name.split(".")[:3]) for name in ours if name.startswith(f"{_NATIVE}.")}
    # Names in capitals are constants, such as the version. The others are submodules.
    found = {name for name in ours if _file_of(name)} | {name for name in native if name.islower()}
    return hashlib.sha256(source).hexdigest(), frozenset(found)


def module_digests(module: str) -> dict[str, str]:
    """Return the digest of `module`, and of every Python module and Rust crate that it uses."""
    digests: dict[str, str] = {}
    pending = [module]
    while pending:
        name = pending.pop()
        if name not in digests:
            digests[name], imported = _read(name)
            pending += imported
    return dict(sorted(digests.items()))


def asset_digests(root: Path, patterns: tuple[str, ...]) -> dict[str, str]:
    """Return the digest of each file under `root` that matches a pattern, by relative path."""
    files = sorted({path for pattern in patterns for path in root.glob(pattern) if path.is_file()})
    return {
        path.relative_to(root).as_posix(): hashlib.sha256(path.read_bytes()).hexdigest()
        for path in files
    }
