"""The paper's claims beside our findings."""

from pathlib import Path

from boolchaos.report.claims import claims_table, gather
from boolchaos.report.findings import Findings
from boolchaos.source import Source
from boolchaos.tables import write_table


def main(*, findings: list[Path], table: Path, source: Source) -> None:
    """Write the claims table."""
    write_table(claims_table(gather(map(Findings.read, findings), source)), table, None)
