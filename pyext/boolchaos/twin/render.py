"""Turn the edges of one simulated node into the samples that an oscilloscope would record."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

from boolchaos._native import twin as native
from boolchaos.core.seeds import derive
from boolchaos.errors import InputError
from boolchaos.twin.edges import Edges
from boolchaos.twin.settings import TwinSettings

# The noise generator would repeat after this many samples.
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
    """Return the samples that an oscilloscope would record from one simulated node.

    The edges pass through the output pad's low-pass filter and the attenuator. Then the scope's
    noise is added, and the voltage is rounded to integer codes: volts = code × gain + offset.

    Parameters
    ----------
    edges : Edges
        The result of `simulate`.
    node : int
        The node to record, numbered from 0.
    settings : TwinSettings
        The physics of the pad, the attenuator and the scope.
    sample_rate : float
        The number of samples per second.
    samples : int
        The number of samples to return, from the start of the record.
    gain : float
        The volts per code.
    offset : float
        The voltage of code 0.
    dtype : {numpy.int8, numpy.int16}
        The type of the codes.
    seed : int
        The random seed for the scope's noise. Each node gets different noise.

    Returns
    -------
    numpy.ndarray
        The codes. They saturate at both ends of the range of `dtype`.

    Raises
    ------
    ValueError
        If an argument is out of range, or the record is too short for `samples`.

    Examples
    --------
    >>> import numpy as np
    >>> from boolchaos.lattice.graph import build_network
    >>> from boolchaos.lattice.settings import LatticeSettings
    >>> from boolchaos.twin.render import render
    >>> from boolchaos.twin.settings import TwinSettings
    >>> from boolchaos.twin.simulate import simulate
    >>> network, twin = build_network(LatticeSettings(rows=4, cols=4)), TwinSettings()
    >>> edges = simulate(network, twin, duration=1e-6, seed=1)
    >>> scope = {"sample_rate": 25e9, "gain": 0.004, "offset": 0.4, "dtype": np.int8}
    >>> codes = render(edges, 0, twin, samples=25_000, seed=1, **scope)
    >>> print(len(codes), f"{codes.max() * 0.004 + 0.4:.1f} V")
    25000 0.8 V
    """
    if np.dtype(dtype) not in (np.int8, np.int16):
        raise InputError(f"scope codes must be int8 or int16, not {np.dtype(dtype)}")
    for name, value in (("sample_rate", sample_rate), ("gain", gain)):
        if not 0 < value < math.inf:
            raise InputError(f"{name} must be above zero and finite, not {value}")
    max_samples = int(min(edges.duration * sample_rate + 1, _MAX_SAMPLES))
    if not 0 <= samples <= max_samples:
        raise InputError(
            f"cannot render {samples:,} samples: {edges.duration:g} s at {sample_rate:g} samples "
            f"per second give at most {max_samples:,}"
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
