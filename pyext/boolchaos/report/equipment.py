"""List the instruments and FPGA tools that a run's captures and builds recorded."""

from collections.abc import Iterable
from pathlib import Path

from boolchaos.bench.capture_summary import Summaries
from boolchaos.core.provenance import JobRecord
from boolchaos.fpga.records import Build


def equipment(jobs: Iterable[JobRecord]) -> dict[str, str]:
    """Return the identity of each instrument and the version of each tool, by name."""
    found: dict[str, set[str]] = {}
    for path in (Path(output) for job in jobs for output in job.outputs):
        if path.name == "datasets.json":
            for recording in Summaries.read(path).recordings:
                for used in recording.instruments:
                    found.setdefault("oscilloscope", set()).add(used.scope)
                    found.setdefault("board", set()).add(f"{used.board}, design {used.design_id}")
        elif path.name == "build.json":
            for tool, version in Build.read(path).tools.items():
                found.setdefault(tool, set()).add(version)
    return {name: "; ".join(sorted(values)) for name, values in found.items()}
