"""The format in which a stage stores its findings for comparison with the paper."""

from pydantic import BaseModel

from boolchaos.core.source import Source
from boolchaos.core.storage import Record


class Finding(BaseModel, frozen=True):
    """Our result for one claim in `findings/paper.py`.

    `value` is 1 or 0 for a yes/no claim. If there is no result, it is None and `note` gives the
    reason. Otherwise `note` is a short phrase, such as an interval, a noise floor or a caveat.
    `contradicts` is true if the lack of a value itself contradicts the claim, as when a slope has
    no plateau.

    `low` and `high` are the ends of a 95% interval of the value. A value without them is taken as
    exact. `inconclusive` is true if this run cannot decide the claim, whatever the value and its
    interval are. `note` then gives the reason.
    """

    value: float | None
    source: Source
    note: str = ""
    contradicts: bool = False
    low: float | None = None
    high: float | None = None
    inconclusive: bool = False

    @property
    def interval(self) -> tuple[float, float] | None:
        """The ends of the interval, with the value in place of a missing end."""
        if self.value is None:
            return None
        return (
            self.value if self.low is None else self.low,
            self.value if self.high is None else self.high,
        )


class Findings(Record):
    """One stage's findings by claim id, and sentences for the report.

    `headlines` go at the top of the report, and `remarks` go beside the stage's figures.
    """

    claims: dict[str, Finding]
    remarks: tuple[str, ...] = ()
    headlines: tuple[str, ...] = ()
