"""Each well's drawdown at one time, as a table in ln r².

At one time a well's drawdown depends on distance alone, whatever the model and however many steps
its schedule has. So the model is asked a few hundred times, and the cells of a map look it up.
"""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from aforo.hydraulics import Aquifer, Schedule, Well, steady_response, unit_response
from aforo.types import Floats, Progress, no_progress
from aforo.wellfield import lagrange
from aforo.wellfield.field import AXIS_RADIUS, seen_from_outside

Indices = NDArray[np.intp]

# Both steps keep the error under a millionth of Q/(4πT).
_STEP = 0.1  # in ln r²
_TIME_STEP = 0.2  # in ln t


@dataclass(frozen=True)
class Profiles:
    """Row w of `samples` is well w's drawdown [m] at ln r² = `starts[w]` + k × step.

    Within its radius a well has the drawdown at its face: a map shows the aquifer, and so leaves
    out the losses inside a well.
    """

    radii: Floats
    starts: Floats
    samples: Floats

    @cached_property
    def _cubics(self) -> Floats:
        """Four rows of coefficients, highest power first: a column for each well and interval."""
        from scipy.interpolate import CubicSpline

        spline = CubicSpline(np.arange(self.samples.shape[1]), self.samples, axis=1)
        return spline.c.transpose(0, 2, 1).reshape(4, -1)

    def at(self, well: Indices, distance_squared: Floats) -> Floats:
        """Drawdown [m]. `well` broadcasts against `distance_squared` [m²]."""
        interval, fraction = self._locate(well, distance_squared)
        total = self._cubics[0].take(interval)
        for coefficients in self._cubics[1:]:
            total *= fraction
            total += coefficients.take(interval)
        return total

    def slope(self, well: Indices, distance_squared: Floats) -> Floats:
        """The derivative of drawdown [m] by ln r²."""
        interval, fraction = self._locate(well, distance_squared)
        cube, square, linear = self._cubics[:3].take(interval, axis=1)
        return ((3 * cube * fraction + 2 * square) * fraction + linear) / _STEP

    def _locate(self, well: Indices, distance_squared: Floats) -> tuple[Indices, Floats]:
        intervals = self.samples.shape[1] - 1
        position = np.maximum(distance_squared, self.radii[well] ** 2)
        np.log(position, out=position)
        position -= self.starts[well]
        position *= 1 / _STEP
        np.minimum(position, intervals - 1, out=position)
        interval = position.astype(np.intp)
        position -= interval
        interval += well * intervals
        return interval, position


def tabulate(
    aquifer: Aquifer,
    wells: Sequence[Well],
    schedules: Sequence[Schedule],
    time: float,
    farthest: float,
    progress: Progress = no_progress,
) -> Profiles:
    """The profiles at `time` [d], averaged over the aquifer's depth, out to `farthest` [m].

    An infinite time is the steady state. Without leakage it has a meaning only in a sum with the
    images of a river.
    """
    radii = np.array([well.radius or AXIS_RADIUS for well in wells])
    count = math.ceil(2 * math.log(farthest / radii.min()) / _STEP)
    starts, samples = np.empty(len(wells)), np.empty((len(wells), count))
    alike: dict[Well, list[int]] = defaultdict(list)
    for number, well in enumerate(wells):
        alike[seen_from_outside(well)].append(number)
    for done, (well, numbers) in enumerate(alike.items()):
        progress(done / len(alike))
        radius = radii[numbers].min()
        distances = radius * np.exp(_STEP / 2 * np.arange(count))
        distances[0] *= 1 + 1e-12  # on the face, and not inside the well
        pumping = [schedules[number] for number in numbers]
        if time == math.inf:
            rates = [float(schedule.rate_at(time)) for schedule in pumping]
            response = steady_response(aquifer, well, distances, with_river=True)
            samples[numbers] = np.outer(rates, response)
        else:
            elapsed, changes = _changes_by_elapsed_time(pumping, time)
            samples[numbers] = changes @ unit_response(aquifer, well, distances, elapsed[:, None])
        starts[numbers] = 2 * math.log(radius)
    return Profiles(radii, starts, samples)


def _changes_by_elapsed_time(schedules: list[Schedule], time: float) -> tuple[Floats, Floats]:
    """A few elapsed times [d], and a row for each schedule of its changes of rate at them.

    The response to a step is smooth in ln t. So where the steps are many, each change is shared
    out among the nearest of some evenly spaced times, by the weights that would interpolate them.
    """
    ages, changes, rows = [], [], []
    for row, schedule in enumerate(schedules):
        age, change = time - np.array(schedule.starts), np.diff(schedule.rates, prepend=0.0)
        felt = (age > 0) & (change != 0)
        ages.append(age[felt])
        changes.append(change[felt])
        rows.append(np.full(felt.sum(), row))
    age, shares = np.concatenate(ages)[:, None], np.concatenate(changes)[:, None]
    nodes, weights = lagrange.stencil(np.log(age[:, 0]) / _TIME_STEP)
    if len(np.unique(nodes)) < len(np.unique(age)):
        age, shares = np.exp(nodes * _TIME_STEP), shares * weights
    elapsed, columns = np.unique(age, return_inverse=True)
    matrix = np.zeros((len(schedules), len(elapsed)))
    np.add.at(matrix, (np.concatenate(rows)[:, None], columns.reshape(age.shape)), shares)
    return elapsed, matrix
