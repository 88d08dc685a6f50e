"""The data source of a result. Every table and figure names one."""

from enum import StrEnum


class Source(StrEnum):
    """The origin of data, in the words that a reader sees."""

    VIRTUAL = "virtual (simulated)"
    LAB = "lab (measured)"
    FILES = "files (imported)"
    COMPUTED = "computed (no waveforms)"

    @classmethod
    def of_bench(cls, kind: str) -> "Source":
        """Return the source for a value of `bench.kind`."""
        return cls[kind.upper()]
