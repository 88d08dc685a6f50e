"""What a stage found, for comparison with the paper."""

from pydantic import BaseModel

from boolchaos.core.source import Source
from boolchaos.core.storage import Record


class Finding(BaseModel, frozen=True):
    """Our value for one id of `report.paper`; None, with the reason in `note`, if there is none.

    A claim of yes or no is 1 or 0. `note` is a short phrase: an interval, a floor, a caveat.
    `contradicts` marks a missing value that is itself the result, such as a slope with no plateau.
    """

    value: float | None
    source: Source
    note: str = ""
    contradicts: bool = False


class Findings(Record):
    """One stage's findings by claim id, and sentences for the report on what goes beyond them."""

    claims: dict[str, Finding]
    remarks: tuple[str, ...] = ()
