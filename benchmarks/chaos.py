"""The correlation dimension beside neurokit2's."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from benchmarks.race import Race
from boolchaos.analysis.chaos.dimension import CorrelationDimension, correlation_dimension
from boolchaos.analysis.chaos.series import Series

_POINTS = 5000
_EMBEDDING = 2


def _henon() -> Series:
    x, y, values = 0.1, 0.1, []
    for _ in range(1000 + _POINTS):
        x, y = 1 - 1.4 * x * x + y, 0.3 * x
        values.append(x)
    return np.array(values[-_POINTS:])


def _check(ours: CorrelationDimension, peer: tuple[float, dict[str, Any]]) -> None:
    """neurokit2 fits one line over its own 64 radii. That fit to our sums must give its slope."""
    slope, details = peer
    at = np.log(details["Radius"])
    sums = ours.sums[_EMBEDDING - 1]
    ours_at = np.interp(at, np.log(ours.radii[sums > 0]), np.log(sums[sums > 0]))
    np.testing.assert_allclose(np.polyfit(at, ours_at, 1)[0], slope, atol=1e-3)


def races() -> Iterator[Race]:
    """The peer's own work, then our default, which adds six dimensions and seeks a plateau."""
    import neurokit2

    series = _henon()
    for embeddings, target in ((_EMBEDDING, 20.0), (8, None)):

        def ours(threads: int, embeddings: int = embeddings) -> CorrelationDimension:
            return correlation_dimension(
                series, max_embedding=embeddings, delay=1, theiler=0, threads=threads
            )

        yield Race(
            work=f"Correlation dimension, {_POINTS:,} points, embeddings 1 to {embeddings}",
            peer_name=f"neurokit2, embedding {_EMBEDDING} alone",
            ours=ours,
            peer=lambda: neurokit2.fractal_correlation(series, delay=1, dimension=_EMBEDDING),
            check=_check,
            target=target,
        )
