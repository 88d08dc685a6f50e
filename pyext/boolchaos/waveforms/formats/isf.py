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
from boolchaos.waveforms.formats.common import Listed, NotAWaveformError
from boolchaos.waveforms.waveform import Waveform

_MAX_PREAMBLE_BYTES = 4096
_MAX_CURVES = 64
# A long key, such as BYT_NR or YMULT, starts with the short one.
_KEYS = "BYT_N|BYT_O|BN_F|ENC|NR_P|PT_F|WFI|XIN|XUN|YUN|YMU|YOF|YZE"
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


def _skip(curve: _Curve, name: str) -> str:
    if curve.word("PT_F") == "ENV":
        return common.ENVELOPE
    if curve.word("XUN") == "HZ" or curve.word("PT_F") == "XY":
        return common.NOT_IN_TIME
    return f"{common.LOGIC_PROBE}; save it as CSV" if re.fullmatch(r"D\d+|DIGITAL", name) else ""


def _listed_curves(path: Path) -> list[tuple[Listed, _Curve]]:
    """Return the curves of samples, and after them any others, such as a channel's envelope."""
    named = [(curve.word("WFI").partition(",")[0].strip(), curve) for curve in _curves(path)]
    usable = [(name, curve) for name, curve in named if not _skip(curve, name)]
    unique = common.unique_names([name for name, _ in usable])
    found = [(Listed(name), curve) for name, (_, curve) in zip(unique, usable, strict=True)]
    for name, curve in named:
        if skip := _skip(curve, name):
            label = f"{name} envelope" if skip == common.ENVELOPE else name
            found.append((Listed(label, (), skip, readable=False), curve))
    return found


def channels(path: Path) -> list[Listed]:
    """Return the source of each curve."""
    return [listed for listed, _ in _listed_curves(path)]


def _read_curve(path: Path, name: str, curve: _Curve) -> Waveform:
    codes = curve.codes(path)
    if "NR_P" in curve.settings and (stated := curve.number("NR_P")) != len(codes):
        raise InputError(
            f"truncated or damaged: its preamble states {stated:,.0f} samples, "
            f"but it has {len(codes):,}"
        )
    gain = curve.number("YMU")
    offset = curve.number("YZE") - curve.number("YOF") * gain
    unit = common.unit_name(curve.settings.get("YUN", ""))
    return common.waveform(codes, name, curve.number("XIN"), gain=gain, offset=offset, unit=unit)


def read(path: Path, picks: Sequence[int]) -> list[Waveform]:
    """Read the selected curves."""
    curves = _listed_curves(path)
    return [_read_curve(path, curves[pick][0].name, curves[pick][1]) for pick in picks]
