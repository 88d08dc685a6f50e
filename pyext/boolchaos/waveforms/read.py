"""Read saved waveforms in any supported format."""

from __future__ import annotations

import logging
import math
import os
import stat
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

from boolchaos.errors import InputError
from boolchaos.waveforms import names
from boolchaos.waveforms.assumed import Assumed
from boolchaos.waveforms.formats.common import Listed
from boolchaos.waveforms.formats.recognise import Format, reader_for
from boolchaos.waveforms.waveform import Waveform

_log = logging.getLogger(__name__)


@contextmanager
def naming(path: Path) -> Iterator[None]:
    """Add the file's name to any error inside the block."""
    try:
        yield
    except InputError as error:
        raise type(error)(f"{path}: {error}") from None
    except MemoryError:
        raise InputError(f"{path}: its samples do not fit in this machine's memory") from None


def _open(path: Path, any_text: bool = True) -> tuple[Format, list[Listed]]:
    status = path.stat()
    if not stat.S_ISREG(status.st_mode):
        raise InputError(
            "it is a folder, not a file" if path.is_dir() else "it is not a regular file"
        )
    if status.st_size == 0:
        raise InputError("the file is empty")
    reader = reader_for(path, any_text=any_text)
    return reader, reader.channels(path)


def list_channels(path: Path, *, any_text: bool = True) -> list[Listed]:
    """Return all channels of a file. Unless `any_text` is set, a table needs a table's suffix."""
    with naming(path):
        return _open(path, any_text)[1]


def channel_names(path: Path) -> list[str]:
    """Return the names of the channels that are read without being named."""
    with naming(path):
        return names.defaults(_open(path)[1])


def _read(
    path: Path, reader: Format, listed: list[Listed], wanted: Sequence[str], assumed: Assumed
) -> list[Waveform]:
    picks = [names.find(listed, channel) for channel in wanted]
    unique = sorted(set(picks))
    channels = tuple(names.readable(listed))
    ignored = tuple((channel.name, channel.skip) for channel in listed if not channel.readable)
    found = {
        pick: assumed.apply(
            replace(w, origin=replace(w.origin, channels=channels, ignored=ignored))
        )
        for pick, w in zip(unique, reader.read(path, unique), strict=True)
    }
    return [found[pick] for pick in picks]


def read_channels(
    path: Path, channels: Sequence[str], assumed: Assumed | None = None
) -> list[Waveform]:
    """Read several channels in one pass over the file."""
    with naming(path):
        return _read(path, *_open(path), channels, assumed or Assumed())


def _note_on_default(listed: list[Listed], channel: str) -> list[str]:
    if len(others := names.readable(listed)) == 1:
        return []
    which = "the first" if channel == others[0] else channel
    return [f"read {which} of channels {names.list_names(others)}; --channel picks another"]


def read_waveform(
    path: str | os.PathLike[str],
    channel: str | int | None = None,
    dt: float | None = None,
    *,
    time_unit: str | None = None,
    unit: str | None = None,
) -> Waveform:
    """Read one channel of a saved waveform.

    Anything that the reader had to assume is logged as a warning, and kept in the result's `notes`.

    Parameters
    ----------
    path : str or os.PathLike
        A scope's binary file, a text table, a VCD or SPICE file, or a MATLAB, NumPy or WAV file.
        The format is recognised by the content. A capture is read with the record beside it.
    channel : str or int, optional
        The channel's name, in any letter case. `2`, `"C2"` and `"CH2"` are equivalent. The
        default is the first channel.
    dt : float, optional
        The sample interval in seconds. If the file has its own interval, this replaces it.
    time_unit : str, optional
        The unit of the file's times, such as `"us"`, if the file does not state it.
    unit : str, optional
        The unit of the file's samples, such as `"mV"`, if the file does not state it.

    Returns
    -------
    Waveform
        The samples, with their interval and vertical scale.

    Raises
    ------
    ValueError
        If the file is damaged, is not a waveform or has no such channel, or an argument is invalid.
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
    path, assumed, notes = Path(path), Assumed(time_unit, unit), []
    if dt is not None and not 0 < dt < math.inf:
        raise InputError(f"dt is {dt:g}; the sample interval must be a positive number of seconds")
    with naming(path):
        reader, listed = _open(path)
        if channel is None:
            channel = names.defaults(listed)[0]
            notes += _note_on_default(listed, channel)
        (found,) = _read(path, reader, listed, [str(channel)], assumed)
    notes += assumed.unused(found.origin)
    if dt is not None:
        guess = found.origin.time_guess
        if found.dt is not None and not math.isclose(dt, found.dt):
            notes.append(f"used the given interval of {dt:g} s, but the file says {found.dt:g} s")
        kept = tuple(note for note in found.notes if guess is None or note != guess.note)
        origin = replace(found.origin, interval="given as dt")
        found = replace(found, dt=dt, notes=kept, origin=origin)
    found = replace(found, notes=(*notes, *found.notes))
    for note in found.notes:
        _log.warning("%s: %s", path, note)
    return found
