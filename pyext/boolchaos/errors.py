"""Errors that a user can act on. Commands and jobs show them as one message, with no traceback."""


class BoolchaosError(Exception):
    """Something outside the program is wrong. The message names it and the cause."""


class InputError(BoolchaosError, ValueError):
    """A file, setting or argument cannot be used as given."""


def describe(error: BoolchaosError | OSError) -> str:
    """The error as a user should read it."""
    if isinstance(error, OSError) and error.strerror:
        return f"{error.filename}: {error.strerror}" if error.filename else error.strerror
    return str(error)
