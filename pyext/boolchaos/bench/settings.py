"""The `bench` section of the config."""

from typing import Annotated, Literal, Self

from pydantic import Field, field_validator, model_validator

from boolchaos.core.section import Section
from boolchaos.errors import InputError

BUILT_IN_DRIVER = "tektronix"
PASSWORD_VARIABLE = "BOOLCHAOS_SCOPE_PASSWORD"

Transfer = Literal["tekhsi", "curve"]

_Channel = Annotated[int, Field(ge=1, le=8)]
_Port = Annotated[int, Field(ge=1, le=65_535)]
_DIVISIONS = 10


class Inputs(Section):
    """How the board is wired to the scope. The defaults suit 2.5 V outputs attenuated by 10 dB."""

    channels: tuple[_Channel, _Channel] = Field(
        default=(1, 2), description="scope channels of the board's outputs A and B"
    )
    trigger_channel: _Channel = Field(default=3, description="scope channel of the trigger output")
    scale: float = Field(
        default=0.125, ge=1e-3, le=1, description="volts per division; the screen has ten divisions"
    )
    offset: float = Field(
        default=0.4, ge=-10, le=10, description="volts at the centre of the screen"
    )
    trigger_level: float = Field(default=0.25, ge=-10, le=10, description="trigger level in volts")

    @property
    def screen(self) -> tuple[float, float]:
        """The volts at the bottom and at the top of the screen."""
        half = self.scale * _DIVISIONS / 2
        return self.offset - half, self.offset + half

    @model_validator(mode="after")
    def _check(self) -> Self:
        if len({*self.channels, self.trigger_channel}) < 3:
            raise ValueError("channels and trigger_channel must be three different channels")
        if abs(self.trigger_level - self.offset) > self.scale * _DIVISIONS / 2:
            raise ValueError("trigger_level is off the screen, which spans offset ± 5 × scale")
        return self

    def without_trigger(self) -> "Inputs":
        """Return these inputs with a fixed trigger, which cannot change a simulated sample."""
        free = next(number for number in (3, 2, 1) if number not in self.channels)
        return self.model_copy(update={"trigger_channel": free, "trigger_level": self.offset})


class BoardSettings(Section):
    """How to reach the board."""

    port: str | None = Field(
        default=None,
        min_length=1,
        description="serial port, such as /dev/ttyUSB0, or a pyserial URL",
    )
    program: bool = Field(
        default=True, description="build and load each design; false if you load it yourself"
    )
    timeout: float = Field(default=0.5, gt=0, le=60, description="seconds to wait for a reply")


class ScopeSettings(Section):
    """How to reach the scope."""

    driver: str = Field(
        default=BUILT_IN_DRIVER,
        min_length=1,
        description="tektronix, or the name of an entry point in the group boolchaos.scopes",
    )
    options: dict[str, str] = Field(
        default_factory=dict, description="settings of another vendor's driver"
    )
    transfer: Transfer = Field(default="tekhsi", description="how samples leave a Tektronix scope")
    host: str | None = Field(default=None, description="the scope's name or IPv4 address")
    scpi_port: _Port | None = Field(
        default=4000, description="port of the scope's socket server; null for VXI-11"
    )
    data_port: _Port = Field(
        default=5000, description="port of the scope's high-speed interface (TekHSI)"
    )
    certificate: str | None = Field(
        default=None, min_length=1, description="the scope's PEM file, if TekHSI uses TLS"
    )
    username: str = Field(
        default="Tektronix",
        description=f"TekHSI user name; the password is read from ${PASSWORD_VARIABLE}",
    )
    timeout: float = Field(
        default=10.0, gt=0, le=600, description="seconds to wait for an answer or a trigger"
    )

    @field_validator("host")
    @classmethod
    def _check_host(cls, host: str | None) -> str | None:
        # The host becomes part of a VISA resource name and a gRPC target.
        if host is not None and not (
            host.isascii() and all(label.replace("-", "a").isalnum() for label in host.split("."))
        ):
            raise ValueError("should be a bare host name or IPv4 address, with no port or scheme")
        return host


class WatchSettings(Section):
    """The long watch, which takes repeated acquisitions to detect a collapse of the lattice."""

    enabled: bool = Field(default=False, description="make the watch part of every run")
    duration: float = Field(
        default=3600.0, gt=0, le=1e7, description="length of the watch in seconds"
    )
    interval: float = Field(
        default=5.0, ge=0.01, le=600, description="seconds between acquisitions"
    )


class BenchSettings(Section):
    """Where waveforms come from."""

    kind: Literal["virtual", "lab", "files"] = Field(
        default="virtual", description="virtual (the twin), lab (instruments) or files"
    )
    label: str = Field(
        default="",
        max_length=200,
        description="name of a lab data set; a new label starts a new one",
    )
    inputs: Inputs = Inputs()
    board: BoardSettings = BoardSettings()
    scope: ScopeSettings = ScopeSettings()
    attempts: int = Field(default=4, ge=1, le=10, description="maximum attempts per acquisition")
    watch: WatchSettings = WatchSettings()
    virtual_bits: Literal[8, 16] = Field(
        default=8, description="bits per sample of the virtual scope"
    )

    def require_addresses(self) -> None:
        """Raise an error if a lab instrument has no address. Addresses are never guessed."""
        given = {"bench.board.port": self.board.port}
        # Another driver may reach its scope in another way, such as USB.
        if self.scope.driver == BUILT_IN_DRIVER:
            given["bench.scope.host"] = self.scope.host
        missing = [key for key, value in given.items() if value is None]
        if self.kind == "lab" and missing:
            raise InputError(
                f"bench.kind is lab: set {' and '.join(missing)}, in config.yaml or with --set"
            )
