"""The last lines of a run, which say what it made and where to find it."""

import csv
from collections import Counter
from collections.abc import Collection, Iterable
from pathlib import Path

from boolchaos.config.checks import NEEDS_NO_CAPTURE
from boolchaos.core.source import Source
from boolchaos.findings.model import Findings, too_small

_PLACES = {
    "hdl": ("results/hdl", "FPGA projects"),
    "bitstream": ("results/bitstream", "checked bitstreams"),
    "capture": ("results/capture", "what was captured or imported"),
    "characterize": ("results/characterize", "rates, spectra and mutual information"),
    "bandit": ("results/bandit/scaling.csv", "N95 and regret by policy and size"),
    "figures": ("results/figures", "figures, each beside its data"),
    "report": ("results/report.html", "start here"),
    "archive": ("results/archive.zip", "to deposit; `boolchaos verify` checks it"),
    "chip": ("results/chip", "the results of the chip's model are simulated"),
}
_WHOLE_RUN = ("report", "figures", "archive")


def summarise(source: Source, targets: Collection[str], findings: Iterable[str]) -> str:
    """Return the summary of a run that made `targets` (none means all) in the current folder.

    `findings` are the files in which its stages state their findings.
    """
    asked = _WHOLE_RUN if "all" in targets or not targets else sorted(targets)
    no_waveforms = all(NEEDS_NO_CAPTURE.fullmatch(target) for target in asked)
    lines = ["", "Done." if no_waveforms else f"Done. Data source: {source}."]
    if {"report", "archive"}.intersection(asked):
        with Path("results/claims.csv").open(encoding="utf-8") as file:
            verdicts = Counter(row["verdict"] for row in csv.DictReader(file))
        tally = ", ".join(f"{verdict}: {count}" for verdict, count in sorted(verdicts.items()))
        lines.append(f"The paper's claims, by verdict: {tally}.")
        if warning := too_small(Findings.read(Path(path)) for path in findings):
            lines.append(warning)
    # Any other target is a path, or the name of a rule.
    paths = {target: target if "/" in target else "results" for target in asked}
    places = dict.fromkeys(_PLACES.get(target, (paths[target], "")) for target in asked)
    lines += [f"  {Path(path).resolve()}  {what and f'({what})'}".rstrip() for path, what in places]
    return "\n".join(lines)
