"""The command `boolchaos calibrate`."""

from pathlib import Path
from typing import Annotated

import typer

from boolchaos.cli.options import Assignments, ConfigFile, Directory, Presets, chosen_config
from boolchaos.errors import InputError
from boolchaos.findings.paper import CLAIMS

_MEGA = 1e6


def calibrate(
    rate: Annotated[
        float, typer.Option(help="The mean pulse rate of a node, per second, such as 470e6.")
    ] = CLAIMS["rate"].value * _MEGA,
    bandwidth: Annotated[float, typer.Option(help="The mean −10 dB bandwidth, in hertz.")] = (
        CLAIMS["bandwidth"].value * _MEGA
    ),
    directory: Directory = Path(),
    config: ConfigFile = None,
    preset: Presets = None,
    assignments: Assignments = None,
) -> None:
    """Fit the simulated readout to a measured pulse rate and bandwidth (default: the paper's)."""
    from boolchaos.lattice.fixed_points import warn_of_fixed_point
    from boolchaos.lattice.graph import build_network
    from boolchaos.twin import calibration

    settings = chosen_config(directory, config, preset, assignments)
    warn_of_fixed_point(settings.lattice)
    fit = calibration.calibrate(
        build_network(settings.lattice),
        settings.twin,
        settings.seed,
        rate=rate,
        bandwidth=bandwidth,
        sample_rate=settings.capture.characterize.sample_rate,
    )
    print(f"# Fitted on the simulated {settings.lattice} lattice:")
    print(f"#   pulse rate {fit.rate / _MEGA:.1f} MS/s (target {rate / _MEGA:.1f})")
    print(f"#   bandwidth  {fit.bandwidth / _MEGA:.1f} MHz (target {bandwidth / _MEGA:.1f})")
    print("twin:")
    print(f"  readout_lag: {fit.settings.readout_lag:.2e}")
    print(f"  output_lag: {fit.settings.output_lag:.2e}")
    if fit.relative_error > calibration.TOLERANCE:
        raise InputError(
            f"the best fit misses a target by {fit.relative_error:.0%}; increase "
            "twin.readout_stages to raise the bandwidth at a given rate, or decrease "
            "twin.gate_lag to raise both"
        )
