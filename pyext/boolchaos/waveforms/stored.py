"""A trace in the capture store."""

from functools import lru_cache
from pathlib import Path

import numpy as np

from boolchaos.errors import InputError
from boolchaos.storage import sha256
from boolchaos.waveforms.trace import Trace
from boolchaos.waveforms.waveform import Waveform

REMEDY = "restore it, or delete results/traces and run again to capture what is missing"


@lru_cache(maxsize=64)
def _checksum(path: Path, *state: int) -> str:
    """Both rows of a file are read in turn; `state` tells when it must be hashed again."""
    return sha256(path)


class StoredTrace(Trace, frozen=True):
    """A row of an acquisition's `.npy`, whose checksum is `sha256`."""

    row: int
    gain: float
    offset: float

    def load(self) -> Waveform:
        """Map the samples, once the file has proved to be the one that was captured."""
        path = Path(self.path)
        try:
            state = path.stat()
        except FileNotFoundError:
            raise InputError(f"{path}: this capture is missing; {REMEDY}") from None
        if _checksum(path, state.st_ino, state.st_size, state.st_ctime_ns) != self.sha256:
            raise InputError(f"{path}: this capture fails its checksum; {REMEDY}")
        codes = np.asarray(np.load(path, mmap_mode="r"))[self.row]
        return Waveform((codes,), self.dt, self.gain, self.offset)
