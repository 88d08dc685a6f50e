"""`boolchaos pulses`."""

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

_PICTURES = (".png", ".pdf", ".svg")
_log = logging.getLogger(__name__)


class PulsesCommand(TyperCommand):
    """Lets `--plot` stand without a file name, also just before the waveform's."""

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        """Give a bare `--plot` an empty value."""
        args = list(args)
        if "--plot" in args:
            at = args.index("--plot")
            after = "".join(args[at + 1 : at + 2])
            named = after.lower().endswith(_PICTURES) or not Path(after).exists()
            if after.startswith("-") or not named:
                args.insert(at + 1, "")
        return super().parse_args(ctx, args)


def _picture(plot: str, file: Path) -> Path:
    path = Path(plot or f"{file.stem}.pulses.png")
    if path.suffix.lower() not in _PICTURES:
        raise InputError(f"--plot {plot}: the name must end in {', '.join(_PICTURES)}")
    return path


def _figures(waveform: "Waveform", found: "Pulses") -> dict[str, Any]:
    """Times are in seconds, or in samples where there is no time base."""
    step, widths, high = waveform.dt or 1, found.widths, found.high

    def mean(chosen: Any) -> float | None:
        return float(chosen.mean()) * step if len(chosen) else None

    figures = {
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
    }
    # Twelve digits hide the last bit of a product, so a record gives the same in every format.
    return {k: float(f"{v:.12g}") if isinstance(v, float) else v for k, v in figures.items()}


def _describe(figures: dict[str, Any]) -> str:
    def show(key: str, unit: str = figures["width_unit"]) -> str:
        if (value := figures[key]) is None:
            return "none"
        factor, name = (1.0, unit) if unit == "samples" else scaled(abs(value), unit)
        return f"{value / factor:.4g} {name}"

    frames = f" in {figures['frames']:,} frames" if figures["frames"] > 1 else ""
    lines = {
        "channel": figures["channel"],
        "samples": f"{figures['samples']}{frames}",
        "interval": show("dt") if figures["dt"] else "unknown, so widths are in samples",
        "range": f"{show('min', 'V')} to {show('max', 'V')}",
        "threshold": show("threshold", "V"),
        "pulses": figures["pulses"],
    }
    if figures["pulses"]:
        kinds = f"high {show('mean_high_width')}, low {show('mean_low_width')}"
        lines["mean width"] = f"{show('mean_width')} ({kinds})"
        lines["widths"] = f"{show('min_width')} to {show('max_width')}"
    if "plot" in figures:
        lines["plot"] = figures["plot"]
    return "\n".join(f"{name + ':':12}{value}" for name, value in lines.items())


def pulses(
    file: Annotated[Path, typer.Argument(help="A .wfm, .isf, .mat, .trc, .npy, CSV or text file.")],
    channel: Annotated[
        str | None, typer.Option(metavar="NAME", help="Such as CH2. The default is the first.")
    ] = None,
    threshold: Annotated[
        str, typer.Option(metavar="VOLTS", help="A level in volts, midpoint or half-max.")
    ] = "half-max",
    hysteresis: Annotated[
        float, typer.Option(metavar="VOLTS", help="A band that a crossing must clear.")
    ] = 0.0,
    interpolate: Annotated[
        bool, typer.Option("--interpolate", help="Place crossings between samples.")
    ] = False,
    dt: Annotated[
        float | None,
        typer.Option(metavar="SECONDS", help="The sample interval, if the file has none."),
    ] = None,
    as_json: Annotated[
        bool, typer.Option("--json", help="Print one JSON object, in seconds and volts.")
    ] = False,
    plot: Annotated[
        str | None,
        typer.Option(
            metavar="[FILE]",
            help="Draw the trace, threshold and histograms, by default into NAME.pulses.png.",
        ),
    ] = None,
) -> None:
    """Cut a saved waveform into pulses."""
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
    picture = None if plot is None else _picture(plot, file)

    waveform = read_waveform(file, channel, dt)
    found = extract(waveform, settings)
    warnings = [caution.message("--threshold") for caution in found.cautions]
    if waveform.dt is None:
        warnings.append("it has no time base, so widths are in samples; --dt gives it one")
    for warning in warnings:
        _log.warning("%s: %s", file, warning)
    figures = _figures(waveform, found)
    if picture is not None:
        from boolchaos.report.figures.trace import plot_trace

        plot_trace(waveform, found, f"{file.name}, channel {waveform.channel}", picture)
        figures["plot"] = str(picture)
    if as_json:
        print(json.dumps({**figures, "warnings": [*waveform.notes, *warnings]}, allow_nan=False))
    else:
        encoding = sys.stdout.encoding or "utf-8"
        print(_describe(figures).encode(encoding, "replace").decode(encoding))
