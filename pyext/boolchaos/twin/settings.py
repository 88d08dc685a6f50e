"""The `twin` section of the config."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from boolchaos.core.section import Section

# The exact engine costs over ten times more a node, which up to here is a second or two.
_MAX_EXACT_NODES = 64
# Coarser steps distort pulses; with finer ones, 16 bits no longer resolve a step's change.
_STEPS_IN_LAG = (5, 500)
_MAX_STEPS_IN_WIRE = 1000

_Time = Annotated[float, Field(ge=1e-12, le=1e-7)]


class TwinSettings(Section):
    """The physics of gates, wires and readout."""

    gate_lag: _Time = Field(default=0.3e-9, description="a gate's mean time constant, s")
    gate_spread: float = Field(
        default=0.1, ge=0, le=0.9, description="gate and readout lags vary by up to this share"
    )
    shortest_delay: _Time = Field(default=0.1e-9, description="the shortest wire, s")
    longest_delay: _Time = Field(default=0.4e-9, description="the longest wire, s")
    lag_noise: float = Field(
        default=0.0, ge=0, le=0.5, description="relative RMS noise on gate lags; 0 is none"
    )
    readout_stages: int = Field(
        default=11, ge=0, le=64, description="lag stages between a node and its pad"
    )
    readout_lag: _Time = Field(
        default=0.236e-9, description="their mean time constant, s; from `boolchaos calibrate`"
    )
    output_lag: _Time = Field(
        default=0.214e-9, description="time constant of the pad, s; from `boolchaos calibrate`"
    )
    pad_voltage: float = Field(default=2.5, ge=0.1, le=10, description="the pad's swing, V")
    attenuation: float = Field(default=10.0, ge=0, le=60, description="before the scope, dB")
    offset: float = Field(default=0.0, ge=-10, le=10, description="the low level at the scope, V")
    scope_noise: float = Field(default=0.004, ge=0, le=1, description="RMS noise of the scope, V")
    engine: Literal["auto", "event", "step"] = Field(
        default="auto",
        description=f"event (exact), step (fast), or auto: event up to {_MAX_EXACT_NODES} nodes",
    )
    step: _Time = Field(default=20e-12, description="time step of the step engine, s")
    warm_up: float = Field(
        default=0.2e-6, ge=0, le=1e-4, description="simulated before a record starts, s"
    )

    @property
    def low_level(self) -> float:
        """Logic low at the scope, in volts."""
        return self.offset

    @property
    def high_level(self) -> float:
        """Logic high at the scope, in volts."""
        return self.offset + self.pad_voltage * float(10 ** (-self.attenuation / 20))

    def is_exact(self, nodes: int) -> bool:
        """Whether a network of this size runs on the event engine."""
        return nodes <= _MAX_EXACT_NODES if self.engine == "auto" else self.engine == "event"

    @model_validator(mode="after")
    def _check_times(self) -> Self:
        if self.shortest_delay > self.longest_delay:
            raise ValueError("shortest_delay is above longest_delay")
        if self.engine == "event":
            return self
        means = (self.gate_lag, self.readout_lag) if self.readout_stages else (self.gate_lag,)
        lags = [mean * (1 + side * self.gate_spread) for mean in means for side in (-1, 1)]
        finest = max(1e-12, max(lags) / _STEPS_IN_LAG[1], self.longest_delay / _MAX_STEPS_IN_WIRE)
        coarsest = min(min(lags) / _STEPS_IN_LAG[0], self.shortest_delay)
        if not finest <= self.step <= coarsest:
            mend = f"set it from {finest:.3g} to {coarsest:.3g} s, or " if finest < coarsest else ""
            raise ValueError(
                f"step is {self.step:g} s, which does not suit these lags and delays; "
                f"{mend}set engine to event"
            )
        return self
