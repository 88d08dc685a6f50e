"""A trace in the capture store."""

import numpy as np

from boolchaos.waveforms.trace import Trace
from boolchaos.waveforms.waveform import Waveform


class StoredTrace(Trace, frozen=True):
    """A row of an acquisition's `.npy`."""

    row: int
    gain: float
    offset: float

    def load(self) -> Waveform:
        """Read the samples."""
        codes = np.load(self.path, mmap_mode="r")[self.row]
        return Waveform((codes,), self.dt, self.gain, self.offset)
