"""The command `boolchaos pulses`."""

import json
import logging
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer
from typer.core import TyperCommand

from boolchaos.core.wording import scaled
from boolchaos.errors import InputError

if TYPE_CHECKING:
    from boolchaos.analysis.pulses import Pulses
    from boolchaos.waveforms.waveform import Waveform

_PLOT_SUFFIXES = (".png", ".pdf", ".svg")
_log = logging.getLogger(__name__)


class PulsesCommand(TyperCommand):
    """Allows `--plot` without a file name, even directly before the waveform's file name."""

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        """Insert an empty value after a `--plot` that has no file name."""
        args = list(args)
        if "--plot" in args:
            index = args.index("--plot") + 1
            following = args[index] if index < len(args) else ""
            is_plot_name = (
                following.lower().endswith(_PLOT_SUFFIXES) or not Path(following).exists()
            )
            if following.startswith("-") or not is_plot_name:
                args.insert(index, "")
        return super().parse_args(ctx, args)


def _plot_path(plot: str, file: Path) -> Path:
    path = Path(plot or f"{file.stem}.pulses.png")
    if path.suffix.lower() not in _PLOT_SUFFIXES:
        raise InputError(f"--plot {plot}: the name must end in one of {', '.join(_PLOT_SUFFIXES)}")
    return path


def _summarise(waveform: "Waveform", found: "Pulses") -> dict[str, Any]:
    """Return the values to print. Times are in seconds, or in samples without a time base."""
    step, widths, high = waveform.dt or 1, found.widths, found.high

    def mean(chosen: Any) -> float | None:
        return float(chosen.mean()) * step if len(chosen) else None

    summary = {
        "channel": waveform.channel,
        "samples": waveform.samples,
        "frames": len(waveform.frames),
        "dt": waveform.dt,
        "min": found.minimum,
        "max": found.maximum,
        "threshold": found.threshold,
        "pulses": len(widths),
        "width_unit": "s" if waveform.dt else "samples",
        "mean_width": mean(widths),
        "mean_high_width": mean(widths[high]),
        "mean_low_width": mean(widths[~high]),
        "min_width": float(widths.min()) * step if len(widths) else None,
        "max_width": float(widths.max()) * step if len(widths) else None,
        "unit": waveform.unit,
        "channels": list(waveform.origin.channels),
        "ignored": dict(waveform.origin.ignored),
        "dt_source": waveform.origin.interval if waveform.dt else None,
        "unit_source": waveform.origin.unit,
    }
    # Round to 12 digits, so that the same record gives the same values in every file format.
    return {k: float(f"{v:.12g}") if isinstance(v, float) else v for k, v in summary.items()}


def _describe(summary: dict[str, Any]) -> str:
    def show(key: str, unit: str = summary["width_unit"]) -> str:
        if (value := summary[key]) is None:
            return "none"
        factor, name = scaled(abs(value), unit) if unit in ("s", "V") else (1.0, unit)
        return f"{value / factor:.4g} {name}".rstrip()

    # Logic levels and fractions of full scale are plain numbers.
    level = "" if " " in summary["unit"] else summary["unit"]
    in_words = "" if level else f" ({summary['unit']})"

    frames = f" in {summary['frames']:,} frames" if summary["frames"] > 1 else ""
    lines = {
        "channel": summary["channel"],
        "samples": f"{summary['samples']}{frames}",
        "interval": show("dt") if summary["dt"] else "unknown, so widths are in samples",
        "range": f"{show('min', level)} to {show('max', level)}{in_words}",
        "threshold": show("threshold", level),
        "pulses": summary["pulses"],
    }
    if summary["pulses"]:
        kinds = f"high {show('mean_high_width')}, low {show('mean_low_width')}"
        lines["mean width"] = f"{show('mean_width')} ({kinds})"
        lines["widths"] = f"{show('min_width')} to {show('max_width')}"
    if "plot" in summary:
        lines["plot"] = summary["plot"]
    return "\n".join(f"{name + ':':12}{value}" for name, value in lines.items())


def pulses(
    file: Annotated[Path, typer.Argument(help="A file from a scope, logic analyser or simulator.")],
    channel: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="The channel, such as CH2. Default: the first."),
    ] = None,
    threshold: Annotated[
        str, typer.Option(metavar="VOLTS", help="A level in volts, 'midpoint' or 'half-max'.")
    ] = "half-max",
    hysteresis: Annotated[
        float, typer.Option(metavar="VOLTS", help="The width of a band that the signal must cross.")
    ] = 0.0,
    interpolate: Annotated[
        bool, typer.Option("--interpolate", help="Interpolate crossings between samples.")
    ] = False,
    dt: Annotated[
        float | None,
        typer.Option(metavar="SECONDS", help="The sample interval, if the file has none."),
    ] = None,
    time_unit: Annotated[
        str | None,
        typer.Option(
            metavar="UNIT", help="The unit of the times, such as us, if the file has none."
        ),
    ] = None,
    unit: Annotated[
        str | None,
        typer.Option(
            "--unit",
            metavar="UNIT",
            help="The unit of the samples, such as mV, if the file has none.",
        ),
    ] = None,
    as_json: Annotated[
        bool, typer.Option("--json", help="Print one JSON object, in seconds and volts.")
    ] = False,
    plot: Annotated[
        str | None,
        typer.Option(
            metavar="[FILE]",
            help="Plot the trace, threshold and histograms. Default file: NAME.pulses.png.",
        ),
    ] = None,
) -> None:
    """Find the pulses in a saved waveform, and summarise their widths."""
    from pydantic import ValidationError

    from boolchaos.analysis.pulses import extract
    from boolchaos.analysis.settings import PulseSettings
    from boolchaos.waveforms.read import read_waveform

    given = {"threshold": threshold.lower(), "hysteresis": hysteresis, "interpolate": interpolate}
    try:
        settings = PulseSettings.model_validate(given)
    except ValidationError as error:
        first = error.errors()[0]
        cause = first["msg"].removeprefix("Value error, ").removeprefix("Input ")
        raise InputError(f"--{first['loc'][0]} {cause} (given: {first['input']})") from None
    plot_path = None if plot is None else _plot_path(plot, file)

    waveform = read_waveform(file, channel, dt, time_unit=time_unit, unit=unit)
    found = extract(waveform, settings)
    warnings = [caution.message("--threshold") for caution in found.cautions]
    if waveform.dt is None:
        warnings.append("it has no time base, so widths are in samples; --dt sets the interval")
    for warning in warnings:
        _log.warning("%s: %s", file, warning)
    summary = _summarise(waveform, found)
    if plot_path is not None:
        from boolchaos.report.figures.trace import plot_trace

        plot_trace(waveform, found, f"{file.name}, channel {waveform.channel}", plot_path)
        summary["plot"] = str(plot_path)
    if as_json:
        print(json.dumps({**summary, "warnings": [*waveform.notes, *warnings]}, allow_nan=False))
    else:
        encoding = sys.stdout.encoding or "utf-8"
        print(_describe(summary).encode(encoding, "replace").decode(encoding))
