"""Read Keysight and Agilent `.bin` files, with the parser of the library RigolWFM.

Its simpler interface refuses segmented records and drops any channel after the fourth.
"""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from boolchaos.errors import InputError
from boolchaos.waveforms.formats import common
from boolchaos.waveforms.formats.common import Listed
from boolchaos.waveforms.waveform import Waveform

# The format's codes for a waveform's type, a buffer's type and a unit.
_HISTOGRAMS, _LOGIC = {4, 5}, 6
_SAMPLES, _EXTREMES, _BITS = 1, {2, 3}, {5, 6}
_UNITS = {3: "constant", 4: "A", 5: "dB", 6: "Hz"}
_HERTZ = 6


def _segments(path: Path) -> dict[str, list[Any]]:
    """Return the records of each channel. A segmented acquisition has one per segment."""
    from RigolWFM.agilent_agxx_bin import AgilentAgxxBin

    with common.library_errors("Keysight .bin"):
        records = AgilentAgxxBin.from_bytes(path.read_bytes()).waveforms
    found: dict[str, list[Any]] = {}
    for number, record in enumerate(records, 1):
        label = record.wfm_header.waveform_label.strip()
        if not label and record.wfm_header.segment_index <= 1:
            label = str(number)
        found.setdefault(f"CH{label}" if label.isdigit() else label or "CH1", []).append(record)
    if not found:
        raise InputError("it holds no samples")
    return found


def _skip(record: Any) -> str:
    stated = record.wfm_header
    kinds = {int(buffer.data_header.buffer_type) for buffer in record.buffers}
    if stated.waveform_type == _LOGIC or kinds & _BITS:
        return f"{common.LOGIC_PROBE}; save it as CSV"
    if stated.waveform_type in _HISTOGRAMS or stated.x_units == _HERTZ:
        return common.NOT_IN_TIME
    if kinds & _EXTREMES:
        return common.ENVELOPE
    return "" if kinds == {_SAMPLES} else "its samples are of an unknown type; save it as CSV"


def channels(path: Path) -> list[Listed]:
    """Return the label of each channel."""
    skips = {name: _skip(records[0]) for name, records in _segments(path).items()}
    return [Listed(name, (), skip, readable=not skip) for name, skip in skips.items()]


def _read(name: str, records: list[Any]) -> Waveform:
    stated = records[0].wfm_header
    blocks = [buffer.data_raw for record in records for buffer in record.buffers]
    if len(blocks) != len(records) or any(len(block) != 4 * stated.n_pts for block in blocks):
        raise InputError(
            f"damaged: {name} does not have the {stated.n_pts:,} samples of its header"
        )
    return common.waveform(
        np.frombuffer(b"".join(blocks), "<f4"),
        name,
        common.short_float(stated.x_increment),
        frames=len(records),
        unit=_UNITS.get(int(stated.y_units), "V"),
    )


def read(path: Path, picks: Sequence[int]) -> list[Waveform]:
    """Read the selected channels, with one frame per segment."""
    listed = list(_segments(path).items())
    return [_read(*listed[pick]) for pick in picks]
