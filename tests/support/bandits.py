"""Reference versions of the policies in plain numpy, which score every arm at every play."""

import numpy as np

from boolchaos.analysis.pulses import Frame
from boolchaos.analysis.trains import PulseTrain, write_trains

_GAMMA = np.uint64(0x9E3779B97F4A7C15)


def splitmix(seeds, count):
    """Return the first `count` outputs of SplitMix64 for each seed."""
    z = np.array(seeds, np.uint64)[:, None] + np.arange(1, count + 1, dtype=np.uint64) * _GAMMA
    z = (z ^ (z >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    z = (z ^ (z >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return z ^ (z >> np.uint64(31))


def streams(seed, runs, plays):
    """Return the uniform numbers [run, play] that decide the rewards, and those that break ties."""
    uniform = (splitmix(splitmix([seed], 2 * runs)[0], plays) >> np.uint64(11)) / 2.0**53
    return uniform[0::2], uniform[1::2]


def highest(scores, tie_draws):
    """Return each run's arm with the highest score. Its tie draw selects among tied arms."""
    tied = scores == scores.max(axis=1, keepdims=True)
    place = (tie_draws * tied.sum(axis=1)).astype(int)
    return (tied.cumsum(axis=1) > place[:, None]).argmax(axis=1)


def play(choose, probabilities, plays, runs, seed):
    """Return the choices [run, play] that `choose(t, wins, losses, tie_draws)` makes."""
    reward_draws, tie_draws = streams(seed, runs, plays)
    win_probabilities = np.broadcast_to(probabilities, (runs, np.shape(probabilities)[-1]))
    wins, losses = np.zeros(win_probabilities.shape), np.zeros(win_probabilities.shape)
    choices, each = np.empty((runs, plays), int), np.arange(runs)
    for t in range(plays):
        arm = choices[:, t] = choose(t, wins, losses, tie_draws[:, t])
        won = reward_draws[:, t] < win_probabilities[each, arm]
        wins[each, arm] += won
        losses[each, arm] += ~won
    return choices


def evaluations(wins, losses, omega="sum"):
    """Return the paper's Q for each run and arm."""
    estimates = np.sort(wins / np.maximum(wins + losses, 1), axis=1)
    first, second = estimates[:, -1:], estimates[:, -2:-1]
    weight = first + second if omega == "sum" else first - second
    return (2 - weight) * wins - weight * losses


def paper_bias(q, k):
    """Return k·B, computed as the paper writes it."""
    return k * (q - (q.sum(axis=1, keepdims=True) - q) / (q.shape[1] - 1))


def shifted_bias(q, k):
    """Return k·B minus a term common to all arms. This form rounds exactly as the kernel does."""
    return k * q.shape[1] / (q.shape[1] - 1) * q


def tug_of_war(signals, probabilities, k, plays, starts, seed, omega="sum", bias=shifted_bias):
    def choose(t, wins, losses, tie_draws):
        rows = signals[np.array(starts) + t].astype(np.float64)
        return highest(rows + bias(evaluations(wins, losses, omega), k), tie_draws)

    return play(choose, probabilities, plays, len(starts), seed)


def ucb1_tuned(probabilities, plays, runs, seed):
    def choose(t, wins, losses, tie_draws):
        if t < wins.shape[1]:
            return t
        mean, share = wins / (wins + losses), np.log(t) / (wins + losses)
        variance = mean * (1 - mean) + np.sqrt(2 * share)
        return highest(mean + np.sqrt(share * np.minimum(0.25, variance)), tie_draws)

    return play(choose, probabilities, plays, runs, seed)


def optimistic_greedy(probabilities, c, plays, runs, seed):
    def choose(t, wins, losses, tie_draws):
        return highest((wins + c) / (wins + losses + c), tie_draws)

    return play(choose, probabilities, plays, runs, seed)


def moss(probabilities, c, plays, runs, seed):
    def choose(t, wins, losses, tie_draws):
        arms, n = wins.shape[1], wins + losses
        if t < arms:
            return t
        bonus = np.sqrt(c * np.maximum(0, np.log(plays / (arms * n))) / n)
        return highest(wins / n + bonus, tie_draws)

    return play(choose, probabilities, plays, runs, seed)


def thompson(probabilities, plays, runs, seed):
    rng = np.random.default_rng(seed)

    def choose(t, wins, losses, tie_draws):
        return rng.beta(1 + wins, 1 + losses).argmax(axis=1)

    return play(choose, probabilities, plays, runs, seed)


def widths(shape, seed=0):
    """Return log-normal pulse widths in samples of 0.16 ns, with about a real node's spread."""
    rng = np.random.default_rng(seed)
    return np.ceil(2 ** rng.normal(3.4, 0.9, shape)).astype(np.uint16)


def log_widths(shape, seed=0):
    """Return quantised signals, in which ties are common."""
    return np.log2(0.16 * widths(shape, seed))


def write_pulses(path, lengths, seed=0):
    """Write a file of pulse trains, with `lengths[node]` widths for each node."""
    trains = [
        PulseTrain(
            node, str(node), widths(count, (seed, node)), 0.16e-9, frames=(Frame(0, count, True),)
        )
        for node, count in lengths.items()
    ]
    write_trains(trains, path)
    return [path]
