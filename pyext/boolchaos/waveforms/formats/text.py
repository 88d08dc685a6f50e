"""Open text files, which may be compressed, and read a range of their lines."""

import bz2
import gzip
import lzma
import zlib
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from itertools import islice
from pathlib import Path
from typing import Any, BinaryIO, NamedTuple, TextIO

from boolchaos.core.text import as_text
from boolchaos.errors import InputError

MAX_LINE_LENGTH = 1 << 20

_BLOCK = 1 << 24
_OPENERS: dict[bytes, Callable[[Path], Any]] = {
    b"\x1f\x8b\x08": gzip.open,
    b"\xfd7zXZ\0": lzma.open,
    **{b"BZh%d1AY" % level: bz2.open for level in range(1, 10)},
}


def _opener(path: Path) -> Callable[[Path], Any] | None:
    with path.open("rb") as file:
        head = file.read(8)
    return next((opener for mark, opener in _OPENERS.items() if head.startswith(mark)), None)


def is_compressed(path: Path) -> bool:
    """Return whether the file was compressed with gzip, bzip2 or xz."""
    return _opener(path) is not None


@contextmanager
def open_bytes(path: Path) -> Iterator[BinaryIO]:
    """Open a file, and decompress it if necessary."""
    if (opener := _opener(path)) is None:
        with path.open("rb") as file:
            yield file
        return
    try:
        with opener(path) as file:
            yield file
    except (EOFError, OSError, zlib.error, lzma.LZMAError) as error:
        raise InputError(f"truncated or damaged compressed file ({error})") from None


def last_line(path: Path) -> str:
    """Return the last line of an uncompressed file, if it is short and in ASCII."""
    with path.open("rb") as file:
        file.seek(max(path.stat().st_size - 256, 0))
        return "".join(file.read().decode("latin-1").rstrip().splitlines()[-1:])


class Lines(NamedTuple):
    """The lines of a file from `start` up to `stop`, counted from 0. None stands for its end."""

    path: Path
    start: int = 0
    stop: int | None = None

    @contextmanager
    def open(self) -> Iterator[TextIO]:
        """Open the file at the line `start`."""
        with open_bytes(self.path) as binary, as_text(binary) as file:
            deque(islice(file, self.start), maxlen=0)
            yield file

    def blocks(self, size: int | None = None) -> Iterator[str]:
        """Yield the text in blocks of whole lines, of about `size` characters."""
        left = None if self.stop is None else self.stop - self.start
        with self.open() as file:
            while left != 0 and (block := file.read(size or _BLOCK)):
                rest = file.readline(MAX_LINE_LENGTH)
                if len(rest) == MAX_LINE_LENGTH:
                    raise InputError("damaged: a line is over 1 MB long")
                block += rest
                if left is not None:
                    if (count := block.count("\n")) >= left:
                        block = block[: len(block) - len(block.split("\n", left)[-1])]
                    left = max(left - count, 0)
                yield block
