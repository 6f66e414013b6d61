"""Superposition in time as a fixed linear map, from a unit response to the readings."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from aforo.interpretation.field_test import ObservedWell, PumpedWell
from aforo.interpretation.heartbeat import Heartbeat, no_heartbeat
from aforo.types import Floats

Indices = NDArray[np.intp]

# Past this many pairs of a reading and a change of rate, a well's response is tabulated in log
# time and interpolated, which is good to a few parts in a million.
_MOST_PAIRS = 300
_TABLE_STEP = math.log(10) / 20
_PAIRS_AT_ONCE = 500_000


@dataclass(frozen=True, eq=False)
class Superposition:
    """One pumped well's share of every reading.

    The unit response is needed at some nodes: each a `lag` [d] at the `distance` [m] and in the
    screen of the observed well numbered `observer`. `total` sums it into the readings.
    """

    lag: Floats
    distance: Floats
    observer: Indices
    _reading: Indices
    _node: Indices
    _weight: Floats
    _count: int

    @classmethod
    def of(
        cls,
        pumped: PumpedWell,
        observed: tuple[ObservedWell, ...],
        heartbeat: Heartbeat = no_heartbeat,
    ) -> "Superposition":
        events = np.array(pumped.events()).reshape(-1, 2)
        parts = []
        readings = nodes = 0
        for number, well in enumerate(observed):
            heartbeat()
            lag, reading, node, weight = _terms(events, well.time)
            parts.append((lag, np.full(lag.size, number), reading + readings, node + nodes, weight))
            readings, nodes = readings + well.time.size, nodes + lag.size
        lag, observer, reading, node, weight = map(np.concatenate, zip(*parts, strict=True))
        distance = np.array([well.distance_to(pumped) for well in observed])[observer]
        return cls(lag, distance, observer, reading, node, weight, readings)

    def total(self, response: Floats) -> Floats:
        sums = np.bincount(self._reading, self._weight * response[self._node], self._count)
        return sums.astype(float, copy=False)


def _terms(events: Floats, time: Floats) -> tuple[Floats, Indices, Indices, Floats]:
    """The nodes' lags, then the reading, node and weight of each term of the sums."""
    if len(events) > 1 and len(events) * time.size > _MOST_PAIRS:
        first, weights = table_weights(events, time, _TABLE_STEP)
        reading, node = np.nonzero(weights)
        lag = np.exp((first + np.arange(weights.shape[1])) * _TABLE_STEP)
        return lag, reading, node, weights[reading, node]
    reading, event = np.nonzero(time[:, None] > events[:, 0])
    return time[reading] - events[event, 0], reading, np.arange(event.size), events[event, 1]


def table_weights(events: Floats, time: Floats, step: float) -> tuple[int, Floats]:
    """`first` and a matrix that superposes a response tabulated at ln(lag) = (first + j) step.

    `events` has a row (time, size) for each change. The interpolation is cubic.
    """
    latest = np.searchsorted(events[:, 0], time) - 1
    felt = latest >= 0
    if not felt.any():
        return 0, np.zeros((time.size, 1))
    first = math.floor(math.log((time - events[latest, 0])[felt].min()) / step) - 2
    width = math.floor(math.log(time[-1] - events[0, 0]) / step) + 4 - first
    weights = np.zeros(time.size * width)
    at_once = max(_PAIRS_AT_ONCE // time.size, 1)
    for start in range(0, len(events), at_once):
        times, sizes = events[start : start + at_once].T
        reading, event = np.nonzero(time[:, None] > times)
        position = np.log(time[reading] - times[event]) / step - first
        node = position.astype(np.intp)
        x = position - node
        outer, inner = x * (x - 1) / 6, (x + 1) * (x - 2) / 2
        shares = np.array([outer * (2 - x), inner * (x - 1), -inner * x, outer * (x + 1)])
        cells = reading * width + node + np.arange(-1, 3)[:, None]
        weights += np.bincount(cells.ravel(), (shares * sizes[event]).ravel(), weights.size)
    return first, weights.reshape(time.size, width)
