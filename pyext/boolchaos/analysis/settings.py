"""The `pulses`, `spectrum` and `nmi` sections of the config."""

from pydantic import Field

from boolchaos.section import Section


class PulseSettings(Section):
    """How a waveform is cut into pulses."""

    threshold: float | None = None


class SpectrumSettings(Section):
    """How spectra and bandwidths are estimated."""


class NmiSettings(Section):
    """How mutual information is estimated."""

    bins: int = Field(default=32, ge=2, le=256)
