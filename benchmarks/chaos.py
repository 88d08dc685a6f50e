"""Compare the correlation dimension with neurokit2's."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from benchmarks.race import Race
from boolchaos.analysis.chaos.dimension import CorrelationDimension, correlation_dimension
from boolchaos.analysis.series import Series

_POINTS = 5000
_EMBEDDING = 2


def _henon() -> Series:
    x, y, values = 0.1, 0.1, []
    for _ in range(1000 + _POINTS):
        x, y = 1 - 1.4 * x * x + y, 0.3 * x
        values.append(x)
    return np.array(values[-_POINTS:])


def _check(ours: CorrelationDimension, peer: tuple[float, dict[str, Any]]) -> None:
    """Check that neurokit2's fit, one line over its 64 radii, gives its slope on our sums too."""
    slope, details = peer
    log_radii = np.log(details["Radius"])
    sums = ours.sums[_EMBEDDING - 1]
    log_sums = np.interp(log_radii, np.log(ours.radii[sums > 0]), np.log(sums[sums > 0]))
    np.testing.assert_allclose(np.polyfit(log_radii, log_sums, 1)[0], slope, atol=1e-3)


def races() -> Iterator[Race]:
    """Time the same work as neurokit2, then our default of 8 dimensions with a plateau search."""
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
