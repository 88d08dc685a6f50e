"""`boolchaos verify`."""

import tempfile
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from boolchaos.errors import BoolchaosError, InputError

if TYPE_CHECKING:
    from boolchaos.archive.manifest import Manifest
    from boolchaos.archive.reader import Archive


def verify(
    archive: Annotated[
        Path, typer.Argument(help="An archive.zip, or the folder into which it was unzipped.")
    ],
    rerun: Annotated[
        bool, typer.Option("--rerun", help="Also recompute its tables and compare them.")
    ] = False,
    directory: Annotated[
        Path | None,
        typer.Option(
            "-d",
            "--directory",
            metavar="DIR",
            help="Rerun in this empty folder and keep it. By default, a temporary folder is used.",
        ),
    ] = None,
    captures: Annotated[
        Path | None,
        typer.Option(
            metavar="DIR",
            help="The run's working folder, for waveforms that are not in the archive.",
        ),
    ] = None,
) -> None:
    """Check that an archive's files are intact, and that its job records match them."""
    from boolchaos.archive.reader import find_altered_files, open_archive
    from boolchaos.pipeline.audit import archive_mismatches

    if not rerun and (directory or captures):
        raise InputError("--directory and --captures go with --rerun")
    with open_archive(archive) as opened:
        manifest = opened.manifest()
        _stop_on(find_altered_files(opened, manifest), f"{archive} is not as it was written")
        _stop_on(
            archive_mismatches(opened, manifest),
            f"the results in {archive} were not made by its config, code and inputs",
        )
        print(
            f"{archive}: all {len(manifest.files)} files are intact, and the job records match. "
            f"Source: {manifest.source}.",
            flush=True,
        )
        if not rerun:
            return
        from boolchaos.pipeline.replay import explain_difference

        try:
            with tempfile.TemporaryDirectory(prefix="boolchaos-") as scratch:
                _rerun(opened, manifest, directory or Path(scratch), captures)
        except InputError:
            raise  # the cause is a path or an option, and not the installed version
        except BoolchaosError as error:
            raise BoolchaosError(f"{error}\n{explain_difference(opened, manifest)}") from None


def _rerun(archive: "Archive", manifest: "Manifest", folder: Path, captures: Path | None) -> None:
    from boolchaos.pipeline.replay import compare_tables, recompute

    recompute(archive, manifest, folder, captures)
    differences, not_recomputed = compare_tables(archive, manifest, folder)
    faults = [f"differs: {name}, {where}" for name, where in differences.items() if where]
    for name in not_recomputed:
        if not manifest.source.is_simulated and name.startswith("results/capture/"):
            print(f"not recomputed: {name} (it describes the capture or import itself)")
        else:
            faults.append(f"not recomputed: {name}")
    _stop_on(faults, f"the rerun does not match {archive.path}")
    print(f"The rerun gives the same {len(differences)} tables.")


def _stop_on(faults: list[str], verdict: str) -> None:
    if faults:
        print(*faults, sep="\n", flush=True)
        raise BoolchaosError(f"{verdict}; see the list above")
