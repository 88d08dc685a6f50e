"""Read saved waveforms in any supported format."""

from __future__ import annotations

import logging
import math
import os
import re
import stat
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Protocol

from boolchaos.errors import InputError
from boolchaos.waveforms.formats import isf, mat, npy, table, trc, wfm
from boolchaos.waveforms.waveform import Waveform

_log = logging.getLogger(__name__)


class Format(Protocol):
    """The interface of a module in `waveforms.formats`, which imports its library on first use."""

    def channels(self, path: Path) -> list[str]:
        """Return the names of the file's channels, reading only its header."""

    def read(self, path: Path, picks: Sequence[int]) -> list[Waveform]:
        """Read the channels at the indices `picks` in that list. No index is repeated."""


FORMATS: dict[str, Format] = {
    ".wfm": wfm,
    ".isf": isf,
    ".mat": mat,
    ".trc": trc,
    ".npy": npy,
    **dict.fromkeys((".csv", ".tsv", ".txt", ".dat", ".asc", ".prn"), table),
}


@contextmanager
def _reader_for(path: Path) -> Iterator[Format]:
    """Yield the reader for a file, and add the file's name to any error inside the block."""
    status = path.stat()
    try:
        if not stat.S_ISREG(status.st_mode):
            cause = "a folder, not a file" if path.is_dir() else "not a regular file"
            raise InputError(f"it is {cause}")
        if status.st_size == 0:
            raise InputError("the file is empty")
        yield FORMATS.get(path.suffix.lower(), table)
    except InputError as error:
        raise type(error)(f"{path}: {error}") from None
    except MemoryError:
        raise InputError(f"{path}: its samples do not fit in this machine's memory") from None


def channel_names(path: Path) -> list[str]:
    """Return the names of the file's channels, reading only its header."""
    with _reader_for(path) as reader:
        return reader.channels(path)


def _normalise(name: str) -> str:
    return re.sub(r"^(?:channel|chan|ch|c)(?=\d+$)", "", re.sub(r"[\s_]", "", name.casefold()))


def find_channel(names: Sequence[str], wanted: str, path: Path) -> str:
    """Return the name that matches `wanted`, ignoring case. `2`, `C2` and `CH2` are equivalent."""
    if wanted in names:
        return wanted
    matches = [name for name in names if _normalise(name) == _normalise(wanted)]
    if len(matches) != 1:
        raise InputError(f"{path}: no channel {wanted!r}; it has {list_names(names)}")
    return matches[0]


def list_names(names: Sequence[str], limit: int = 12) -> str:
    """Join names for a message. After the first `limit`, the rest are only counted."""
    rest = f" and {len(names) - limit:,} more" if len(names) > limit else ""
    return ", ".join(names[:limit]) + rest


def read_channels(path: Path, channels: Sequence[str]) -> list[Waveform]:
    """Read several channels in one pass over the file."""
    names = channel_names(path)
    picks = [names.index(find_channel(names, channel, path)) for channel in channels]
    unique = sorted(set(picks))
    with _reader_for(path) as reader:
        found = dict(zip(unique, reader.read(path, unique), strict=True))
    return [found[pick] for pick in picks]


def read_waveform(
    path: str | os.PathLike[str], channel: str | int | None = None, dt: float | None = None
) -> Waveform:
    """Read one channel of a saved waveform.

    Anything that the reader had to assume is logged as a warning, and kept in the result's `notes`.

    Parameters
    ----------
    path : str or os.PathLike
        A `.wfm`, `.isf`, `.mat`, `.trc` or `.npy` file. Any other file is read as CSV or text.
    channel : str or int, optional
        The channel's name, in any letter case. `2`, `"C2"` and `"CH2"` are equivalent. The
        default is the first channel.
    dt : float, optional
        The sample interval in seconds. If the file has its own interval, this replaces it.

    Returns
    -------
    Waveform
        The samples, with their interval and vertical scale.

    Raises
    ------
    ValueError
        If the file is damaged, is not a waveform or has no such channel, or `dt` is not positive.
    OSError
        If the file cannot be opened.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> from boolchaos import read_waveform
    >>> rows = ["Time (ns),CH1 (mV)", "0,10", "2,900", "4,880", "6,20"]
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "trace.csv")
    ...     with path.open("w") as file:
    ...         for row in rows:
    ...             print(row, file=file)
    ...     waveform = read_waveform(path, channel="CH1")
    >>> waveform.dt, waveform.volts().tolist()
    (2e-09, [0.01, 0.9, 0.88, 0.02])
    """
    path = Path(path)
    if dt is not None and not 0 < dt < math.inf:
        raise InputError(f"dt is {dt:g}; the sample interval must be a positive number of seconds")
    notes = []
    if channel is None:
        names = channel_names(path)
        channel = names[0]
        if len(names) > 1:
            notes.append(f"read the first of channels {list_names(names)}; --channel picks another")
    (found,) = read_channels(path, [str(channel)])
    if dt is not None and found.dt is not None and not math.isclose(dt, found.dt):
        notes.append(f"used the given interval of {dt:g} s, but the file says {found.dt:g} s")
    found = replace(found, dt=dt or found.dt, notes=(*notes, *found.notes))
    for note in found.notes:
        _log.warning("%s: %s", path, note)
    return found
