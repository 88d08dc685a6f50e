"""What a scope records of one simulated node."""

import math
from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

from boolchaos._native import twin as native
from boolchaos.core.seeds import derive
from boolchaos.errors import InputError
from boolchaos.twin.edges import Edges
from boolchaos.twin.settings import TwinSettings

# The noise would repeat after this many.
_MAX_SAMPLES = 2**32


def render(
    edges: Edges,
    node: int,
    settings: TwinSettings,
    *,
    sample_rate: float,
    samples: int,
    gain: float,
    offset: float,
    dtype: DTypeLike,
    seed: int,
) -> NDArray[Any]:
    """The first `samples` scope codes of `node` (from 0), where volts = code × gain + offset.

    The edges pass the pad's lag and the attenuator, and gain the scope's noise, which `seed` and
    `node` choose. Codes are int8 or int16, and saturate at the ends of that range.
    """
    if np.dtype(dtype) not in (np.int8, np.int16):
        raise InputError(f"scope codes are int8 or int16, not {np.dtype(dtype)}")
    for name, value in (("sample_rate", sample_rate), ("gain", gain)):
        if not 0 < value < math.inf:
            raise InputError(f"{name} must be above zero and finite, not {value}")
    most = int(min(edges.duration * sample_rate + 1, _MAX_SAMPLES))
    if not 0 <= samples <= most:
        raise InputError(
            f"cannot render {samples:,} samples: {edges.duration:g} s at {sample_rate:g} samples "
            f"a second give at most {most:,}"
        )
    codes: NDArray[Any] = np.empty(samples, dtype)
    native.render(
        codes,
        edges.track(node),
        levels=((settings.low_level - offset) / gain, (settings.high_level - offset) / gain),
        noise=settings.scope_noise / gain,
        lag=settings.output_lag,
        interval=1 / sample_rate,
        seed=derive(seed, "scope noise", node),
    )
    return codes
