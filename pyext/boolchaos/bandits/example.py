"""Record one run play by play, for figure 3."""

from collections.abc import Mapping

import numpy as np
import polars as pl

from boolchaos.bandits import rows
from boolchaos.bandits.feed import Feed
from boolchaos.bandits.live import TugOfWar
from boolchaos.bandits.problems import benchmark, nearest
from boolchaos.bandits.settings import ExampleSettings, Omega
from boolchaos.core.seeds import derive

EXAMPLE = rows.columns(
    play=int, arm=int, probability=float, signal=float, biased=float, chosen=bool, k=float
)
FOLLOWED_ARMS = 4


def example_run(
    feed: Feed, ks: Mapping[int, float], shown: ExampleSettings, omega: Omega, seed: int
) -> pl.DataFrame:
    """Play one run with the k of its size, and return rows of `EXAMPLE`.

    Each play has rows for the first four arms and the chosen arm. The last play has a row for every
    arm.
    """
    if not feed.sizes:
        return EXAMPLE.to_frame()
    (arms,), plays = nearest([shown.arms], feed.sizes), min(shown.plays, feed.plays)
    signals, k, reward_seed = feed.signals(arms)[:plays], ks[arms], derive(seed, "bandit example")
    problem, player = benchmark(arms), TugOfWar(arms, k, omega=omega, seed=reward_seed)
    reward_draws = np.random.default_rng(reward_seed).random(plays)
    found = []
    for play, row in enumerate(signals.astype(np.float64), start=1):
        biased, chosen = row + player.bias, player.choose(row)
        player.update(reward_draws[play - 1] < problem[chosen])
        followed = arms if play == plays else min(arms, FOLLOWED_ARMS)
        listed = set(range(followed)) | {chosen}
        found += [
            (play, arm + 1, problem[arm], row[arm], biased[arm], arm == chosen, k)
            for arm in sorted(listed)
        ]
    return pl.DataFrame(found, EXAMPLE, orient="row")
