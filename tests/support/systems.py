"""Series with known dynamics, for checking the tests for chaos."""

import numpy as np

_TRANSIENT = 1000


def _orbit(step, state, points):
    values = np.empty(_TRANSIENT + points)
    for index in range(len(values)):
        state = step(*state)
        values[index] = state[0]
    return values[_TRANSIENT:]


def logistic(r, points, start=0.4):
    return _orbit(lambda x: (r * x * (1 - x),), (start,), points)


def henon(points, start=0.1):
    return _orbit(lambda x, y: (1 - 1.4 * x * x + y, 0.3 * x), (start, 0.1), points)


def lorenz(points, dt=0.05, start=1.0):
    """Return x at intervals of `dt`, integrated by the midpoint rule in steps of 0.005."""
    h = 0.005

    def step(x, y, z):
        for _ in range(round(dt / h)):
            a = x + h / 2 * 10 * (y - x)
            b = y + h / 2 * (x * (28 - z) - y)
            c = z + h / 2 * (x * y - 8 / 3 * z)
            x, y, z = x + h * 10 * (b - a), y + h * (a * (28 - c) - b), z + h * (a * b - 8 / 3 * c)
        return x, y, z

    return _orbit(step, (start, 1.0, 20.0), points)


def white(points, seed=0):
    return np.random.default_rng(seed).standard_normal(points)


def coloured(points, seed=0):
    """Return linear Gaussian noise with a correlation time of about ten points."""
    return np.convolve(white(points + 99, seed), 0.9 ** np.arange(100), "valid")


def torus(points):
    time = np.arange(points)
    return np.sin(0.3 * time) + np.sin(0.3 * 2**0.5 * time)


def random_widths(pulses, seed=0):
    """Return independent pulse widths of about 50 samples."""
    return 15 + np.random.default_rng(seed).exponential(35, pulses).astype(int)


def telegraph(widths, seed=0):
    """Return a low-pass filtered, slightly noisy signal from 0 to 1 V with these pulse widths."""
    levels = np.repeat(np.arange(len(widths)) % 2, widths)
    response = np.arange(60) * np.exp(-np.arange(60) / 5)
    smooth = np.convolve(levels, response / response.sum(), "valid")
    return smooth + 0.005 * white(len(smooth), seed)
