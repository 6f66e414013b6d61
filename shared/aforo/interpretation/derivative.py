"""The smoothed derivative of drawdown by log time, from which a curve's shape is read."""

import numpy as np

from aforo.interpretation.field_test import FieldTest
from aforo.types import Floats

_HALF_WINDOW = 0.35  # in ln t: a third of a decade in all
_CHANGES_AT_ONCE = 500


def _changes(test: FieldTest) -> Floats:
    changes = sorted(change for pumped in test.pumped for change in pumped.schedule.changes())
    return np.array(changes).reshape(-1, 2).T


def superposed_log_time(test: FieldTest, time: Floats) -> Floats:
    """Σ ΔQ ln(t − t_i) [m³/d] over the changes so far. In radial flow, s grows as this over 4πT."""
    starts, sizes = _changes(test)
    total = np.zeros(time.size)
    for first in range(0, starts.size, _CHANGES_AT_ONCE):
        lag = time[:, None] - starts[first : first + _CHANGES_AT_ONCE]
        total += np.log(np.where(lag > 0, lag, 1)) @ sizes[first : first + _CHANGES_AT_ONCE]
    return total


def log_derivative(test: FieldTest, time: Floats, drawdown: Floats) -> Floats:
    """ds/d ln t [m] at each time, as if the first rate had held; NaN where it cannot be told.

    After a change of rate, ln t gives way to its superposition, so that a Theis line has the same
    flat derivative in every step and in recovery. Each value is the slope of a line through the
    readings near it, within its own step.
    """
    starts, sizes = _changes(test)
    if not starts.size or not time.size:
        return np.full(time.size, np.nan)
    x = superposed_log_time(test, time) / (sizes[starts == starts[0]].sum() or sizes[0])
    step = np.maximum(np.searchsorted(starts, time) - 1, 0)
    age = np.log(time - starts[step])
    apart = abs(np.arange(time.size)[:, None] - np.arange(time.size))
    near = (step[:, None] == step) & ((abs(age[:, None] - age) <= _HALF_WINDOW) | (apart <= 1))
    offset = near * (x - (near @ x / near.sum(axis=1))[:, None])
    spread = np.square(offset).sum(axis=1)
    return np.divide(offset @ drawdown, spread, out=np.full(time.size, np.nan), where=spread > 0)
