"""`boolchaos pulses`."""


def pulses() -> None:
    """Not built yet."""
    raise NotImplementedError
