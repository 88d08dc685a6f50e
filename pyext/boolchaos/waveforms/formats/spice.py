"""Read the transient analysis in a SPICE raw file, as ngspice, Xyce and LTspice write it.

spicelib is not used, because it has a copyleft licence.
"""

import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from boolchaos.errors import InputError
from boolchaos.waveforms.formats import common, units
from boolchaos.waveforms.formats.axis import Axis, assemble
from boolchaos.waveforms.formats.common import Listed, NotAWaveformError
from boolchaos.waveforms.formats.vertical import Vertical
from boolchaos.waveforms.waveform import Waveform

_MAX_HEADER_BYTES = 1 << 22
_END_OF_HEADER = re.compile(r"^(Binary|Values):[ \t]*\r?\n", re.MULTILINE)
_EXPORT = "export the traces as text"


class _Plot(NamedTuple):
    """The first analysis in a file. `variables` are the names and types, starting with time."""

    variables: list[tuple[str, str]]
    points: int
    flags: list[str]
    binary: bool
    encoding: str
    first_byte: int


def _plot(path: Path) -> _Plot:
    with path.open("rb") as file:
        head = file.read(_MAX_HEADER_BYTES)
    encoding = "utf-16-le" if head[1:2] == b"\0" else "latin-1"
    text = head.decode(encoding, "replace")
    if (end := _END_OF_HEADER.search(text)) is None:
        raise InputError("truncated or damaged: no values follow its SPICE header")
    text = text[: end.end()]
    stated = {k.lower(): v.strip() for k, v in re.findall(r"(?m)^([A-Za-z. ]+):(.*)$", text)}
    listing = re.split(r"(?m)^Variables:", text)[-1]
    variables = re.findall(r"(?m)^[ \t]+\d+[ \t]+(\S+)[ \t]+(\S+)", listing)
    points = stated.get("no. points", "")
    if str(len(variables)) != stated.get("no. variables") or not re.fullmatch(r"\d{1,12}", points):
        raise InputError("damaged: its header contradicts itself")
    flags = stated.get("flags", "").lower().split()
    if len(variables) < 2 or variables[0][1] != "time" or "complex" in flags:
        raise NotAWaveformError(
            f"its first SPICE analysis is {stated.get('plotname')!r:.60}, not a transient "
            "analysis; write the transient analysis to a file of its own"
        )
    if "stepped" in flags:
        raise NotAWaveformError(f"it is a SPICE raw file with several runs; {_EXPORT}")
    common.check_count(int(points))
    return _Plot(
        variables, int(points), flags, end[1] == "Binary", encoding, len(text.encode(encoding))
    )


def channels(path: Path) -> list[Listed]:
    """Return each voltage and current. `V(out)` is also called `out`."""
    variables = _plot(path).variables[1:]
    names = common.unique_names([name for name, _ in variables])
    return [Listed(name, (units.probed_node(name) or name,)) for name in names]


def _text_columns(path: Path, plot: _Plot) -> list[NDArray[Any]]:
    with path.open("rb") as file, common.library_errors("SPICE raw"):
        file.seek(plot.first_byte)
        text = file.read().decode(plot.encoding).partition("Title:")[0]
        values = np.fromstring(text, sep=" ")
    # Each point starts with its number.
    width = len(plot.variables) + 1
    if len(values) != plot.points * width:
        raise InputError(
            f"truncated or damaged: its header states {plot.points:,} points, "
            f"but it has {len(values) // width:,}"
        )
    return list(values.reshape(-1, width).T[1:])


def _binary_columns(path: Path, plot: _Plot) -> list[NDArray[Any]]:
    # LTspice, which alone writes the flag `forward`, stores all but the times in single precision.
    single = "forward" in plot.flags and "double" not in plot.flags
    types = ["<f8", *["<f4" if single else "<f8"] * (len(plot.variables) - 1)]
    size = plot.points * sum(np.dtype(kind).itemsize for kind in types)
    common.check_size(path, plot.first_byte + size)
    by_variable = "fastaccess" in plot.flags
    record = np.dtype(
        [(f"v{i}", kind, (plot.points,) * by_variable) for i, kind in enumerate(types)]
    )
    table = np.memmap(path, record, "r", plot.first_byte, 1 if by_variable else plot.points)
    return [np.asarray(table[f"v{i}"]).reshape(-1) for i in range(len(types))]


def read(path: Path, picks: Sequence[int]) -> list[Waveform]:
    """Read the selected variables, and resample them if the time steps are uneven."""
    plot, listed = _plot(path), channels(path)
    times, *columns = _binary_columns(path, plot) if plot.binary else _text_columns(path, plot)
    # LTspice uses the sign of a time as a flag of its compression.
    axis = Axis(np.abs(times) if "forward" in plot.flags else times, "time", "s", simulated=True)
    found = []
    for pick in picks:
        kind = plot.variables[pick + 1][1]
        stated = Vertical("A" if "current" in kind else "V", "the variable's type")
        found.append(assemble(listed[pick].name, columns[pick], stated, axis, ()))
    return found
