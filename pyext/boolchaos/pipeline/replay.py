"""Recomputes an archived run in a fresh folder, with the installed code.

Nothing is unpacked under a name that the archive chose. Only data is taken from it: the config,
and, for a run that was not simulated, its waveforms and what its capture found. No instrument is
contacted and no FPGA tool is run.
"""

import hashlib
import os
import re
import shutil
import subprocess
import zipfile
from pathlib import Path

from boolchaos.archive.check import read_member
from boolchaos.archive.compare import first_difference
from boolchaos.archive.manifest import BOARD, CONFIG, Manifest
from boolchaos.config.load import resolve, text_layer
from boolchaos.core.storage import atomic, sha256, write_text
from boolchaos.core.text import decode
from boolchaos.errors import BoolchaosError, InputError
from boolchaos.pipeline.launch import snakemake_command
from boolchaos.waveforms.traces import TraceIndex

_INDEX = re.compile(r"results/traces/[a-z]+/[0-9]+\.json")
_FINDINGS = re.compile(r"results/findings/(\w+\.json)")
_CACHES = ("XDG_CACHE_HOME", "XDG_CONFIG_HOME", "MPLCONFIGDIR", "NUMBA_CACHE_DIR", "TMPDIR")


def _fetch_raw(
    archive: zipfile.ZipFile, manifest: Manifest, path: str, folder: Path, run: Path | None
) -> str:
    """Make one file of waveforms readable from `folder`, and give its path from there."""
    if path in manifest.files:
        name = f"raw/{hashlib.sha256(path.encode()).hexdigest()[:16]}.npy"
        with atomic(folder / name) as to, to.open("wb") as out, archive.open(path) as member:
            shutil.copyfileobj(member, out)
        return name
    if run is None:
        raise InputError(
            f"{archive.filename}: its waveforms are listed by checksum only; give --captures the "
            "working folder that holds them, or archive the run with archive.captures: true"
        )
    file = (run / path).resolve()
    if not file.is_file() or sha256(file) != manifest.raw.get(path):
        raise InputError(f"{file}: missing, or not the file that the archive lists")
    return str(file)


def _restore_capture(
    archive: zipfile.ZipFile, manifest: Manifest, folder: Path, run: Path | None
) -> None:
    moved: dict[str, str] = {}
    for name in manifest.files:
        if _INDEX.fullmatch(name):
            index = TraceIndex.from_json(read_member(archive, name), name)
            for path in {trace.path for trace in index.traces} - moved.keys():
                moved[path] = _fetch_raw(archive, manifest, path, folder, run)
            traces = tuple(t.model_copy(update={"path": moved[t.path]}) for t in index.traces)
            index.model_copy(update={"traces": traces}).write(folder / name)
        elif found := _FINDINGS.fullmatch(name):
            text = read_member(archive, name).decode(errors="replace")
            write_text(folder / "archived-findings" / found[1], text)


def recompute(
    archive: zipfile.ZipFile, manifest: Manifest, folder: Path, run: Path | None = None
) -> None:
    """Make the archive's tables anew in `folder`. `run` is where waveforms left out of it are."""
    if folder.exists() and any(folder.iterdir()):
        raise InputError(f"{folder}: not empty; a rerun needs a fresh folder")
    layers = [text_layer(read_member(archive, CONFIG), f"{archive.filename}: {CONFIG}")]
    if BOARD in manifest.files:
        write_text(folder / "board.toml", decode(read_member(archive, BOARD)))
        layers.append((BOARD, {"fpga": {"board": "board.toml"}}))
    config = resolve(layers)
    flags = []
    if config.bench.kind != "virtual":
        _restore_capture(archive, manifest, folder, run)
        flags = ["--config", "replay=1"]
    cache = folder.resolve() / ".cache"
    cache.mkdir(parents=True)
    inside = {**os.environ, **dict.fromkeys(_CACHES, str(cache)), "PYTHONDONTWRITEBYTECODE": "1"}
    command = snakemake_command(config, folder, ["report"], flags)
    # Its stdout is the summary, which would point into a folder that may be about to go.
    quiet = subprocess.DEVNULL
    if subprocess.run(command, cwd=folder, env=inside, stdin=quiet, stdout=quiet).returncode:
        raise BoolchaosError(f"the rerun in {folder} failed, for the cause above")


def compare_tables(
    archive: zipfile.ZipFile, manifest: Manifest, folder: Path
) -> tuple[dict[str, str | None], list[str]]:
    """Each recomputed table's difference from the archive, if any; and the tables not made anew."""
    made = {path.relative_to(folder).as_posix() for path in folder.glob("results/**/*.csv")}
    kept = {name for name in manifest.outputs if name.endswith(".csv") and name in manifest.files}
    differences = {
        name: first_difference(read_member(archive, name), (folder / name).read_bytes())
        for name in sorted(made & kept)
    }
    return differences, sorted(kept - made)
