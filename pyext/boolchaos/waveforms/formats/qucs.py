"""Read the transient analysis in a Qucs or Qucs-S data set, which lists each variable in turn."""

import re
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from boolchaos.errors import InputError
from boolchaos.waveforms.formats import common, units
from boolchaos.waveforms.formats.axis import Axis, assemble
from boolchaos.waveforms.formats.common import Listed, NotAWaveformError
from boolchaos.waveforms.formats.text import Lines
from boolchaos.waveforms.formats.vertical import Vertical
from boolchaos.waveforms.waveform import Waveform

_VARIABLE = re.compile(r"<(indep|dep) +([^\s<>]+)([^<>]*)>([^<]*)(</\1>)?")
# Qucs ends the name of a transient voltage with .Vt, and that of a current with .It.
_UNITS = {".Vt": "V", ".It": "A"}


class _Variable(NamedTuple):
    """`axes` names the variables that it depends on, and `text` holds its values."""

    name: str
    axes: list[str]
    text: str

    def values(self) -> NDArray[np.float64]:
        """Parse the values."""
        with common.library_errors("Qucs"):
            return np.array(self.text.split(), np.float64)

    @property
    def probe(self) -> str:
        """The name without the analysis, which Qucs-S puts first: `v(out)` for `tran.v(out)`."""
        return re.sub(r"^\w+\.(?=\w+\()", "", self.name)


def _variables(path: Path) -> tuple[_Variable, list[_Variable]]:
    """Return the times, and the dependent variables."""
    times, found = None, []
    for kind, name, axes, text, end in _VARIABLE.findall("".join(Lines(path).blocks())):
        if not end:
            raise InputError(f"truncated: its variable {name} has no end")
        if kind == "dep":
            found.append(_Variable(name, axes.split(), text))
        elif name == "time":
            times = _Variable(name, [], text)
    if times is None or not found:
        raise NotAWaveformError("it is a Qucs data set without a transient analysis")
    return times, found


def _listed(variable: _Variable) -> Listed:
    if variable.axes == ["time"]:
        node = units.probed_node(variable.probe) or variable.name.removesuffix(".Vt")
        return Listed(variable.name, (variable.probe, node))
    swept = "it holds several runs; simulate each by itself, without the parameter sweep"
    return Listed(
        variable.name, (), swept if "time" in variable.axes else common.NOT_IN_TIME, False
    )


def channels(path: Path) -> list[Listed]:
    """Return each dependent variable. `out.Vt` and `tran.v(out)` are also called `out`."""
    return [_listed(variable) for variable in _variables(path)[1]]


def read(path: Path, picks: Sequence[int]) -> list[Waveform]:
    """Read the selected variables, and resample them if the time steps are uneven."""
    times, variables = _variables(path)
    seconds, found = times.values(), []
    common.check_count(len(seconds))
    axis = Axis(seconds, "time", "s", simulated=True)
    for variable in (variables[pick] for pick in picks):
        if len(values := variable.values()) != len(seconds):
            raise InputError(
                f"damaged: {variable.name} has {len(values):,} values for {len(seconds):,} times"
            )
        unit = _UNITS.get(variable.name[-3:]) or units.split(variable.probe)[1]
        stated = Vertical(unit, "the variable's name")
        found.append(assemble(variable.name, values, stated, axis, ()))
    return found
