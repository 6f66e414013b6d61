"""Progress through work that comes in parts."""

from aforo.types import Progress


def stage(progress: Progress, number: float, count: float) -> Progress:
    """The progress of part `number`, from 0, of `count` equal parts.

    >>> stage(print, 1, 4)(0.5)
    0.375
    """
    return lambda share: progress((number + share) / count)
