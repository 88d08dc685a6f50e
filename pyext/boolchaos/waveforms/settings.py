"""The `files` section of the config."""

from typing import Literal

from pydantic import Field

from boolchaos.core.section import Section


class FilesSettings(Section):
    """Saved waveforms, for `bench.kind: files`."""

    path: str | None = Field(
        default=None,
        min_length=1,
        description="a folder of waveforms, or a sample sheet with the columns node, file and "
        "channel; relative to the working folder",
    )
    dt: float | None = Field(
        default=None,
        ge=1e-18,
        le=1e9,
        description="the sample interval in seconds, for files that have no time base",
    )
    time_unit: Literal["s", "ms", "us", "ns", "ps", "fs"] | None = Field(
        default=None, description="the unit of the times, for files that do not state it"
    )
    unit: Literal["kV", "V", "mV", "uV"] | None = Field(
        default=None, description="the unit of the samples, for files that do not state it"
    )
