"""Ask a scope how far its acquisition has come."""

from boolchaos.bench.errors import TransientError
from boolchaos.bench.tektronix.scpi import Session
from boolchaos.bench.waiting import polls

NO_TRIGGER = (
    "the scope saw no trigger; check the trigger cable, bench.inputs.trigger_channel "
    "and bench.inputs.trigger_level"
)


def is_ready(session: Session) -> bool:
    """Return whether the scope is waiting for a trigger."""
    return session.query("TRIGger:STATE?") == "READY"


def has_stopped(session: Session) -> bool:
    """Return whether the scope has finished its acquisition."""
    return session.query("ACQuire:STATE?") == "0"


def await_stop(session: Session, channels: tuple[int, ...], timeout: float) -> tuple[bool, ...]:
    """Wait until the scope has finished, and return whether each channel clipped.

    An armed scope stops only after a trigger, so this proves that it has taken a new record.
    """
    queries = ["ACQuire:STATE?", *(f"CH{number}:CLIPping?" for number in channels)]
    for _ in polls(timeout):
        state, *clipped = session.query_all(*queries)
        if state == "0":
            if not set(clipped) <= {"0", "1"}:
                raise TransientError(f"the scope answered CLIPping? with {clipped!r:.80}")
            return tuple(answer == "1" for answer in clipped)
    raise TransientError(
        NO_TRIGGER if is_ready(session) else "the scope triggered, but did not finish acquiring"
    )
