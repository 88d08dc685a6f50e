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
    """

    value: float | None
    source: Source
    note: str = ""
    contradicts: bool = False


class Findings(Record):
    """One stage's findings by claim id, and further remarks for the report."""

    claims: dict[str, Finding]
    remarks: tuple[str, ...] = ()
