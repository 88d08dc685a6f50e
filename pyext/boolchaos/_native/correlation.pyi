import numpy as np
from numpy.typing import NDArray

__all__ = ["SOURCE_DIGEST", "correlation_sums"]

SOURCE_DIGEST: str

def correlation_sums(
    series: NDArray[np.float64],
    references: NDArray[np.uintp],
    dimensions: int,
    delay: int,
    theiler: int,
    threads: int | None,
) -> tuple[NDArray[np.float64], NDArray[np.uint64]]: ...
