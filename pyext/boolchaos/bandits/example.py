"""Record one run play by play, for figure 3."""

import numpy as np
import polars as pl
from numpy.typing import NDArray

from boolchaos.bandits import rows
from boolchaos.bandits.live import TugOfWar
from boolchaos.bandits.problems import benchmark
from boolchaos.bandits.settings import Omega

EXAMPLE = rows.columns(
    play=int, arm=int, probability=float, signal=float, biased=float, chosen=bool, k=float
)
FOLLOWED_ARMS = 4


def example_run(
    signals: NDArray[np.float32], k: float, omega: Omega, reward_seed: int
) -> pl.DataFrame:
    """Play one run, and return rows of `EXAMPLE`.

    Each play has rows for the first four arms and the chosen arm. The last play has a row for every
    arm.
    """
    plays, arms = signals.shape
    problem, player = benchmark(arms), TugOfWar(arms, k, omega=omega, seed=reward_seed)
    reward_draws = np.random.default_rng(reward_seed).random(plays)
    found = []
    for play, row in enumerate(signals.astype(np.float64), start=1):
        biased, chosen = row + player.bias, player.choose(row)
        player.update(reward_draws[play - 1] < problem[chosen])
        followed = arms if play == plays else min(arms, FOLLOWED_ARMS)
        shown = set(range(followed)) | {chosen}
        found += [
            (play, arm + 1, problem[arm], row[arm], biased[arm], arm == chosen, k)
            for arm in sorted(shown)
        ]
    return pl.DataFrame(found, EXAMPLE, orient="row")
