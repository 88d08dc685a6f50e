"""Find what a header states, and which channel each statement is about."""

import math
import re
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property, lru_cache
from itertools import zip_longest
from typing import NamedTuple

from boolchaos.waveforms.formats import common, keys, units
from boolchaos.waveforms.formats.axis import Stated
from boolchaos.waveforms.formats.dialect import PADDING, cells, number
from boolchaos.waveforms.formats.keys import Meaning

_MARKS = "#%;!*/"
_MAX_KEY_LENGTH, _MAX_CELL_LENGTH = 40, 500
_DIGITS = r"[-+]?(?:\d{1,3}(?:[,' ]\d{3}){2,}|[.,]?\d+(?:[.,]\d*)?)(?:e[-+]?\d+)?"
_QUANTITY = re.compile(rf"\(?({_DIGITS})\s*[(\[]?(.*?)[)\].]*", re.IGNORECASE)
# Siglent gives the values of all channels in one cell: `CH1:0.05 CH2:0.10`.
_TAGGED = re.compile(r"([a-z]+\d*) ?: ?([^\s:]+)", re.IGNORECASE)
# An interval or a rate within a sentence, or after other settings.
_IN_TEXT = re.compile(
    r"(?<!max )(?<!maximum )\b(sampl[a-z]*[ _]?[a-z]+|(?:dt|fs|tinc)(?= ?[:=]))"
    r"(?: of| is| at)?[\s:=]+"
    rf"({_DIGITS}(?: ?[^\s\d,;=]+(?![^\s,;]| ?[:=]))?)",
    re.IGNORECASE,
)
_RATE_IN_TEXT = re.compile(
    rf"sampled (?:at|with) ({_DIGITS} ?[kmg]?hz)|({_DIGITS} ?[kmg]?(?:sa?/s|sps))\b", re.IGNORECASE
)
_CHANNEL = re.compile(r"(?:ch|channel) ?\d+", re.IGNORECASE)
_IDENTITY = {Meaning.NAME, Meaning.RUN, Meaning.INTERVAL, Meaning.RATE, Meaning.UNIT}


class Entry(NamedTuple):
    """A key in the cell `position`, its `unit` if it has one, and its values by position."""

    meaning: Meaning
    key: str
    unit: str
    position: int
    values: dict[int, str]


class Value(NamedTuple):
    """What a key states for one channel. `unit` is the unit that was written with the key."""

    key: str
    text: str
    unit: str = ""

    @property
    def source(self) -> str:
        """A phrase that says where the value came from."""
        return f"the file's {self.key}"

    def quantity(self) -> tuple[float, str] | None:
        """Return the number and its unit, or None if there is no number."""
        if (match := _QUANTITY.fullmatch(self.text)) is None:
            return None
        digits = match[1]
        value = (
            number(digits) if number(digits) is not None else number(re.sub("[,' ]", "", digits))
        )
        if value is None or not math.isfinite(value):
            return None
        return value, keys.FIXED_UNITS.get(plain(self.key)) or match[2].strip() or self.unit


def plain(key: str) -> str:
    """Return a key as `keys` lists it."""
    return re.sub(r"[^a-z0-9]", "", key.lower())


@lru_cache(maxsize=1024)
def parse_key(text: str) -> tuple[Meaning, str, str] | None:
    """Return the meaning, name and unit of a key such as `Sample rate (MHz)`, if it is known."""
    text = text.strip(PADDING + _MARKS)
    if len(text) > _MAX_KEY_LENGTH:
        return None
    rate = re.fullmatch(r"(.+)[ _]([kmg]?(?:hz|sps))", text, re.IGNORECASE)
    for key, unit in (units.split(text), (rate[1], rate[2]) if rate else (text, "")):
        if meaning := keys.MEANINGS.get(plain(key)):
            return meaning, key, unit
    return None


def _split_cell(cell: str) -> tuple[tuple[Meaning, str, str] | None, str]:
    key, *value = re.split(r"\s*[:=]\s*", cell[:_MAX_CELL_LENGTH], maxsplit=1)
    return parse_key(key), "".join(value).strip(PADDING)


