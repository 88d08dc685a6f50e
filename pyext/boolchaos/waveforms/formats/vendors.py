"""Read Rigol, Rohde & Schwarz and old LeCroy binary files, with the library RigolWFM."""

import io
import struct
from collections.abc import Sequence
from contextlib import redirect_stderr
from pathlib import Path
from typing import Any, NamedTuple

from numpy.typing import NDArray

from boolchaos.errors import InputError
from boolchaos.waveforms.formats import common
from boolchaos.waveforms.formats.common import Listed, NotAWaveformError
from boolchaos.waveforms.waveform import Waveform

SAMPLES_SUFFIX = ".Wfm.bin"
_UNITS = {"a": "A", "w": "W"}
# The number of segments is at this byte of the old LeCroy header, and its byte order at 34.
_LECROY_SEGMENTS = 108


class _Channel(NamedTuple):
    listed: Listed
    values: NDArray[Any]
    dt: float
    unit: str


def samples_of(path: Path) -> Path:
    """Return the file that holds the samples, given the header file of a Rohde & Schwarz scope."""
    return path.with_name(path.stem + SAMPLES_SUFFIX)


def header_of(path: Path) -> Path:
    """Undo `samples_of`. Any other path is returned as it is."""
    if not path.name.endswith(SAMPLES_SUFFIX):
        return path
    return path.with_name(path.name.removesuffix(SAMPLES_SUFFIX) + ".bin")


def _parse(path: Path, head: bytes) -> Any:
    from RigolWFM import Wfm

    # The library recognises these two only under their usual suffixes.
    model = {b"<?xm": "RohdeSchwarz", b"\x02\0\0\0": "DHO"}.get(head[:4], "auto")
    if model == "RohdeSchwarz" and not samples_of(path).is_file():
        raise InputError(f"its samples are in {samples_of(path).name}, which is missing")
    with common.library_errors("scope", on_warning="ignore"), redirect_stderr(io.StringIO()):
        try:
            return Wfm.from_file(str(path), model)
        except ValueError as error:
            cause = str(error).partition(". ")[0]
            if "supported" not in cause.lower():
                raise
            raise NotAWaveformError(f"it cannot be read ({cause:.120}); save it as CSV") from None


def _load(path: Path) -> tuple[list[_Channel], int]:
    """Return the channels, and the number of frames."""
    if not (path := header_of(path)).is_file():
        raise InputError(f"it holds Rohde & Schwarz samples, but its header {path.name} is missing")
    with path.open("rb") as file:
        head = file.read(512)
    record, frames = _parse(path, head), 1
    if record.parser_name == "lecroy_trc":
        head = head[head.index(b"WAVEDESC") :]
        frames = max(struct.unpack_from("<i" if head[34] else ">i", head, _LECROY_SEGMENTS)[0], 1)
        if (
            len(record.channels[0].volts)
            != struct.unpack_from("<i" if head[34] else ">i", head, 92)[0]
        ):
            raise InputError("damaged: its header contradicts itself")
    found = [
        _Channel(
            Listed(f"CH{channel.channel_number}"),
            channel.volts,
            channel.seconds_per_point,
            _UNITS.get(getattr(channel.unit, "name", ""), "V"),
        )
        for channel in record.channels
        if channel.volts is not None
    ]
    found += [
        _Channel(
            Listed(name, (), common.LOGIC_PROBE),
            bits,
            record.logic_seconds_per_point,
            common.LOGIC_LEVELS,
        )
        for name, bits in record.logic_channels.items()
    ]
    if not found:
        raise InputError("it holds no samples")
    return found, frames


def channels(path: Path) -> list[Listed]:
    """Return the analogue channels, and then the lines of a logic probe."""
    return [channel.listed for channel in _load(path)[0]]


def read(path: Path, picks: Sequence[int]) -> list[Waveform]:
    """Read the selected channels."""
    found, frames = _load(path)
    return [
        common.waveform(values, listed.name, common.short_float(dt), frames=frames, unit=unit)
        for listed, values, dt, unit in (found[pick] for pick in picks)
    ]
