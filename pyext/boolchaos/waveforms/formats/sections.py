"""Find the headers further down a text file, where tables are stacked one below another."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from boolchaos.errors import InputError
from boolchaos.waveforms.formats import header, keys
from boolchaos.waveforms.formats.dialect import COMMENT_MARKS, PADDING, Head
from boolchaos.waveforms.formats.text import Lines

_MAX_TABLES = 1000
_MAX_HEADER_LINES = 1000
_TEXT_LINE = re.compile(r"\n(?![-+]?\d)([ \t\f,;\"']*(?:[^-+−.\d\s,;\"']|---)[^\n]*)")
_FILLED = re.compile(r"[^\s,;\"']")


class Section(NamedTuple):
    """The lines of one table, and the ranges of lines within it that repeat its header."""

    lines: Lines
    repeats: tuple[range, ...] = ()


def _shape(line: str, delimiter: str) -> str:
    """Return what a line has in common with the same line in the header of another channel."""
    line = line.strip(PADDING + ",;").lower()
    is_comment = line[:1] in COMMENT_MARKS
    first = re.split(r"[,;\t:=]" if is_comment or delimiter == "," else r"[,;\s:=]", line)[0]
    return re.sub(r"[ _][a-z]$|[\W\d]", "", first)


def _identity(lines: list[str], delimiter: str) -> list[str]:
    """Return the lines of a header that say which channels follow."""
    lines = [text for line in lines if (text := line.strip(PADDING + ",;"))]
    lines = [line for line in lines if not re.fullmatch(keys.MARKER, line)]
    return [line for line in lines[:-1] if header.describes_table(line, delimiter)] + lines[-1:]


def _text_between_samples(body: Lines) -> Iterator[tuple[range, list[str]]]:
    """Yield the line numbers and text of each run of text lines that has samples after it."""
    line, first, last = body.start - 1, 0, 0
    run: list[str] = []
    for block in body.blocks():
        block, counted, end = "\n" + block.removesuffix("\n"), 0, 0
        for match in _TEXT_LINE.finditer(block):
            if run and _FILLED.search(block, end, match.start()):
                yield range(first, last + 1), run
                run = []
            line += block.count("\n", counted, match.start() + 1)
            counted, end, last = match.start() + 1, match.end(), line
            first = first if run else line
            if len(run) < _MAX_HEADER_LINES:
                run.append(match[1])
        if run and _FILLED.search(block, end):
            yield range(first, last + 1), run
            run = []
        line += block.count("\n", counted)


def find(head: Head) -> list[Section]:
    """Split a file wherever a header like its first one introduces other channels."""
    shapes = {_shape(line, head.delimiter) for line in head.above} - {""}
    current = _identity(head.above, head.delimiter)
    starts: list[int] = [head.lines.start]
    repeats: list[list[range]] = [[]]
    for lines, text in _text_between_samples(head.body):
        if not any(_shape(line, head.delimiter) in shapes for line in text):
            continue
        identity = _identity(text, head.delimiter)
        # A repeat may leave out the lines that only stand at the top of the file.
        if identity == current[-len(identity) :]:
            repeats[-1].append(lines)
            continue
        if len(starts) == _MAX_TABLES:
            raise InputError(f"it holds more than {_MAX_TABLES:,} tables, one below another")
        current = identity
        starts.append(lines.start)
        repeats.append([])
    return [
        Section(Lines(head.lines.path, start, stop), tuple(repeated))
        for start, stop, repeated in zip(starts, [*starts[1:], None], repeats, strict=True)
    ]
