"""The archive."""

from pathlib import Path

from boolchaos.archive.manifest import BOARD, CONFIG
from boolchaos.archive.pack import pack
from boolchaos.config import Config, yaml
from boolchaos.core.paths import ASSETS
from boolchaos.core.provenance import lineage
from boolchaos.errors import InputError
from boolchaos.fpga.board import is_board_file
from boolchaos.pipeline.versions import installed_packages, uncommitted_changes, versions
from boolchaos.report.equipment import equipment
from boolchaos.waveforms.traces import read_traces

# As large as they are easy to make again; they go in with the captures.
_BULKY = ("results/pulses/", "results/twin/")


def _source_members() -> dict[str, Path | bytes]:
    members: dict[str, Path | bytes] = {
        f"source/{name}": ASSETS / name
        for name in ("Cargo.lock", "requirements.lock", "CITATION.cff")
    }
    members["source/installed.txt"] = installed_packages().encode()
    if patch := uncommitted_changes():
        members["source/uncommitted.patch"] = patch
    return members


def main(
    *, results: list[Path], traces: list[Path], crate: Path, logs: Path, config: Config
) -> None:
    """Write the archive of `results` and of every job behind them."""
    whole = config.archive.captures
    jobs = lineage(results, logs)
    made = [path for job in jobs.values() for path in job.outputs]
    used = {*map(Path.as_posix, results), *(path for job in jobs.values() for path in job.inputs)}
    ours = {path for path in used if Path(path).is_relative_to(logs.parent)}
    if unknown := sorted(ours.difference(made)):
        raise InputError(
            f"{unknown[0]}: {logs} has no record of how it was made; "
            "delete results/ and run again, which reuses captures/"
        )
    made += [f"{logs.as_posix()}/{name}{end}" for name in jobs for end in (".log", ".json")]
    members = _source_members() | {
        path: Path(path)
        for path in made
        if Path(path).is_file() and (whole or not path.startswith(_BULKY))
    }
    members[CONFIG] = yaml.dump(config.model_dump(mode="json")).encode()

    if is_board_file(config.fpga.board):
        members[BOARD] = Path(config.fpga.board).expanduser()

    raw = {trace.path: trace.sha256 for trace in read_traces(traces)}
    if whole:
        records = [
            file for folder in {Path(p).parent for p in raw} for file in folder.glob("[!.]*.json")
        ]
        members |= {file.as_posix(): file for file in [*map(Path, raw), *records]}
    pack(
        crate,
        members,
        raw=raw,
        jobs=jobs,
        source=config.source,
        versions=versions() | equipment(jobs.values()),
        settings=config.archive,
    )
