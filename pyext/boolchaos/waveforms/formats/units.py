"""Parse headings and units in any letter case: `Time (ns)`, `t/µs`, `CH1 [mV]`, `Second`."""

import re
import unicodedata

_MAX_HEADING_LENGTH = 100
_BRACKETED = re.compile(r"(.*?)\s*[(\[{]\s*(?:in\s+)?([^()\[\]{}]*?)\s*[)\]}]")
_SUFFIXED = re.compile(r"(.+?)(?:\s+in\s+|\s*[/_,-]\s*|\s+)([^\s/_,-]+)", re.IGNORECASE)
_JOINED = re.compile(r"(ch\d+)(m?v)", re.IGNORECASE)  # Rigol writes CH1V
# µ is the only prefix outside ASCII, so it can be recognised even in the wrong code page.
_MICRO = r"u|micro|mikro|\?|[^\x00-\x7f]{1,3}"
_PREFIXES = {"f|femto": -15, "p|pico": -12, "n|nano": -9, _MICRO: -6, "m|milli": -3, "": 0}
_SECONDS = r"s|secs?|seconds?|secondes?|sek|sekunden?"
_VOLTS = r"(?:v|volts?)(?: ?[ad]c)?"
_OTHER_UNITS = re.compile(
    r"[pnuμmk]?(?:A|W|Pa|N)|dB\w{0,2}|°[CF]|%|(?i:amp(?:ere)?s?|watts?|counts?|lsb|a\.?u\.?|arb.*)"
)
_RATE = re.compile(
    r"([kmgt]?) ?(?:hz|sps|(?:s|sa|samples?|pts?) ?(?:/|per) ?s(?:ec(?:ond)?)?)|([kmgt])(?:sa?)?",
    re.IGNORECASE,
)
_RATE_PREFIXES = {"": 0, "k": 3, "m": 6, "g": 9, "t": 12}
# A simulator's V(out) or I(R1) is a name, not a name with a unit.
_PROBE = re.compile(r"(v|i[a-z]?)\((.+)\)", re.IGNORECASE)
# A repeated column may be numbered, as in `Time.1`. Cadence heads its times `/out X`.
_TIME = re.compile(
    r"(time ?(stamp)?s?|t|x|x[- _]?axis|x[- _]?value|zeit|temps|tiempo|tempo)([ ._]?\d+)?|.+ x"
)
_INDEX = re.compile(
    r"sequence|index|idx|(samples?|points?)([ _]?(number|index|no\.?|#))?|n|no\.?|nr\.?"
)


def _power(unit: str, base: str) -> int | None:
    for prefix, power in _PREFIXES.items():
        if re.fullmatch(f"(?:{prefix}) ?(?:{base})", unit, re.IGNORECASE):
            return power
    return None


def of_seconds(unit: str) -> int | None:
    """Return the power of ten of a unit of time (−9 for ns), or None for any other text."""
    return _power(unit, _SECONDS)


def of_volts(unit: str) -> int | None:
    """Return the power of ten of a unit of voltage (−3 for mV), or None for any other text."""
    return 3 if unit.lower() == "kv" else _power(unit, _VOLTS)


def of_hertz(unit: str) -> int | None:
    """Return the power of ten of a sample rate (6 for MHz or MSa/s), or None for other text."""
    match = _RATE.fullmatch(unit)
    return None if match is None else _RATE_PREFIXES[(match[1] or match[2] or "").lower()]


def is_other_unit(text: str) -> bool:
    """Return whether `text` is a common unit of samples that are not voltages."""
    return _OTHER_UNITS.fullmatch(text) is not None


def probed_node(heading: str) -> str | None:
    """Return `out` for a simulator's heading such as `V(out)` or `I(out)`, and otherwise None."""
    match = _PROBE.fullmatch(heading)
    if match is None:
        return None
    if match[1].lower() == "v":
        return None if of_volts(match[2]) is not None else match[2]
    return None if is_other_unit(match[2]) or of_volts(match[2]) is not None else match[2]


def names_time(name: str) -> bool:
    """Return whether a heading, without its unit, is a word for time."""
    return _TIME.fullmatch(name.lower()) is not None


def names_index(name: str) -> bool:
    """Return whether a heading or unit says that its column holds sample numbers."""
    return _INDEX.fullmatch(name.lower()) is not None


def is_unit(text: str) -> bool:
    """Return whether `text` is a unit of time or of voltage."""
    if text[-1:].isdigit():
        return False
    return of_seconds(text) is not None or of_volts(text) is not None


def _among_words(name: str, words: str) -> str:
    """Find the unit in a remark such as `Unit: mV` or `ns, from the trigger`."""
    power = of_seconds if names_time(name) else of_volts
    found = [word for word in re.split(r"[\s,;:=]+", words) if power(word) is not None]
    # A quantity, as in `CH1 (500 mV range)`, is a setting and not the unit of the column.
    return "" if not found or re.search(r"\d ?" + re.escape(found[0]), words) else found[0]


def split(heading: str) -> tuple[str, str]:
    """Split a heading into its name and unit. Either may be empty."""
    heading = unicodedata.normalize("NFKC", heading[:_MAX_HEADING_LENGTH])
    if probed_node(heading):
        return heading, "V" if heading[0] in "vV" else "A"
    if joined := _JOINED.fullmatch(heading):
        return joined[1], joined[2]
    if bracketed := _BRACKETED.fullmatch(heading):
        name, unit = bracketed.groups()
        return name, unit if is_unit(unit) else _among_words(name, unit) or unit
    # Further words may follow the unit, as in `CH1 [mV] probe`.
    if (inner := _BRACKETED.match(heading)) and (unit := _among_words(*inner.groups())):
        return inner[1] if names_time(inner[1]) else heading, unit
    if suffixed := _SUFFIXED.fullmatch(heading):
        name, unit = suffixed.groups()
        if is_unit(unit) or (name.lower() == "time" and len(unit) <= 3):
            return name, unit
    return ("", heading) if is_unit(heading) else (heading, "")


def heads_column(cell: str) -> bool:
    """Return whether a cell is a word for time, a unit, or a name with a unit."""
    name, unit = split(cell)
    return names_time(name) or is_unit(unit)


def scaled(value: float, power: int) -> float:
    """Return `value` × 10^`power`, rounded so that 0.16 ns is exactly the float 1.6e-10."""
    return float(f"{value * 10.0**power:.15g}") if power else value
