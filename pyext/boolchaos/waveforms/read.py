"""Reading saved waveforms, whatever their format."""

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
    """A module of `waveforms.formats`. It imports its library only when called."""

    def channels(self, path: Path) -> list[str]:
        """The names of the file's channels, from its header alone."""

    def read(self, path: Path, picks: Sequence[int]) -> list[Waveform]:
        """The channels at these places in that list, each given once."""


FORMATS: dict[str, Format] = {
    ".wfm": wfm,
    ".isf": isf,
    ".mat": mat,
    ".trc": trc,
    ".npy": npy,
    **dict.fromkeys((".csv", ".tsv", ".txt", ".dat", ".asc", ".prn"), table),
}


@contextmanager
def _opened(path: Path) -> Iterator[Format]:
    """The file's format. An error in the block gets the file's name."""
    status = path.stat()
    try:
        if not stat.S_ISREG(status.st_mode):
            raise InputError("a folder, not a file" if path.is_dir() else "not a regular file")
        if status.st_size == 0:
            raise InputError("the file is empty")
        yield FORMATS.get(path.suffix.lower(), table)
    except InputError as error:
        raise type(error)(f"{path}: {error}") from None
    except MemoryError:
        raise InputError(f"{path}: its samples do not fit in this machine's memory") from None


def channel_names(path: Path) -> list[str]:
    """The file's channels. This reads its header alone."""
    with _opened(path) as reader:
        return reader.channels(path)


def _plain(name: str) -> str:
    return re.sub(r"^(?:channel|chan|ch|c)(?=\d+$)", "", re.sub(r"[\s_]", "", name.casefold()))


def find_channel(names: Sequence[str], wanted: str, path: Path) -> str:
    """The name that `wanted` means, in any letter case. `2`, `C2` and `CH2` mean the same."""
    if wanted in names:
        return wanted
    matches = [name for name in names if _plain(name) == _plain(wanted)]
    if len(matches) != 1:
        raise InputError(f"{path}: no channel {wanted!r}; it has {list_names(names)}")
    return matches[0]


def list_names(names: Sequence[str], most: int = 12) -> str:
    """Names for a message, the first few if they are many."""
    rest = f" and {len(names) - most:,} more" if len(names) > most else ""
    return ", ".join(names[:most]) + rest


def read_channels(path: Path, channels: Sequence[str]) -> list[Waveform]:
    """Several channels, from one pass over the file."""
    names = channel_names(path)
    picks = [names.index(find_channel(names, channel, path)) for channel in channels]
    unique = sorted(set(picks))
    with _opened(path) as reader:
        found = dict(zip(unique, reader.read(path, unique), strict=True))
    return [found[pick] for pick in picks]


def read_waveform(
    path: str | os.PathLike[str], channel: str | int | None = None, dt: float | None = None
) -> Waveform:
    """Read one channel of a `.wfm`, `.isf`, `.mat`, `.trc`, `.npy`, CSV or text file.

    Without `channel` it is the first. `dt`, in seconds, gives the sample interval to a file that
    has none, or replaces the file's own. What had to be assumed is logged as a warning and kept
    in `notes`. A file that cannot be read as a whole raises `InputError`, a `ValueError`.
    """
    path = Path(path)
    if dt is not None and not 0 < dt < math.inf:
        raise InputError(f"dt is {dt:g}; the sample interval is a positive number of seconds")
    notes = []
    if channel is None:
        channel, *others = names = channel_names(path)
        if others:
            notes.append(f"took the first of channels {list_names(names)}; --channel picks another")
    (found,) = read_channels(path, [str(channel)])
    if dt is not None and found.dt is not None and not math.isclose(dt, found.dt):
        notes.append(f"took {dt:g} s a sample as given, though the file says {found.dt:g} s")
    found = replace(found, dt=dt or found.dt, notes=(*notes, *found.notes))
    for note in found.notes:
        _log.warning("%s: %s", path, note)
    return found
