"""`boolchaos program`."""


def program() -> None:
    """Not built yet."""
    raise NotImplementedError