def _entries_in_text(text: str, position: int) -> Iterator[Entry]:
    found = False
    for key, value in _IN_TEXT.findall(text):
        if (parsed := parse_key(key)) and parsed[0] in (Meaning.INTERVAL, Meaning.RATE):
            found = True
            yield Entry(*parsed, position, {position: value})
    if not found and "max" not in text.lower() and (rate := _RATE_IN_TEXT.search(text)):
        yield Entry(Meaning.RATE, "sample rate", "", position, {position: rate[1] or rate[2]})


def _values(meaning: Meaning, inline: str, row: list[str], position: int) -> dict[int, str]:
    """Return the values of the key at `position`, up to the next key."""
    values = {position: inline} if inline else {}
    for at, cell in enumerate(row[position + 1 :], position + 1):
        if _split_cell(cell)[0] or (inline and re.search("[:=]", cell)):
            break
        if cell not in ("", ":", "="):
            values[at] = cell[:_MAX_CELL_LENGTH]
    if meaning not in keys.NUMERIC:
        return values
    if inline and all(re.match(r"\d", text) for text in values.values()):
        # The commas in `rate: 2,5 MHz` or `rate: 1,000,000` do not separate cells.
        joined = ",".join(values.values())
        return {position: joined if re.fullmatch(r"\d+(,\d+)+\D*", joined) else inline}
    for at, text in list(values.items()):
        after = values.get(at + 1, "")
        if units.is_unit(after) or units.of_hertz(after) is not None:
            values[at] = f"{text} {after}"
    numeric = (_QUANTITY.fullmatch, _TAGGED.match)
    kept = {at: text for at, text in values.items() if any(test(text) for test in numeric)}
    return kept if min(values, default=0) in kept else {}


def entries(row: list[str], below: Sequence[str] = ()) -> Iterator[Entry]:
    """Yield the known keys of a row that have a value."""
    for position, cell in enumerate(row):
        if not cell:
            continue
        parsed, inline = _split_cell(cell)
        if parsed is None or re.search(r"\s\S+ ?=", inline):
            yield from _entries_in_text(cell[:_MAX_CELL_LENGTH], position)
            if parsed is None or parsed[0] is not Meaning.RUN:
                continue
        meaning, key, unit = parsed
        values = _values(meaning, inline, row, position)
        if not values and plain(key) in keys.VALUE_BELOW and "".join(below[position:][:1]):
            # This value holds for all columns, although it stands to their right.
            position, values = 0, {0: below[position]}
        if meaning is Meaning.NAME:
            texts = list(values.values())
            is_count = plain(key) == "channels" and not unit and "".join(texts[:2]).isdigit()
            if (is_count and len(texts) == 1) or any(map(units.heads_column, texts[:1])):
                continue
        if values:
            yield Entry(meaning, key, unit, position, values)


def split_line(line: str, delimiter: str) -> list[str]:
    """Split a line of a header, which need not use the delimiter of the samples."""
    line = line.lstrip(" \ufeff")
    if delimiter != ";" or not re.match(r";(;|.*;)", line):
        line = line.lstrip(_MARKS)
    marks = [mark for mark in (delimiter, "\t", ",", ";") if mark != " " and mark in line]
    return cells(line, marks[0] if marks else "\n")


def describes_table(line: str, delimiter: str) -> bool:
    """Return whether a line states a channel's name, unit or interval."""
    return any(entry.meaning in _IDENTITY for entry in entries(split_line(line, delimiter)))


def stated_intervals(
    intervals: Iterable[Value], rates: Iterable[Value], time_unit: str, notes: list[str]
) -> tuple[Stated, ...]:
    """Convert stated intervals and rates to seconds. Add a note for each that makes no sense."""
    stated = []
    for value, is_rate in [*((v, False) for v in intervals), *((v, True) for v in rates)]:
        amount, unit = value.quantity() or (-1.0, "")
        if is_rate:
            power = units.of_hertz(unit or "Hz")
        else:
            default = time_unit if units.of_seconds(time_unit) is not None else "s"
            power = units.of_seconds(re.sub(r"(?i) ?(/|per) ?(sample|pt)$", "", unit) or default)
        if power is None or not 1e-30 < amount < 1e30:
            notes.append(f"did not use {value.source} of {value.text!r:.40}, which is not valid")
            continue
        amount = units.scaled(amount, power)
        stated.append(Stated(float(f"{1 / amount:.15g}") if is_rate else amount, value.source))
    return tuple(stated)


