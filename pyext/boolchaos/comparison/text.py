"""Lay out a comparison of two runs for the terminal."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any

from boolchaos.comparison.columns import ColumnChange, ShapeChange
from boolchaos.comparison.differences import ClaimChange, Comparison, SettingChange
from boolchaos.core.wording import counted
from boolchaos.pipeline.audit import show_value

_MAX_RULES = 3

Row = tuple[str, ...]


def _value(value: Any, digits: int | None = None) -> str:
    if value is None:
        return "none"
    if isinstance(value, float):
        return f"{value:.{digits or 12}g}"
    return show_value(value)


def _from_to(a: Any, b: Any) -> str:
    """Show two results with four digits, or with more if that is needed to tell them apart."""
    digits = next((n for n in range(4, 10) if _value(a, n) != _value(b, n)), 4)
    return f"{_value(a, digits)} → {_value(b, digits)}"


def _percent(change: float | None) -> str:
    if change is None:
        return "text"
    return f"{change:.0%}" if change >= 0.1 else f"{100 * change:.2g}%"


def _rules(rules: Sequence[str]) -> str:
    return ", ".join(rules) if len(rules) <= _MAX_RULES else counted(len(rules), "rule")


def _setting(change: SettingChange) -> Row:
    return change.key, f"{_value(change.a)} → {_value(change.b)}", _rules(change.rules)


def _claim(claim: ClaimChange) -> Row:
    before, after = (verdict or "not judged" for verdict in (claim.verdict_a, claim.verdict_b))
    if claim.unit == "yes/no":
        answers = ("none" if one is None else "yes" if one else "no" for one in (claim.a, claim.b))
        values = " → ".join(answers)
    else:
        values = f"{_from_to(claim.a, claim.b)} {claim.unit or ''}".rstrip()
    return (
        _percent(claim.change) if claim.verdict_a and claim.verdict_b else "",
        claim.id,
        values,
        before if before == after else f"{before} → {after}",
    )


def _column(column: ColumnChange) -> Row:
    row = ", ".join(f"{key} {_value(value, 4)}" for key, value in column.row.items())
    return (
        _percent(column.change),
        f"{column.table.removeprefix('results/')}: {column.column}",
        f"{column.rows_changed:,} of {counted(column.rows, 'row')}",
        f"{_from_to(column.a, column.b)} at {row}",
    )


def _shape(shape: ShapeChange) -> Row:
    parts = []
    for side, rows, columns in (
        ("A", shape.rows_only_in_a, shape.columns_only_in_a),
        ("B", shape.rows_only_in_b, shape.columns_only_in_b),
    ):
        extra = [counted(rows, "row")] if rows else []
        extra += [f"column {column}" for column in columns]
        if extra:
            parts.append(f"only in {side}: {', '.join(extra)}")
    return shape.table.removeprefix("results/"), "; ".join(parts)


def _files(names: Sequence[str]) -> list[Row]:
    """List each table, and count the other files by folder."""
    groups = defaultdict(list)
    for name in (name.removeprefix("results/") for name in names):
        groups[name if name.endswith(".csv") else name.partition("/")[0]].append(name)
    return [
        (files[0] if len(files) == 1 else f"{group}/ ({len(files)} files)",)
        for group, files in groups.items()
    ]


def _section(title: str, rows: Sequence[Row], limit: int | None) -> Iterator[str]:
    if not rows:
        return
    shown = rows[:limit]
    widths = [max(map(len, column)) for column in zip(*shown, strict=True)]
    yield f"\n{title}"
    for row in shown:
        yield "  " + "  ".join(map(str.ljust, row, widths)).rstrip()
    if len(rows) > len(shown):
        yield f"  and {len(rows) - len(shown):,} more (--all shows them)"


def _summary(found: Comparison) -> str:
    results = (found.claims, found.columns, found.shapes, found.other_files)
    parts = {
        "settings": bool(found.settings),
        "code": bool(found.code),
        "results": any(results) or bool(found.a.files_only_here or found.b.files_only_here),
    }
    sentences = [
        f"{label}: {', '.join(names)}."
        for label, differs in (("Different", True), ("The same", False))
        if (names := [name for name in parts if parts[name] == differs])
    ]
    return " ".join([*sentences, f"Tables that agree: {found.identical_tables}."])


def describe_comparison(found: Comparison, limit: int | None) -> str:
    """Return the text to print, with at most `limit` lines in each of the long sections."""
    lines = [f"A: {found.a.path}", f"B: {found.b.path}", _summary(found)]
    lines += [
        f"{side.path} has no up-to-date report, so settings and code are compared job by job, "
        "for the jobs that both runs have."
        for side in (found.a, found.b)
        if not side.config_known
    ]
    verdicts = [c for c in found.claims if c.verdict_a and c.verdict_b not in (c.verdict_a, None)]
    values = [claim for claim in found.claims if claim not in verdicts]
    for title, rows, most in (
        ("Settings (A → B)", [_setting(one) for one in found.settings], None),
        ("Versions", [_setting(one) for one in found.versions], None),
        ("Code", [(one.source, _rules(one.rules)) for one in found.code], limit),
        ("Claims with another verdict", [_claim(one) for one in verdicts], None),
        ("Other claims, largest change first", [_claim(one) for one in values], limit),
        ("Table columns, largest change first", [_column(one) for one in found.columns], limit),
        ("Tables with other rows or columns", [_shape(one) for one in found.shapes], limit),
        ("Other files that differ", _files(found.other_files), limit),
        ("Only in A", _files(found.a.files_only_here), limit),
        ("Only in B", _files(found.b.files_only_here), limit),
    ):
        lines += _section(title, rows, most)
    return "\n".join(lines)
