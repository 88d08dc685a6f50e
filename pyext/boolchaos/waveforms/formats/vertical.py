"""Convert samples to volts, from a stated unit or from what the header and the samples imply."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from boolchaos.errors import InputError
from boolchaos.waveforms.formats import common, units
from boolchaos.waveforms.waveform import Guess

_OPTION = "--unit (files.unit) chooses another unit"
# A screen has about 10 divisions, and one ADC step in mV already looks like 40 of them.
_MAX_DIVISIONS = 30
# Some makers leave the probe's factor out of the scale, so a stated unit is doubted much later.
_MAX_DIVISIONS_WITH_PROBE = 1000


@dataclass(frozen=True)
class Vertical:
    """What a file states about a channel's values. `per_division` is in volts."""

    unit: str = ""
    source: str = ""
    per_division: float | None = None
    scale_source: str = ""
    codes_per_division: int | None = None
    gain: float = 1.0
    offset: float = 0.0


class Scale(NamedTuple):
    """Values are in 10^`power` times `unit`, after they are multiplied by `gain`."""

    power: int
    unit: str
    source: str
    guess: Guess | None = None
    gain: float = 1.0


def is_logic(values: NDArray[Any]) -> bool:
    """Return whether all values are 0 or 1."""
    return all(((part == 0) | (part == 1)).all() for part in (values[:64], values))


def scale(values: NDArray[Any], stated: Vertical, notes: list[str]) -> Scale:
    """Decide the unit of the values."""
    power, per_division = units.of_volts(stated.unit), stated.per_division
    if power is None and stated.unit:
        return Scale(0, stated.unit, stated.source)
    if per_division is None:
        if power is not None:
            return Scale(power, "V", stated.source)
        if is_logic(values):
            return Scale(0, common.LOGIC_LEVELS, "the samples, which are all 0 or 1", Guess(0))
        return Scale(0, "V", "assumed", Guess(0))
    screen = f"{stated.scale_source} of {per_division:g} V per division"
    if (codes := stated.codes_per_division) and not (values % 1).any():
        notes.append(f"read the samples as ADC codes, {codes} per division, with {screen}")
        return Scale(0, "V", stated.scale_source, gain=per_division / codes)
    low, high = float(values.min()), float(values.max())
    if power is not None:
        if units.scaled(high - low, power) > _MAX_DIVISIONS_WITH_PROBE * per_division:
            notes.append(f"read the samples in {stated.unit} as stated, but they exceed {screen}")
        return Scale(power, "V", stated.source)
    if max(-low, high) > _MAX_DIVISIONS * per_division:
        note = f"read the samples as mV, because in volts they would not fit {screen}; {_OPTION}"
        return Scale(-3, "V", f"mV, to fit {stated.scale_source}", Guess(-3, note))
    return Scale(0, "V", f"V, to fit {stated.scale_source}", Guess(0))


def clip(values: NDArray[Any], name: str, notes: list[str]) -> NDArray[Any]:
    """Replace each infinite sample, which was out of range, with the nearest value in range."""
    if values.dtype.kind != "f" or not (np.isinf(values.min()) or np.isinf(values.max())):
        return values
    name, inside = common.called(name), values[np.isfinite(values)]
    if not len(inside):
        raise InputError(f"every sample of {name} is out of range; record it with a wider range")
    notes.append(
        f"{len(values) - len(inside):,} of the {len(values):,} samples of {name} are out of range; "
        f"they were clipped to the range of the others, {inside.min():g} to {inside.max():g}"
    )
    return np.asarray(np.clip(values, inside.min(), inside.max()))
