"""LeCroy `.trc`: a WAVEDESC block, then the samples. Each segment of a sequence is a frame.

lecroyparser joins the segments and fails on any source but channels 1 to 4, so it is not used.
"""

import struct
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from boolchaos.errors import InputError
from boolchaos.waveforms.formats import common
from boolchaos.waveforms.formats.common import NotAWaveformError
from boolchaos.waveforms.waveform import Waveform

_DESCRIPTOR_BYTES = 346
_LONGEST_PREFIX = 50
_IN_TIME = {0, 1, 7, 8}  # single sweep, interleaved, sequence, centred RIS
_ENVELOPES = {6, 9}  # extrema, peak detect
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


def _describe(path: Path) -> _Descriptor:
    with path.open("rb") as file:
        head = file.read(_LONGEST_PREFIX + _DESCRIPTOR_BYTES)
    start = head.find(b"WAVEDESC", 0, _LONGEST_PREFIX)
    if start < 0:
        raise NotAWaveformError("not a LeCroy .trc file: it has no WAVEDESC block")
    common.check_size(path, start + _DESCRIPTOR_BYTES)
    order = "<" if head[start + 34] else ">"

    def field(place: int, kind: str) -> int:
        return int(struct.unpack_from(order + kind, head, start + place)[0])

    def single(place: int) -> float:
        """The decimal that a float32 stands for: 1e-09, not 9.99999972e-10."""
        return float(str(np.frombuffer(head, f"{order}f4", 1, start + place)[0]))

    if field(316, "H") in _ENVELOPES:
        raise NotAWaveformError(common.ENVELOPE)
    if field(316, "H") not in _IN_TIME or head[start + 244 : start + 246].lower() == b"hz":
        raise NotAWaveformError(common.NOT_IN_TIME)
    # The descriptor, user text, trigger times and the like come first, each with its length.
    before = sum(field(place, "I") for place in range(36, 60, 4))
    width, size, samples = field(32, "H") + 1, field(60, "I"), field(116, "I")
    common.check_size(path, start + before + size)
    if width > 2 or size != samples * width or before < _DESCRIPTOR_BYTES:
        raise InputError("damaged: its header contradicts itself")
    common.check_count(samples)
    source = field(344, "H")
    return _Descriptor(
        channel=f"C{source + 1}" if source < _INPUTS else common.ONLY_CHANNEL,
        dtype=f"{order}i{width}",
        first_byte=start + before,
        samples=samples,
        segments=max(field(144, "I"), 1),
        gain=single(156),
        offset=-single(160),
        dt=single(176),
    )


def channels(path: Path) -> list[str]:
    """The one channel."""
    return [_describe(path).channel]


def read(path: Path, picks: Sequence[int]) -> list[Waveform]:
    """The channel's segments."""
    head = _describe(path)
    codes = np.fromfile(path, head.dtype, head.samples, offset=head.first_byte)
    found = common.waveform(
        codes, head.channel, head.dt, gain=head.gain, offset=head.offset, frames=head.segments
    )
    return [found] * len(picks)
