"""Thinning a logger's series in log time, so that late readings do not swamp early ones."""

from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from aforo.interpretation.field_test import FieldTest
from aforo.types import Floats

# Nobody reads a tape this often, so a series read by hand is always fitted whole.
DENSE = 500
_GROUPS_PER_DECADE = 20
_MOST_GROUPS = 1500
_MOST_RESTARTS = 200
_SMALL_CHANGE = 0.1  # of the well's largest change of rate

Groups = NDArray[np.intp]


def groups(test: FieldTest, time: Floats) -> Groups:
    """[start, stop) of each run of readings that is to count as one. None spans a change of rate.

    The runs are equally long in the logarithm of the time since the last large change.
    """
    if time.size <= DENSE:
        return np.arange(time.size)[:, None] + np.array([0, 1])
    restarts = _large_changes(test)
    phase = np.searchsorted(restarts, time) - 1
    decades = np.log10(time - restarts[phase])
    ends = np.flatnonzero(np.diff(phase, prepend=-1, append=-1))
    span = sum(decades[stop - 1] - decades[start] for start, stop in pairwise(ends))
    cell = np.floor(decades * min(_GROUPS_PER_DECADE, _MOST_GROUPS / max(span, 1)))
    if span < 1:  # a short window still needs enough points to show a shape
        cell = np.floor(decades * _GROUPS_PER_DECADE / max(span, 1e-9))
    edges = np.union1d(ends, np.flatnonzero(np.diff(cell)) + 1)
    starts, stops = edges[:-1], edges[1:]

    # Where the rate changes within a cell, keep the part that holds its middle reading.
    changes = np.searchsorted(time, [-np.inf, *test.event_times(), np.inf], side="right")
    part = np.searchsorted(changes, (starts + stops) // 2, side="right")
    return np.column_stack(
        [np.maximum(starts, changes[part - 1]), np.minimum(stops, changes[part])]
    )


def medians(values: Floats, runs: Groups) -> Floats:
    """Unlike a mean, the medians of time and drawdown stay on a bent curve, and ignore spikes."""
    if len(runs) == values.size:
        return values
    return np.array([np.median(values[start:stop]) for start, stop in runs])


def _large_changes(test: FieldTest) -> Floats:
    """The start of pumping, and the times of the changes that start a new transient."""
    shares = []
    for pumped in test.pumped:
        events = pumped.events()
        largest = max((abs(size) for _, size in events), default=0)
        shares += [(-abs(size) / largest, time) for time, size in events]
    large = [time for share, time in sorted(shares)[:_MOST_RESTARTS] if -share >= _SMALL_CHANGE]
    return np.union1d(large, test.event_times()[:1])
