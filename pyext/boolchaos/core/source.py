"""What fed a result. Every table and figure carries one of these."""

from enum import StrEnum


class Source(StrEnum):
    """The origin of data, in the words that a reader sees."""

    VIRTUAL = "virtual (simulated)"
    LAB = "lab (measured)"
    FILES = "files (imported)"
    COMPUTED = "computed (no waveforms)"

    @classmethod
    def of_bench(cls, kind: str) -> "Source":
        """The source that goes with a `bench.kind`."""
        return cls[kind.upper()]
