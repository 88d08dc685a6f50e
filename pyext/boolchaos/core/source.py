"""The data source of a result. Every table and figure names one."""

from enum import StrEnum


class Source(StrEnum):
    """The origin of data, in the words that a reader sees."""

    VIRTUAL = "virtual (simulated)"
    ROUTED = "virtual (simulated), uncalibrated prediction"  # the twin with a build's delays
    LAB = "lab (measured)"
    FILES = "files (imported)"
    COMPUTED = "computed (no waveforms)"

    @property
    def is_simulated(self) -> bool:
        """Whether the data come from the twin."""
        return self in (Source.VIRTUAL, Source.ROUTED)

    @classmethod
    def of_twin(cls, routed: bool) -> "Source":
        """Return the source of the twin's results, with or without a build's delays."""
        return cls.ROUTED if routed else cls.VIRTUAL

    @classmethod
    def of_bench(cls, kind: str) -> "Source":
        """Return the source for a value of `bench.kind`."""
        return cls[kind.upper()]
