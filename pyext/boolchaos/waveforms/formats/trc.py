"""Read LeCroy `.trc` files, which hold a WAVEDESC block followed by the samples.

Each segment of a sequence becomes a frame. lecroyparser is not used, because it joins the segments
and fails on any source other than channels 1 to 4.
"""

import struct
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from boolchaos.errors import InputError
from boolchaos.waveforms.formats import common
from boolchaos.waveforms.formats.common import Listed, NotAWaveformError
from boolchaos.waveforms.waveform import Waveform

_DESCRIPTOR_BYTES = 346
_MAX_PREFIX_BYTES = 50
_TIME_RECORDS = {0, 1, 7, 8}  # single sweep, interleaved, sequence, centred RIS
_ENVELOPE_RECORDS = {6, 9}  # extrema, peak detect
_INPUTS = 8


class _Descriptor(NamedTuple):
    channel: str
    dtype: str
    first_byte: int
    samples: int
    segments: int
    gain: float
    offset: float
    dt: float
    unit: str


def _describe(path: Path) -> _Descriptor:
    with path.open("rb") as file:
        head = file.read(_MAX_PREFIX_BYTES + _DESCRIPTOR_BYTES)
    start = head.find(b"WAVEDESC", 0, _MAX_PREFIX_BYTES)
    if start < 0:
        raise NotAWaveformError("not a LeCroy .trc file: it has no WAVEDESC block")
    common.check_size(path, start + _DESCRIPTOR_BYTES)
    order = "<" if head[start + 34] else ">"

    def int_field(position: int, kind: str) -> int:
        return int(struct.unpack_from(order + kind, head, start + position)[0])

    def float_field(position: int) -> float:
        return common.short_float(struct.unpack_from(f"{order}f", head, start + position)[0])

    if int_field(316, "H") in _ENVELOPE_RECORDS:
        raise NotAWaveformError(common.ENVELOPE)
    if int_field(316, "H") not in _TIME_RECORDS or head[start + 244 : start + 246].lower() == b"hz":
        raise NotAWaveformError(common.NOT_IN_TIME)
    # The descriptor, user text, trigger times and other blocks come before the samples. The header
    # gives the length of each.
    before = sum(int_field(position, "I") for position in range(36, 60, 4))
    width, size, samples = int_field(32, "H") + 1, int_field(60, "I"), int_field(116, "I")
    common.check_size(path, start + before + size)
    if width > 2 or size != samples * width or before < _DESCRIPTOR_BYTES:
        raise InputError("damaged: its header contradicts itself")
    common.check_count(samples)
    source = int_field(344, "H")
    return _Descriptor(
        channel=f"C{source + 1}" if source < _INPUTS else common.ONLY_CHANNEL,
        dtype=f"{order}i{width}",
        first_byte=start + before,
        samples=samples,
        segments=max(int_field(144, "I"), 1),
        gain=float_field(156),
        offset=-float_field(160),
        dt=float_field(176),
        unit=common.unit_name(head[start + 196 : start + 244].decode("latin-1")),
    )


def channels(path: Path) -> list[Listed]:
    """Return the name of the file's only channel."""
    return [Listed(_describe(path).channel)]


def read(path: Path, picks: Sequence[int]) -> list[Waveform]:
    """Read the channel, with one frame per segment."""
    head = _describe(path)
    codes = np.fromfile(path, head.dtype, head.samples, offset=head.first_byte)
    found = common.waveform(
        codes,
        head.channel,
        head.dt,
        gain=head.gain,
        offset=head.offset,
        frames=head.segments,
        unit=head.unit,
    )
    return [found] * len(picks)
