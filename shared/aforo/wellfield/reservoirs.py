"""Long schedules at many times, at a cost that grows as steps plus times and not as their product.

Any response to a step is close to a sum Σ c (1 − exp(−t/τ)) over fixed time constants τ. Each term
is a linear reservoir, whose level follows the rate with a delay: τ y' = Q − y. So the response to a
whole schedule is Σ c y, and y needs no memory beyond its value at the last change of rate.
"""

import math
from functools import cached_property, lru_cache

import numpy as np

from aforo.hydraulics import Schedule
from aforo.types import Floats

SHORTEST_LAG = 1e-6  # d: a change of rate that is any younger counts as this old

# With these, every model's response is met within a millionth of Q/(4πT).
_STEP = 0.25  # in ln τ
_SAMPLE_STEP = 1 / 6  # in ln t
_CUTOFF = 1e-10  # of singular values


class Reservoirs:
    """A step response's values at `lags` [d], times `fit`, are its coefficients c."""

    def __init__(self, last_log: int) -> None:
        first_log = math.log(SHORTEST_LAG)
        self.lags = np.exp(np.arange(first_log - 1, last_log + 1, _SAMPLE_STEP))
        self.decays = np.exp(-np.arange(first_log - 3, last_log + 4, _STEP))  # 1/τ

    @cached_property
    def fit(self) -> Floats:
        return np.linalg.pinv(-np.expm1(-np.outer(self.decays, self.lags)), _CUTOFF)

    @staticmethod
    def up_to(longest_lag: float) -> "Reservoirs":
        return _reservoirs(math.ceil(math.log(max(longest_lag, 1))))


_reservoirs = lru_cache(maxsize=32)(Reservoirs)


class Levels:
    """The reservoirs' levels [m³/d] under one schedule."""

    def __init__(self, reservoirs: Reservoirs, schedule: Schedule) -> None:
        self._decays = reservoirs.decays
        # Step 0 is the rest before the schedule.
        self._starts = np.array([schedule.starts[0] - 1, *schedule.starts])
        self._rates = np.array([0.0, *schedule.rates])
        # How far each level is from the rate, at the start of each step.
        self._gaps = np.zeros((len(self._starts), len(self._decays)))
        self._gaps[1:] = np.exp(-np.outer(np.diff(self._starts), self._decays))
        for step, change in enumerate(np.diff(self._rates), start=1):
            self._gaps[step] = self._gaps[step] * self._gaps[step - 1] + change

    def at(self, times: Floats) -> Floats:
        """By time and reservoir. The instant of a change belongs to the rate before it."""
        steps = np.searchsorted(self._starts[1:], times)
        levels = np.outer(np.maximum(times - self._starts[steps], SHORTEST_LAG), -self._decays)
        np.maximum(levels, -50, out=levels)  # numbers that underflow are slow
        np.exp(levels, out=levels)
        levels *= self._gaps[steps]
        return np.subtract(self._rates[steps, None], levels, out=levels)
