"""The `fpga` section of the config."""

from boolchaos.section import Section


class FpgaSettings(Section):
    """The board, and the tools that build for it."""

    board: str = "de2-115"
