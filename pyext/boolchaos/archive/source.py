"""Collect the source of the running boolchaos, laid out so that `pip install` can build it.

Everything comes from the installed package, so a wheel gives the same source as a checkout. The
Rust source is stored in the compiled module by `crates/python/build.rs`, so it is the source of
the kernels that ran even if the checkout has been edited since the last build.
"""

import hashlib
import os
import posixpath
import tomllib
from collections.abc import Iterator, Mapping
from contextlib import suppress
from functools import cache
from pathlib import Path
from types import ModuleType

import boolchaos._native as _native
from boolchaos.core.paths import ASSETS, PACKAGE

SOURCE = "source"
_PYTHON = f"{SOURCE}/pyext"
_ASSETS = f"{_PYTHON}/boolchaos/assets"
SNAKEFILE = f"{_ASSETS}/Snakefile"

# A build looks for these assets at the top of the source tree.
_TOP_LEVEL = ("pyproject.toml", "README.md", "LICENSE", "CITATION.cff", "requirements.lock")
_COMPILED = (".so", ".pyd", ".pyc")
_KERNEL = "boolchaos._native."


def _read_package(package: str) -> Iterator[tuple[str, bytes]]:
    """Yield the name and content of each source file. In a checkout, some folders are links."""
    for parent, folders, names in os.walk(PACKAGE.parent / package, followlinks=True):
        folders[:] = [name for name in folders if not name.startswith((".", "__pycache__"))]
        folder = Path(parent)
        prefix = f"{_PYTHON}/{folder.relative_to(PACKAGE.parent).as_posix()}"
        for name in names:
            if not name.startswith(".") and not name.endswith(_COMPILED):
                with suppress(FileNotFoundError):  # a link that leads nowhere
                    yield f"{prefix}/{name}", (folder / name).read_bytes()


@cache
def _read_source() -> dict[str, bytes]:
    """Read the source once, so that a job archives exactly the source that it has checked."""
    source = {f"{SOURCE}/{name}": content for name, content in _native.rust_source()}
    source |= {f"{SOURCE}/{name}": (ASSETS / name).read_bytes() for name in _TOP_LEVEL}
    project = tomllib.loads(source[f"{SOURCE}/pyproject.toml"].decode())
    for package in ("boolchaos", *project["tool"]["maturin"]["python-packages"]):
        source.update(_read_package(package))
    return source


def installed_source(rules: Path | None = None) -> dict[str, bytes]:
    """Return the content of each source file, by its name in the archive.

    `rules` is the folder of rule files that Snakemake read. It is not the installed one if
    Snakemake was given another copy of the workflow.
    """
    source = dict(_read_source())
    if rules is not None and rules.is_dir():
        source[SNAKEFILE] = (rules.parents[1] / "Snakefile").read_bytes()
        for path in rules.rglob("*.smk"):
            source[f"{_ASSETS}/workflow/rules/{path.relative_to(rules)}"] = path.read_bytes()
    return source


def source_checksums() -> dict[str, str]:
    """Return the SHA-256 of each installed source file, by its name in the archive."""
    return {name: hashlib.sha256(text).hexdigest() for name, text in _read_source().items()}


def kernel_digests() -> dict[str, str]:
    """Return the digest of the Rust source of each compiled module."""
    modules = [value for value in vars(_native).values() if isinstance(value, ModuleType)]
    return {module.__name__: module.SOURCE_DIGEST for module in modules}


def code_digests(files: Mapping[str, str], kernels: Mapping[str, str]) -> dict[str, str]:
    """Return the checksums of the source in `files` under the names that job records use.

    A record names Python code by its module, and any other file by its path from the assets.
    """
    digests = dict(kernels)
    for name, digest in files.items():
        if not name.startswith(f"{_PYTHON}/"):
            continue
        digests[posixpath.relpath(f"/{name}", f"/{_ASSETS}")] = digest
        if name.endswith(".py"):
            module = name.removeprefix(f"{_PYTHON}/").removesuffix(".py").removesuffix("/__init__")
            digests[module.replace("/", ".")] = digest
    return digests


def installed_code_digests() -> dict[str, str]:
    """Return the digests of the running code, under the names that job records use."""
    return code_digests(source_checksums(), kernel_digests())


def describe_code(part: str) -> str:
    """Name the source behind a digest in a job record: Rust code, a module or another file."""
    if part.startswith(_KERNEL):
        return f"the Rust code of {part.removeprefix(_KERNEL)}"
    if part.startswith("boolchaos."):
        return part.replace(".", "/") + ".py"
    return part