class Header:
    """The entries of a header. `signals` are the positions of the columns that hold samples."""

    def __init__(self, rows: list[list[str]], headings: list[list[str]], signals: list[int]):
        self.signals, self._rows = signals, rows
        # A heading such as `source` is not a key whose values are the headings after it.
        self.entries = [
            entry
            for row, below in zip_longest(rows, rows[1:], fillvalue=[""])
            for entry in entries(row, below)
            if row not in headings or entry.position in entry.values
        ]

    def name(self, position: int) -> str:
        """Return a channel's name from a key, from a row of names, or from the tags of values."""
        # `Source` may also say where the whole file came from, so a name such as CH1 is preferred.
        if names := [value.text for value in self.all(Meaning.NAME, position)]:
            return next(filter(_CHANNEL.fullmatch, names), names[-1])
        return self._names_in_rows.get(position, "")

    @cached_property
    def _names_in_rows(self) -> dict[int, str]:
        for row in self._rows:
            listed = [row[at] for at in self.signals if at < len(row)]
            if len(listed) != len(self.signals) or not all(map(_CHANNEL.fullmatch, listed)):
                listed = [tag for tag, _ in _TAGGED.findall(" ".join(row[1:]))]
            if len(listed) == len(self.signals) and all(map(_CHANNEL.fullmatch, listed)):
                return dict(zip(self.signals, listed, strict=True))
        return {}

    def has(self, meaning: Meaning) -> bool:
        """Return whether any key has this meaning."""
        return any(entry.meaning is meaning for entry in self.entries)

    def implied(self, table: dict[str, str] | dict[str, int]) -> str:
        """Return what `table` says about the first of its keys that is in the header."""
        found = (table.get(plain(entry.key)) for entry in self.entries)
        return next((str(value) for value in found if value is not None), "")

    def all(self, meaning: Meaning, position: int, name: str = "") -> list[Value]:
        """Return what is stated for the column at `position`, whose channel is called `name`.

        Tables that stand side by side each have their own keys, in their first column.
        """
        listed = [entry for entry in self.entries if entry.meaning is meaning]
        if not listed:
            return []
        starts = sorted({entry.position for entry in listed})
        start = max((at for at in starts if at <= position), default=starts[0])
        stop = min((at for at in starts if at > max(start, position)), default=math.inf)
        first = start if start > starts[0] else 0
        peers = [at for at in self.signals if first <= at < stop]
        own = [entry for entry in listed if entry.position == start]
        # Several lines may each name one channel.
        one_each = len(own) == len(peers) > 1 and len({(e.key, len(e.values)) for e in own}) == 1
        if meaning is Meaning.NAME and one_each and position in peers:
            own, peers = [own[peers.index(position)]], [position]
        picked = ((entry, _pick(entry, position, peers, name)) for entry in own)
        return [Value(entry.key, text, entry.unit) for entry, text in picked if text]

    def first(self, meaning: Meaning, position: int, name: str = "") -> Value:
        """Return the first statement for a column. Its text is empty if there is none."""
        return next(iter(self.all(meaning, position, name)), Value("", ""))

    def count(self, meaning: Meaning, position: int) -> int | None:
        """Return a stated number of samples or frames."""
        amount, unit = self.first(meaning, position).quantity() or (0, "")
        plain_count = not unit or units.names_index(unit)
        return int(amount) if plain_count and 1 <= amount < common.OUT_OF_RANGE else None


def _pick(entry: Entry, position: int, peers: list[int], name: str) -> str:
    """Choose the value for one of the columns `peers`: by name, by order, or by position."""
    texts = list(entry.values.values())
    is_name = entry.meaning in (Meaning.NAME, Meaning.LABEL)
    if is_name:
        texts = [part.strip() for text in texts for part in text.split(",")]
    elif _TAGGED.match(texts[0]):
        tagged = {tag.lower(): text for tag, text in _TAGGED.findall(" ".join(texts))}
        if name.lower() in tagged:
            return str(tagged[name.lower()])
        texts = list(tagged.values())
    if len(texts) == len(peers) and position in peers:
        return texts[peers.index(position)]
    if position in entry.values and len(texts) == len(entry.values) > 1:
        return entry.values[position]
    if is_name and len(peers) > 1:
        return entry.values.get(position, "") if entry.meaning is Meaning.LABEL else ""
    return texts[0]
