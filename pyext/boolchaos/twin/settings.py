"""The `twin` section of the config."""

from collections.abc import Sequence
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from boolchaos.core.section import Section
from boolchaos.errors import InputError

# The exact engine takes over ten times longer per node. Up to this size, that is 1 to 2 s.
_MAX_EXACT_NODES = 64
# Fewer steps distort the pulses. With more steps, the change per step is too small for 16 bits.
_MIN_STEPS_PER_TIME_CONSTANT = 5
_MAX_STEPS_PER_TIME_CONSTANT = 500
_MAX_STEPS_PER_WIRE = 1000
# This is about 6 GB of edges at the default rate, and 40 times the paper's longest record.
_MAX_NODE_SECONDS = 10.0

_Time = Annotated[float, Field(ge=1e-12, le=1e-7)]


def check_duration(name: str, duration: float, nodes: int) -> None:
    """Raise an error if a duration is not positive, or so long that its unit must be wrong."""
    max_duration = _MAX_NODE_SECONDS / nodes
    if not 1e-12 <= duration <= max_duration:
        raise InputError(
            f"{name} is {duration:g} s; the twin can simulate {nodes} nodes for 1e-12 to "
            f"{max_duration:.3g} s"
        )


class TwinSettings(Section):
    """The physics of the simulated gates, wires and readout: the `twin` section of the config.

    All times are in seconds. In the names of the settings, "lag" means a time constant.

    Attributes
    ----------
    delays : {"random", "routed"}, default "random"
        With "routed", the delays of gates, wires and readout stages come from an iCE40 build, and
        the network must carry them. The settings from `gate_lag` to `readout_lag` are then not
        used, except for `lag_noise`.
    gate_lag : float, default 0.3e-9
        The mean time constant of a lattice gate.
    gate_spread : float, default 0.1
        The maximum relative deviation of a gate or readout time constant from its mean.
    shortest_delay, longest_delay : float, default 0.1e-9 and 0.4e-9
        The range of the wire delays.
    lag_noise : float, default 0
        The relative RMS noise on the gates' time constants, which is redrawn every nanosecond.
    readout_stages : int, default 11
        The number of multiplexer stages between a node and its output pad.
    readout_lag : float, default 0.236e-9
        The mean time constant of a readout stage. `boolchaos calibrate` fits it.
    output_lag : float, default 0.214e-9
        The time constant of the pad. `boolchaos calibrate` fits it.
    pad_voltage : float, default 2.5
        The voltage swing of the pad, in volts.
    attenuation : float, default 10
        The attenuation between the pad and the scope, in decibels.
    offset : float, default 0
        The low level at the scope, in volts.
    scope_noise : float, default 0.004
        The RMS noise of the scope, in volts.
    engine : {"auto", "event", "step"}, default "auto"
        "event" is exact and "step" is fast. "auto" uses "event" for up to 64 nodes.
    step : float, default 20e-12
        The time step of the step engine.
    warm_up : float, default 0.2e-6
        The time that is simulated before a record starts.
    low_level, high_level : float
        The two logic levels at the scope, in volts (read-only).

    Raises
    ------
    ValueError
        If a setting is unknown or out of range, or `step` does not suit the other times.

    Examples
    --------
    >>> from boolchaos.twin.settings import TwinSettings
    >>> twin = TwinSettings(pad_voltage=3.3, attenuation=20)
    >>> print(f"{twin.high_level:.2f} V")
    0.33 V
    """

    delays: Literal["random", "routed"] = Field(
        default="random", description="random, or routed: from the iCE40 build"
    )
    gate_lag: _Time = Field(default=0.3e-9, description="the mean time constant of a gate, s")
    gate_spread: float = Field(
        default=0.1, ge=0, le=0.9, description="the maximum relative spread of time constants"
    )
    shortest_delay: _Time = Field(default=0.1e-9, description="the minimum wire delay, s")
    longest_delay: _Time = Field(default=0.4e-9, description="the maximum wire delay, s")
    lag_noise: float = Field(
        default=0.0, ge=0, le=0.5, description="relative RMS noise on gate time constants"
    )
    readout_stages: int = Field(
        default=11, ge=0, le=64, description="the number of stages between a node and its pad"
    )
    readout_lag: _Time = Field(
        default=0.236e-9, description="the mean time constant of a readout stage, s"
    )
    output_lag: _Time = Field(default=0.214e-9, description="the time constant of the pad, s")
    pad_voltage: float = Field(
        default=2.5, ge=0.1, le=10, description="the voltage swing of the pad, V"
    )
    attenuation: float = Field(
        default=10.0, ge=0, le=60, description="the loss before the scope, dB"
    )
    offset: float = Field(default=0.0, ge=-10, le=10, description="the low level at the scope, V")
    scope_noise: float = Field(default=0.004, ge=0, le=1, description="RMS noise of the scope, V")
    engine: Literal["auto", "event", "step"] = Field(
        default="auto",
        description=f"event (exact), step (fast), or auto: event up to {_MAX_EXACT_NODES} nodes",
    )
    step: _Time = Field(default=20e-12, description="time step of the step engine, s")
    warm_up: float = Field(
        default=0.2e-6, ge=0, le=1e-4, description="the time simulated before a record starts, s"
    )

    @property
    def low_level(self) -> float:
        """The low logic level at the scope, in volts."""
        return self.offset

    @property
    def high_level(self) -> float:
        """The high logic level at the scope, in volts."""
        return self.offset + self.pad_voltage * float(10 ** (-self.attenuation / 20))

    def is_exact(self, nodes: int) -> bool:
        """Return whether a network of this size runs on the exact (event) engine.

        Parameters
        ----------
        nodes : int
            The number of nodes in the network.

        Returns
        -------
        bool
            True for the event engine, and False for the step engine.
        """
        return nodes <= _MAX_EXACT_NODES if self.engine == "auto" else self.engine == "event"

    @model_validator(mode="after")
    def _check_times(self) -> Self:
        if self.shortest_delay > self.longest_delay:
            raise ValueError("shortest_delay must not be above longest_delay")
        if self.engine != "event" and self.delays == "random":
            means = [self.gate_lag]
            if self.readout_stages:
                means.append(self.readout_lag)
            extremes = min(means) * (1 - self.gate_spread), max(means) * (1 + self.gate_spread)
            check_step(self.step, extremes, (self.shortest_delay, self.longest_delay))
        return self


def check_step(step: float, time_constants: Sequence[float], delays: Sequence[float]) -> None:
    """Raise an error unless the step engine can simulate these times with this step."""
    min_step = max(
        1e-12, max(time_constants) / _MAX_STEPS_PER_TIME_CONSTANT, max(delays) / _MAX_STEPS_PER_WIRE
    )
    max_step = min(min(time_constants) / _MIN_STEPS_PER_TIME_CONSTANT, *delays)
    if not min_step <= step <= max_step:
        advice = "set engine to event"
        if min_step < max_step:
            advice = f"set it between {min_step:.3g} and {max_step:.3g} s, or {advice}"
        raise InputError(
            f"step is {step:g} s, which does not suit these time constants and delays; {advice}"
        )
