"""The `twin` section of the config."""

from boolchaos.section import Section


class TwinSettings(Section):
    """The physics of gates, wires and readout."""
