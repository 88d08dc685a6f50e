"""Parse headings and units in any letter case: `Time (ns)`, `t/µs`, `CH1 [mV]`, `Second`."""

import re
import unicodedata

_MAX_HEADING_LENGTH = 100
_BRACKETED = re.compile(r"(.*?)\s*[(\[{]\s*(?:in\s+)?([^()\[\]{}]*?)\s*[)\]}]")
_SUFFIXED = re.compile(r"(.+?)(?:\s+in\s+|\s*[/_,-]\s*|\s+)([^\s/_,-]+)", re.IGNORECASE)
# µ is the only prefix outside ASCII, so it can be recognised even in the wrong code page.
_MICRO = r"u|micro|mikro|\?|[^\x00-\x7f]{1,3}"
_PREFIXES = {"f|femto": -15, "p|pico": -12, "n|nano": -9, _MICRO: -6, "m|milli": -3, "": 0}
_SECONDS = r"s|secs?|seconds?|secondes?|sek|sekunden?"
_VOLTS = r"v|volts?"
_TIME = re.compile(r"time(stamp)?|t|x|x[- _]?axis|x[- _]?value|zeit|temps|tiempo|tempo")
_INDEX = re.compile(r"sequence|index|idx|samples?|points?|n|no\.?|nr\.?")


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


def split(heading: str) -> tuple[str, str]:
    """Split a heading into its name and unit. Either may be empty."""
    heading = unicodedata.normalize("NFKC", heading[:_MAX_HEADING_LENGTH])
    if bracketed := _BRACKETED.fullmatch(heading):
        return bracketed[1], bracketed[2]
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
