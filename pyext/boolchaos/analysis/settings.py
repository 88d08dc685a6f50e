"""The `pulses`, `spectrum` and `nmi` sections of the config."""

from typing import Any, Literal

from pydantic import Field, ValidationError, ValidatorFunctionWrapHandler, field_validator

from boolchaos.core.section import Section

Threshold = float | Literal["half-max", "midpoint"]


class PulseSettings(Section):
    """How a waveform is cut into pulses."""

    threshold: Threshold = Field(
        default="half-max",
        description="a level in volts, half-max (half of a trace's maximum voltage) or midpoint "
        "(halfway between its minimum and maximum)",
    )
    hysteresis: float = Field(
        default=0.0,
        ge=0,
        description="width of a band around the threshold that the signal must cross fully, in V",
    )
    interpolate: bool = Field(
        default=False, description="interpolate the time of each crossing between two samples"
    )

    @field_validator("threshold", mode="wrap")
    @classmethod
    def _list_choices_on_error(cls, value: Any, validate: ValidatorFunctionWrapHandler) -> Any:
        try:
            return validate(value)
        except ValidationError:
            raise ValueError("must be a number of volts, half-max or midpoint") from None


class SpectrumSettings(Section):
    """How spectra and bandwidths are estimated."""

    segment: int = Field(
        default=4096,
        ge=64,
        le=2**22,
        description="samples per Welch segment; reduced for short records and increased for slow "
        "signals",
    )


class NmiSettings(Section):
    """How mutual information is estimated."""

    bins: int = Field(
        default=32,
        ge=2,
        le=256,
        description="number of equal-width bins over each series' range of log widths",
    )
    lags: int = Field(
        default=100, ge=1, le=10_000, description="maximum lag within a node, in pulses"
    )
    max_nodes: int = Field(
        default=2048,
        ge=2,
        le=8192,
        description="maximum number of nodes that are compared in pairs; the table grows with the "
        "square of this number",
    )
