"""Pulse widths as symbols and bits, for outside suites that test entropy sources."""

from enum import StrEnum
from typing import Any

import numpy as np
from numpy.typing import NDArray

from boolchaos._native import signal
from boolchaos.errors import InputError

Symbols = NDArray[np.uint8]


class Coding(StrEnum):
    """How a width becomes a symbol."""

    BINS = "bins"  # equal bins over the range of the log widths, as for the NMI
    LOW_BITS = "low-bits"  # the lowest bits of the width in whole samples


def to_symbols(widths: NDArray[Any], bits: int, coding: Coding) -> Symbols:
    """One symbol under 2^`bits` for each of the `widths`, which are in samples. Nothing whitens."""
    if not 1 <= bits <= 8:
        raise InputError(f"a symbol has 1 to 8 bits, not {bits}")
    if len(widths) == 0:
        raise InputError("there is no whole pulse")
    if widths.min() == widths.max():
        raise InputError("every pulse has the same width, so there is no entropy to test")
    if coding is Coding.BINS:
        return signal.bin_symbols(np.log2(widths.astype(np.float64)), 2**bits)
    symbols: Symbols = (np.rint(widths.astype(np.float64)) % 2**bits).astype(np.uint8)
    return symbols


def pack_words(symbols: Symbols, bits: int) -> bytes:
    """The symbols' bits end to end, highest first, cut to whole words of 32 bits."""
    stream = np.unpackbits(symbols[:, None], axis=1)[:, -bits:].ravel()
    return np.packbits(stream[: len(stream) // 32 * 32]).tobytes()
