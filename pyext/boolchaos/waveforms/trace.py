"""Where one node's waveform is."""

from pydantic import BaseModel


class Trace(BaseModel, frozen=True):
    """`node` counts from 1. Two traces are simultaneous only if they share an `acquisition`."""

    node: int
    acquisition: str
    path: str
    sha256: str
    dt: float | None = None
