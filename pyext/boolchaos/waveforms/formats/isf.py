"""Read Tektronix `.isf` files.

A file holds one or more curves. Each is a text preamble, with long or short keys, followed by a
block of samples.
"""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from boolchaos.errors import InputError
from boolchaos.waveforms.formats import common
from boolchaos.waveforms.formats.common import NotAWaveformError
from boolchaos.waveforms.waveform import Waveform

_MAX_PREAMBLE_BYTES = 4096
_MAX_CURVES = 64
# A long key, such as BYT_NR or YMULT, starts with the short one.
_KEYS = "BYT_N|BYT_O|BN_F|ENC|NR_P|PT_F|WFI|XIN|XUN|YMU|YOF|YZE"
_SETTING = re.compile(rf'(?:^|[:;])\s*({_KEYS})\w*\s+("[^"]*"|[^;]*)', re.IGNORECASE)
_CURVE = re.compile(r"[:;]\s*CURVE?\s+(?:#([1-9])|(?=[-+\d]))", re.IGNORECASE)
_KINDS = {"RI": "i", "RP": "u", "FP": "f"}
_TYPES = {"i1", "i2", "i4", "u1", "u2", "u4", "f4", "f8"}


@dataclass(frozen=True)
class _Curve:
    """One curve. `size` is in bytes, or None for text samples, which run to the end of the file."""

    settings: dict[str, str]
    first_byte: int
    size: int | None

    def word(self, key: str) -> str:
        return self.settings.get(key, "").upper()

    def number(self, key: str) -> float:
        try:
            return float(self.settings[key])
        except (KeyError, ValueError):
            raise InputError(f"damaged: its preamble has no number for {key}") from None

    def codes(self, path: Path) -> NDArray[Any]:
        if self.size is None:
            with path.open("rb") as file, common.library_errors(".isf"):
                file.seek(self.first_byte)
                return np.fromfile(file, np.float64, sep=",")
        width = self.number("BYT_N")
        kind = f"{_KINDS.get(self.word('BN_F') or 'RI')}{width:g}"
        order = {"LSB": "<", "MSB": ">", "": ">"}.get(self.word("BYT_O"))
        if kind not in _TYPES or order is None or self.size % width:
            raise InputError("damaged: BYT_NR, BYT_OR and BN_FMT do not give a known sample type")
        count = self.size // int(width)
        common.check_count(count)
        return np.fromfile(path, order + kind, count, offset=self.first_byte)


def _curves(path: Path) -> Iterator[_Curve]:
    with path.open("rb") as file:
        for index in range(_MAX_CURVES):
            start, text = file.tell(), file.read(_MAX_PREAMBLE_BYTES).decode("latin-1")
            if index and not text.strip("\0\r\n; "):
                return
            mark = _CURVE.search(text)
            found = _SETTING.findall(text[: mark.start()] if mark else text)
            if not (found or index or text.startswith(":")):
                raise NotAWaveformError("not a Tektronix .isf file: it has no preamble")
            if mark is None:
                raise InputError("truncated or damaged: no CURVE follows the preamble")
            settings = {key.upper(): value.strip('" \r\n') for key, value in found}
            if mark[1] is None:
                yield _Curve(settings, start + mark.end(), None)
                return
            end = mark.end() + int(mark[1])
            if not re.fullmatch("[0-9]+", size := text[mark.end() : end]):
                raise InputError("truncated or damaged: its CURVE has no length")
            common.check_size(path, start + end + int(size))
            yield _Curve(settings, start + end, int(size))
            file.seek(start + end + int(size))
    raise InputError(f"it holds {_MAX_CURVES} curves or more")


def _named_curves(path: Path) -> dict[str, _Curve]:
    """Return the curves by name, without the envelope that some scopes save after the samples."""
    curves = [curve for curve in _curves(path) if curve.word("PT_F") != "ENV"]
    if not curves:
        raise NotAWaveformError(common.ENVELOPE)
    if any(curve.word("XUN") == "HZ" or curve.word("PT_F") == "XY" for curve in curves):
        raise NotAWaveformError(common.NOT_IN_TIME)
    names = [curve.word("WFI").partition(",")[0].strip() for curve in curves]
    if any(re.fullmatch(r"D\d+|DIGITAL", name) for name in names):
        raise NotAWaveformError(common.LOGIC_PROBE)
    return dict(zip(common.unique_names(names), curves, strict=True))


def channels(path: Path) -> list[str]:
    """Return the name of the source of each curve."""
    return list(_named_curves(path))


def _read_curve(path: Path, name: str, curve: _Curve) -> Waveform:
    codes = curve.codes(path)
    if "NR_P" in curve.settings and (stated := curve.number("NR_P")) != len(codes):
        raise InputError(
            f"truncated or damaged: its preamble states {stated:,.0f} samples, "
            f"but it has {len(codes):,}"
        )
    gain = curve.number("YMU")
    offset = curve.number("YZE") - curve.number("YOF") * gain
    return common.waveform(codes, name, curve.number("XIN"), gain=gain, offset=offset)


def read(path: Path, picks: Sequence[int]) -> list[Waveform]:
    """Read the selected curves."""
    curves = list(_named_curves(path).items())
    return [_read_curve(path, *curves[pick]) for pick in picks]
