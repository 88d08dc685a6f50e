"""`boolchaos verify`."""

import tempfile
from pathlib import Path
from typing import Annotated

import typer

from boolchaos.errors import BoolchaosError, InputError


def verify(
    archive: Annotated[Path, typer.Argument(help="An archive.zip.")],
    rerun: Annotated[
        bool, typer.Option("--rerun", help="Also recompute its tables and compare them.")
    ] = False,
    directory: Annotated[
        Path | None,
        typer.Option(
            "-d",
            "--directory",
            metavar="DIR",
            help="An empty folder to rerun in and keep; by default a temporary one.",
        ),
    ] = None,
    captures: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="The run's working folder, for waveforms left out."),
    ] = None,
) -> None:
    """Check an archive, naming each altered or missing file."""
    from boolchaos.archive.check import find_faults, open_archive, read_manifest

    if not rerun and (directory or captures):
        raise InputError("--directory and --captures go with --rerun")
    with open_archive(archive) as opened:
        manifest = read_manifest(opened)
        _stop_on(find_faults(opened, manifest), f"{archive} is not as it was written")
        print(f"{archive}: all {len(manifest.files)} files are intact. Source: {manifest.source}.")
        if not rerun:
            return
        from boolchaos.core.source import Source
        from boolchaos.pipeline.replay import compare_tables, recompute

        with tempfile.TemporaryDirectory(prefix="boolchaos-") as scratch:
            folder = directory or Path(scratch)
            recompute(opened, manifest, folder, captures)
            differences, left = compare_tables(opened, manifest, folder)
    faults = [f"differs: {name}, {where}" for name, where in differences.items() if where]
    for name in left:
        if manifest.source != Source.VIRTUAL and name.startswith("results/capture/"):
            print(f"not recomputed: {name} (it describes the capture or import itself)")
        else:
            faults.append(f"not recomputed: {name}")
    written_by = manifest.versions.get("source revision")
    _stop_on(faults, f"the rerun does not match {archive}, written by revision {written_by}")
    print(f"The rerun gives the same {len(differences)} tables.")


def _stop_on(faults: list[str], verdict: str) -> None:
    if faults:
        print(*faults, sep="\n", flush=True)
        raise BoolchaosError(f"{verdict}: {len(faults)} fault(s), named above")
