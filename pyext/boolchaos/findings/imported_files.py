"""The report's remarks on imported files: what was read, skipped or assumed."""

from collections import defaultdict
from collections.abc import Sequence

import polars as pl

from boolchaos.core.wording import counted
from boolchaos.waveforms.traces import FileTrace


def import_summary(table: pl.DataFrame) -> str:
    """Summarise the table of imported nodes."""

    def value_range(column: str, spec: str) -> str:
        minimum, maximum = format(table[column].min(), spec), format(table[column].max(), spec)
        return minimum if minimum == maximum else f"{minimum} to {maximum}"

    interval = f", {value_range('dt', '.4g')} s apart" if table["dt"].count() else ""
    return (
        f"Imported {counted(len(table), 'node')} from {counted(table['file'].n_unique(), 'file')}, "
        f"with {value_range('samples', ',')} samples per node{interval}. "
        "Only channels from the same file are treated as simultaneous."
    )


def import_warnings(
    traces: Sequence[FileTrace], skipped: Sequence[tuple[str, str]], notes: Sequence[str]
) -> list[str]:
    """Return a sentence for everything that was skipped or assumed.

    `skipped` holds the name of each skipped file and the reason. `notes` are about the
    numbering of the nodes, and come first because only the first warnings are logged.
    """
    by_reason = defaultdict(list)
    for name, reason in skipped:
        by_reason[reason].append(name)
    warnings = [f"{note}." for note in notes]
    warnings += [f"Skipped {', '.join(names)}: {reason}." for reason, names in by_reason.items()]

    # Channels of the same file can repeat a note. dict.fromkeys drops repeats and keeps the order.
    warnings += dict.fromkeys(f"{trace.file}: {note}." for trace in traces for note in trace.notes)
    other_units = sorted({trace.unit for trace in traces} - {"V"})
    if other_units:
        warnings.append(
            f"Some samples are not voltages ({', '.join(other_units)}), although figures and "
            "tables label them as volts. The column unit of results/capture/files.csv says which."
        )
    without_time_base = dict.fromkeys(trace.file for trace in traces if trace.dt is None)
    if without_time_base:
        warnings.append(
            f"There is no time base in {', '.join(without_time_base)}, so widths are in samples. "
            "Set files.dt to give the sample interval."
        )
    return warnings
