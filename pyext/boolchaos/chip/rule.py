"""Convert between a user's numbers and the integers of the chip's rule. See docs/chip.md."""

from math import ceil

import numpy as np
from numpy.typing import ArrayLike

from boolchaos.chip.settings import MAX_ARMS, MAX_K, MIN_K, SIGNAL_BITS
from boolchaos.core.arguments import as_array, as_real, as_whole
from boolchaos.core.seeds import derive
from boolchaos.errors import InputError

POLICY = "chip"  # the name in the `policy` column

_CERTAIN = 1 << 15  # the threshold of an arm that always wins
# A score counts Q in units of 1/256, and a signal counts the range from 0 to 1 in units of 1/16.
_STEP_AT_UNIT_GAIN = 256 / (1 << SIGNAL_BITS)
# The pipeline, the tie-break's digits, the memory look-ups and the division in hdl/chip/player.v.
_FIXED_CYCLES = 24


def step_of(k: float, arms: int) -> int:
    """Return the score that one level of a signal is worth, which is how the chip stores k."""
    arms = as_whole(arms, "arms", 2, MAX_ARMS)
    if not MIN_K <= as_real(k, "k") <= MAX_K:
        raise InputError(f"k must be from {MIN_K:g} to {MAX_K:g} on the chip, not {k:g}")
    return round(_STEP_AT_UNIT_GAIN * (arms - 1) / (float(k) * arms))


def thresholds_of(probabilities: ArrayLike) -> list[int]:
    """Return each win probability as the nearest multiple of 1/32,768, in those units."""
    given = as_array(probabilities, "probabilities")
    if given.ndim != 1 or not 2 <= len(given) <= MAX_ARMS:
        raise InputError(f"the chip takes 2 to {MAX_ARMS} win probabilities, not {given.size}")
    if len(outside := given[~((given >= 0) & (given <= 1))]):
        raise InputError(f"win probabilities must be from 0 to 1, not {outside[0]:g}")
    thresholds: list[int] = np.rint(given * _CERTAIN).astype(np.int64).tolist()
    return thresholds


def reward_seeds(seed: int, runs: int) -> list[int]:
    """Return the first state of the chip's reward generator in each run. It is never 0."""
    rng = np.random.default_rng(derive(seed, "rewards"))
    return [int(state) for state in rng.integers(1, 2**32, size=runs)]


def cycles_per_decision(arms: int, lanes: int) -> int:
    """Return the clock cycles from one choice to the next, when the chip plays a whole run."""
    return ceil(arms / lanes) + 2 * lanes + _FIXED_CYCLES
