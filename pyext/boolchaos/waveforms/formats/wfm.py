"""Read Tektronix `.wfm` files, including FastFrame, with tm_data_types.

That library trusts every length in the header, so the lengths are first checked against the file.
"""

import re
import struct
from collections.abc import Sequence
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from boolchaos.errors import InputError
from boolchaos.waveforms.formats import common
from boolchaos.waveforms.formats.common import Listed, NotAWaveformError
from boolchaos.waveforms.waveform import Waveform

_BYTE_ORDERS = {b"\x0f\x0f": "<", b"\xf0\xf0": ">"}
# For each version, the byte offsets of the vertical axis, horizontal axis and first curve.
_OFFSETS = {
    b":WFM#001": (166, 478, 790),
    b":WFM#002": (168, 480, 792),
    b":WFM#003": (168, 488, 808),
}
_CURVE_BYTES, _FRAME_BYTES = 30, 54
_SAMPLE_BYTES = dict(enumerate((2, 4, 4, 8, 4, 8, 1, 1)))
_VECTOR, _DIGITAL = 2, 6
_SAMPLES, _MIN_MAX = 0, 1
_SETTINGS_BYTES = 1 << 16


def _check_header(path: Path) -> tuple[str, int, str]:
    """Check the header, and return the file's byte order, number of frames and unit."""
    with path.open("rb") as file:
        head = file.read(1024)
        file.seek(max(path.stat().st_size - _SETTINGS_BYTES, 0))
        settings = file.read().partition(b"tekmeta!")[2]
    if len(head) >= 10 and (head[:2] not in _BYTE_ORDERS or head[2:10] not in _OFFSETS):
        raise NotAWaveformError("not a .wfm file of Tektronix or Rigol; save it as CSV")
    vertical, horizontal, curve = _OFFSETS.get(head[2:10], _OFFSETS[b":WFM#003"])
    common.check_size(path, curve + _CURVE_BYTES)
    order = _BYTE_ORDERS[head[:2]]
    width, first_sample = struct.unpack_from(f"{order}BI", head, 15)
    frames = struct.unpack_from(f"{order}I", head, 72)[0] + 1
    content, acquired = struct.unpack_from(f"{order}I24xI", head, 122)
    sample_type, storage = struct.unpack_from(f"{order}2I", head, vertical + 72)
    start, data_start, data_end, end = struct.unpack_from(f"{order}4I", head, curve + 10)
    if content == _DIGITAL:
        raise NotAWaveformError(f"{common.LOGIC_PROBE}; save it as CSV")
    # IQ pairs are stored like the pairs of an envelope. Only the settings at the end differ.
    if b"IQ_" in settings:
        raise NotAWaveformError(common.IQ_DATA)
    if storage == _MIN_MAX:
        raise NotAWaveformError(common.ENVELOPE)
    unit = head[horizontal + 20 : horizontal + 40].partition(b"\0")[0]
    if content != _VECTOR or storage != _SAMPLES or unit.lower() == b"hz":
        raise NotAWaveformError(common.NOT_IN_TIME)
    if (
        _SAMPLE_BYTES.get(sample_type) != width
        or not start <= data_start <= data_end <= end
        or any(offset % width for offset in (start, data_start, data_end, end))
        or acquired > frames
        or first_sample != curve + _CURVE_BYTES + (frames - 1) * _FRAME_BYTES
    ):
        raise InputError("damaged: its header contradicts itself")
    common.check_size(path, first_sample + frames * (end - start))
    common.check_count(frames * (data_end - data_start) // width)
    return order, frames, common.unit_name(head[vertical + 20 : vertical + 40].decode("latin-1"))


def channels(path: Path) -> list[Listed]:
    """Return the only channel's name, which comes from the file name, as in `Tek000_ch2.wfm`."""
    _check_header(path)
    named = re.search(r"(?<![a-z])ch\d$", path.stem, re.IGNORECASE)
    return [Listed(named[0].upper() if named else common.ONLY_CHANNEL)]


def read(path: Path, picks: Sequence[int]) -> list[Waveform]:
    """Read the channel's frames, without the summary frame of a FastFrame record."""
    from tm_data_types import AnalogWaveform, read_file

    order, frames, unit = _check_header(path)
    with common.library_errors(".wfm", on_warning="ignore"), TemporaryDirectory() as folder:
        # The library chooses its reader by the suffix.
        link = Path(folder, "record.wfm")
        link.symlink_to(path.resolve())
        record = read_file(str(link))
        if not isinstance(record, AnalogWaveform):
            raise NotAWaveformError(common.NOT_IN_TIME)
        if frames > 1:
            frames = record.data_frame_count
            codes = np.asarray(record.all_frames[:frames])
        else:
            codes = np.asarray(record.y_axis_values)
    # The library assumes that the samples are in this machine's byte order.
    codes = codes.view(codes.dtype.newbyteorder("<" if order == "<" else ">"))
    found = common.waveform(
        codes,
        channels(path)[0].name,
        float(record.x_axis_spacing),
        gain=float(record.y_axis_spacing),
        offset=float(record.y_axis_offset),
        frames=frames,
        unit=unit,
    )
    return [found] * len(picks)
