"""Progress for a search whose length is not known beforehand."""

from collections.abc import Callable
from itertools import count

from aforo.types import Progress

# Called between evaluations of a model. It raises to stop the search.
Heartbeat = Callable[[], None]

_BEATS_TO_HALF_WAY = 200


def heartbeat_of(progress: Progress) -> Heartbeat:
    """Reports a share that grows with every beat and never reaches 1."""
    beats = count(_BEATS_TO_HALF_WAY)
    return lambda: progress(1 - _BEATS_TO_HALF_WAY / next(beats))


def no_heartbeat() -> None:
    """The `Heartbeat` of a caller that neither watches nor cancels."""
