"""The format in which a stage stores its findings for comparison with the paper."""

from collections.abc import Iterable
from typing import Self

from pydantic import BaseModel

from boolchaos.core.source import Source
from boolchaos.core.storage import Record
from boolchaos.core.wording import listed


class Finding(BaseModel, frozen=True):
    """Our result for one claim in `findings/paper.py`.

    `value` is 1 or 0 for a yes/no claim. If there is no result, it is None and `note` gives the
    reason. Otherwise `note` is a short phrase, such as an interval, a noise floor or a caveat.
    `contradicts` is true if the lack of a value itself contradicts the claim, as when a slope has
    no plateau.

    `low` and `high` are the ends of a 95% interval of the value. A value without them is taken as
    exact. `inconclusive` is true if this run cannot decide the claim, whatever the value and its
    interval are. `note` then gives the reason. `judged` is false if the value belongs to another
    circuit than the claim does.
    """

    value: float | None
    source: Source
    note: str = ""
    contradicts: bool = False
    low: float | None = None
    high: float | None = None
    inconclusive: bool = False
    judged: bool = True

    @property
    def interval(self) -> tuple[float, float] | None:
        """The ends of the interval, with the value in place of a missing end."""
        if self.value is None:
            return None
        return (
            self.value if self.low is None else self.low,
            self.value if self.high is None else self.high,
        )

    def undecided(self, reason: str) -> Self:
        """Return this finding as an inconclusive one, with `reason` at the start of its note."""
        return self._with_reason(reason, inconclusive=True)

    def not_judged(self, reason: str) -> Self:
        """Return this finding as one that is not compared with the paper, for `reason`."""
        return self._with_reason(reason, judged=False)

    def _with_reason(self, reason: str, **flags: bool) -> Self:
        note = f"{reason}; {self.note}" if self.note else reason
        return self.model_copy(update={**flags, "note": note})


class Findings(Record):
    """One stage's findings by claim id, and sentences for the report.

    `headlines` go at the top of the report, and `remarks` go beside the stage's figures.
    `shortfalls` are phrases such as "32 nodes instead of 1,152". A stage gives one for each size of
    its data that is less than half of the paper's. The run is then too small to judge the paper by.
    """

    claims: dict[str, Finding]
    remarks: tuple[str, ...] = ()
    headlines: tuple[str, ...] = ()
    shortfalls: tuple[str, ...] = ()


def too_small(findings: Iterable[Findings]) -> str | None:
    """Return sentences that say why the run is too small to judge the paper by, if it is."""
    shortfalls = dict.fromkeys(phrase for one in findings for phrase in one.shortfalls)
    if not shortfalls:
        return None
    return f"This run is too small to judge the paper by. It has {listed(shortfalls)}."
