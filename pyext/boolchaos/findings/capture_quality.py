"""Describe the quality of a run's captures, in warnings and in remarks for the report."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence

from boolchaos.bench.capture_summary import Summary
from boolchaos.bench.quality import ADVICE, Flag
from boolchaos.core.source import Source
from boolchaos.core.wording import name_nodes
from boolchaos.findings.model import Findings


def describe_problems(summary: Summary, counts: Mapping[int, Counter[str]]) -> Iterator[str]:
    """Yield a warning for each flag in a recording, and one if its instruments changed."""
    name = summary.recording
    for flag in Flag:
        if nodes := [node for node, count in counts.items() if count[flag]]:
            yield f"{flag} in {name}: {name_nodes(nodes)}; {ADVICE[flag]}"
    if len(summary.instruments) > 1:
        yield (
            f"mixed instruments in {name}: it was taken with more than one scope, firmware "
            "version or build; set a new bench.label to capture a consistent data set"
        )


def quality_findings(
    summaries: Sequence[Summary],
    designs: Mapping[str, str],
    problems: Sequence[str],
    source: Source,
) -> Findings:
    """Return remarks that list the problems and say where each recording is stored.

    `designs` gives the ID of the run's own design for each recording.
    """
    remarks = [f"{text[0].upper()}{text[1:]}." for text in problems]
    if not problems:
        remarks.append("No node is clipped, flat or periodic.")
    if source.is_simulated:
        remarks.append(
            "The virtual scope replays the same simulated window of the lattice at every "
            "trigger, with new scope noise."
        )
    remarks += [_describe_recording(summary, designs[summary.recording]) for summary in summaries]
    return Findings(claims={}, remarks=tuple(remarks))


def _describe_recording(summary: Summary, design_id: str) -> str:
    scopes = " and ".join(dict.fromkeys(used.scope for used in summary.instruments))
    when = ""
    if summary.taken is not None:
        first, last = summary.taken
        # The first 19 characters of an ISO time stop at whole seconds.
        when = f" from {first[:19]} to {last[:19]} UTC"
    taken_with = summary.instruments[0].design_id
    text = (
        f"The {summary.recording} recording has {summary.acquisitions:,} acquisitions, stored in "
        f"{summary.folder}. They were taken{when} with {scopes}, from design {taken_with}."
    )
    if taken_with != design_id:
        text += (
            " That design has the same lattice, board and pins as this run's design "
            f"{design_id}, but the HDL, the placement and the floor plan of this run may differ "
            "from what was on the chip."
        )
    return text
