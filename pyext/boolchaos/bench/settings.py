"""The `bench` section of the config."""

from typing import Literal

from boolchaos.section import Section


class BenchSettings(Section):
    """Where waveforms come from."""

    kind: Literal["virtual", "lab", "files"] = "virtual"
