"""Compare the findings of all stages with the paper's claims."""

from pathlib import Path

from boolchaos.core.source import Source
from boolchaos.core.tables import write_table
from boolchaos.findings.claims import claims_table, gather
from boolchaos.findings.model import Findings


def main(*, findings: list[Path], table: Path, source: Source, not_judged: dict[str, str]) -> None:
    """Write the claims table."""
    found = gather(map(Findings.read, findings), source, not_judged)
    write_table(claims_table(found), table, None)
