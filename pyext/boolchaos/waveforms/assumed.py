"""The units that a user gives for files that do not state theirs."""

from dataclasses import dataclass, replace

from boolchaos.errors import InputError
from boolchaos.waveforms.formats import units
from boolchaos.waveforms.waveform import Origin, Waveform


@dataclass(frozen=True)
class Assumed:
    """The units of the times and of the samples. None leaves the choice to the reader."""

    time_unit: str | None = None
    unit: str | None = None

    def __post_init__(self) -> None:
        if self.time_unit is not None and units.of_seconds(str(self.time_unit)) is None:
            raise InputError(f"the time unit {self.time_unit!r} is not s, ms, us, ns, ps or fs")
        if self.unit is not None and units.of_volts(str(self.unit)) is None:
            raise InputError(f"the unit {self.unit!r} is not V, mV, uV or kV")

    def apply(self, found: Waveform) -> Waveform:
        """Replace the reader's guesses with the given units, and warn of any doubtful one left."""
        origin, notes = found.origin, list(found.notes)
        if (guess := origin.time_guess) and found.dt:
            if (power := units.of_seconds(self.time_unit or "")) is None:
                notes.append(guess.note)
            else:
                found = replace(found, dt=units.scaled(found.dt, power - guess.power))
                origin = replace(origin, interval=f"the times, given to be in {self.time_unit}")
        if guess := origin.unit_guess:
            if (power := units.of_volts(self.unit or "")) is None:
                notes.append(guess.note)
            else:
                gain, offset = (
                    units.scaled(x, power - guess.power) for x in (found.gain, found.offset)
                )
                found = replace(found, gain=gain, offset=offset, unit="V")
                origin = replace(origin, unit=f"given as {self.unit}")
        return replace(found, notes=tuple(filter(None, notes)), origin=origin)

    def unused(self, origin: Origin) -> list[str]:
        """Return a note for each given unit that the file left no room for."""
        notes = []
        if self.time_unit and origin.time_guess is None:
            notes.append(
                f"did not use the time unit {self.time_unit}: it has no times without a unit"
            )
        if self.unit and origin.unit_guess is None:
            notes.append(f"did not use the unit {self.unit}: the unit comes from {origin.unit}")
        return notes
