"""Convert pulse widths to symbols and bits for external test suites of entropy sources."""

from enum import StrEnum
from typing import Any

import numpy as np
from numpy.typing import NDArray

from boolchaos._native import signal
from boolchaos.errors import InputError

Symbols = NDArray[np.uint8]


class Coding(StrEnum):
    """How a width becomes a symbol."""

    BINS = "bins"  # equal-width bins over the range of the log widths, as for the NMI
    LOW_BITS = "low-bits"  # the lowest bits of the width in whole samples


def to_symbols(widths: NDArray[Any], bits: int, coding: Coding) -> Symbols:
    """Return one symbol of `bits` bits per width. Widths are in samples. There is no whitening."""
    if not 1 <= bits <= 8:
        raise InputError(f"a symbol must have 1 to 8 bits, not {bits}")
    if len(widths) == 0:
        raise InputError("there is no complete pulse")
    if widths.min() == widths.max():
        raise InputError("every pulse has the same width, so there is no entropy to test")
    if coding is Coding.BINS:
        return signal.bin_symbols(np.log2(widths.astype(np.float64)), 2**bits)
    symbols: Symbols = (np.rint(widths.astype(np.float64)) % 2**bits).astype(np.uint8)
    return symbols


def pack_words(symbols: Symbols, bits: int) -> bytes:
    """Concatenate the symbols' bits, most significant first, and keep only full 32-bit words."""
    stream = np.unpackbits(symbols[:, None], axis=1)[:, -bits:].ravel()
    return np.packbits(stream[: len(stream) // 32 * 32]).tobytes()
