"""Errors that a user can act on. Commands and jobs show them as one message, with no traceback."""


class BoolchaosError(Exception):
    """A problem with a file, setting, tool or instrument. The message names it and the cause.

    Examples
    --------
    >>> from boolchaos import BoolchaosError, read_waveform
    >>> try:
    ...     read_waveform("missing.wfm")
    ... except (BoolchaosError, OSError) as error:
    ...     print("missing.wfm" in str(error))
    True
    """


class InputError(BoolchaosError, ValueError):
    """A file, setting or argument cannot be used as given."""


def describe(error: BoolchaosError | OSError) -> str:
    """Return the message that a user should see for an error."""
    if isinstance(error, OSError) and error.strerror:
        return f"{error.filename}: {error.strerror}" if error.filename else error.strerror
    return str(error)
