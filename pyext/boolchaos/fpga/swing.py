"""Compare the voltage swing of the board's outputs with the range of the scope."""

from collections.abc import Iterator

from boolchaos.fpga.board import Board

_MIN_SCREEN_SHARE = 0.2  # Below this, an 8-bit scope has about 50 codes for the whole swing.
_GOOD_SCREEN_SHARE = 0.65


def swing_warnings(
    board: Board, attenuation: float, screen: tuple[float, float], trigger_level: float
) -> Iterator[str]:
    """Yield a warning for each way in which the scope's settings do not fit the board's outputs.

    `attenuation` is in dB. `screen` holds the volts at the bottom and top of the scope's screen.
    An output whose voltage the board file does not give is not checked.
    """
    bottom, top = screen
    gain = 10 ** (-attenuation / 20)
    assumed = f"after {attenuation:g} dB of attenuation (twin.attenuation)"
    voltages = {board.voltage_of(pin) for pin in (board.pins.out_a, board.pins.out_b)}
    for voltage in sorted(filter(None, voltages)):
        swing = voltage * gain
        if bottom >= 0 or top <= swing:
            effect = "the waveforms may be clipped"
        elif swing < _MIN_SCREEN_SHARE * (top - bottom):
            effect = "the waveforms will be coarsely quantised"
        else:
            continue
        yield (
            f"the {board.name}'s {voltage:g} V outputs swing from 0 to {swing:.3g} V {assumed}, "
            f"but the scope's screen spans {bottom:.4g} to {top:.4g} V, so {effect}; try "
            f"bench.inputs.scale: {swing / _GOOD_SCREEN_SHARE / 10:.2g} and "
            f"bench.inputs.offset: {swing / 2:.2g}"
        )
    trigger = board.voltage_of(board.pins.trigger)
    if trigger and not 0 < trigger_level < trigger * gain:
        yield (
            f"the {board.name}'s trigger swings from 0 to {trigger * gain:.3g} V {assumed}, so it "
            f"never crosses {trigger_level:g} V; try bench.inputs.trigger_level: "
            f"{trigger * gain / 3:.2g}"
        )
