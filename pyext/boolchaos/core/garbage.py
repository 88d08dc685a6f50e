"""Set how often Python's garbage collector runs."""

import gc


def collect_rarely() -> None:
    """Imports create most objects. Searching them takes up to a quarter of a short process."""
    gc.set_threshold(200_000)
