"""The archive."""

from pathlib import Path

from boolchaos.archive.manifest import CONFIG, RawFile
from boolchaos.archive.pack import pack
from boolchaos.config import Config, yaml
from boolchaos.paths import ASSETS
from boolchaos.pipeline.provenance import lineage
from boolchaos.pipeline.versions import installed_packages, uncommitted_changes, versions
from boolchaos.waveforms.index import read_traces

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
    made += [f"{logs.as_posix()}/{name}{end}" for name in jobs for end in (".log", ".json")]
    members = _source_members() | {
        path: Path(path)
        for path in made
        if Path(path).is_file() and (whole or not path.startswith(_BULKY))
    }
    members[CONFIG] = yaml.dump(config.model_dump(mode="json")).encode()

    raw = {}
    for trace in read_traces(traces):
        member = f"raw/{trace.sha256}{Path(trace.path).suffix}" if whole else None
        raw[trace.path] = RawFile(sha256=trace.sha256, member=member)
    members |= {file.member: Path(path) for path, file in raw.items() if file.member}
    pack(
        crate,
        members,
        raw=raw,
        jobs=jobs,
        source=config.source,
        versions=versions(),
        settings=config.archive,
    )
