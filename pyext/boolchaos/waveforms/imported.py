"""A trace that came from a user's file."""

from pathlib import Path

import numpy as np

from boolchaos.errors import InputError
from boolchaos.waveforms.trace import Trace
from boolchaos.waveforms.waveform import Waveform


class FileTrace(Trace, frozen=True):
    """One `channel` of `file`. `path` is an `.npy` copy of its samples, one row a frame.

    Analyses map the copy, so the user's file is parsed once and they need none of the readers.
    """

    file: str
    file_sha256: str
    channel: str
    gain: float
    offset: float
    notes: tuple[str, ...] = ()

    def load(self) -> Waveform:
        """Map the samples."""
        try:
            frames = np.asarray(np.load(Path(self.path), mmap_mode="r"))
        except (FileNotFoundError, ValueError, EOFError):
            raise InputError(
                f"{self.path}: this copy of {self.file} is missing or damaged; "
                "delete results/traces and run again"
            ) from None
        return Waveform(tuple(frames), self.dt, self.gain, self.offset, self.channel, self.notes)
