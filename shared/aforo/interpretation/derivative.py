"""The smoothed derivative of drawdown by log time, from which a curve's shape is read."""

import numpy as np

from aforo.interpretation.field_test import FieldTest
from aforo.types import Floats

_HALF_WINDOW = 0.35  # in ln t: a third of a decade in all
_CHANGES_AT_ONCE = 500


def log_derivative(test: FieldTest, time: Floats, drawdown: Floats) -> Floats:
    """ds/d ln t [m] at each time, as if the first rate had held; NaN where it cannot be told.

    After a change of rate, ln t gives way to Σ ΔQ ln(t − t_i)/Q_1 (Bourdet, Ayoub and Pirard
    1989), so that a Theis line has the same flat derivative in every step and in recovery. Each
    value is the slope of a line through the readings near it, within its own step.
    """
    changes = sorted(change for pumped in test.pumped for change in pumped.schedule.changes())
    if not changes or not time.size:
        return np.full(time.size, np.nan)
    starts, sizes = np.array(changes).T
    first_rate = sizes[starts == starts[0]].sum() or sizes[0]
    x = np.zeros(time.size)
    for first in range(0, starts.size, _CHANGES_AT_ONCE):
        lag = time[:, None] - starts[first : first + _CHANGES_AT_ONCE]
        x += np.log(np.where(lag > 0, lag, 1)) @ sizes[first : first + _CHANGES_AT_ONCE]

    step = np.maximum(np.searchsorted(starts, time) - 1, 0)
    age = np.log(time - starts[step])
    apart = abs(np.arange(time.size)[:, None] - np.arange(time.size))
    near = (step[:, None] == step) & ((abs(age[:, None] - age) <= _HALF_WINDOW) | (apart <= 1))
    offset = near * (x - (near @ x / near.sum(axis=1))[:, None]) / first_rate
    spread = np.square(offset).sum(axis=1)
    return np.divide(offset @ drawdown, spread, out=np.full(time.size, np.nan), where=spread > 0)
