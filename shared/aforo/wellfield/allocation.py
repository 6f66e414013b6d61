"""The greatest total rate that keeps drawdown within its limits: a linear programme.

Drawdown is linear in the rates, so a limit at one place and time is one row of a response matrix.
Rows are added for the times at which the best rates so far break a limit, until none is broken.
Well loss, C Q², is convex, so its tangents are added in the same way (Kelley 1960).
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from aforo.errors import InputError
from aforo.hydraulics import Aquifer, Schedule
from aforo.types import Floats, Progress, no_progress
from aforo.wellfield.field import Place, WellField
from aforo.wellfield.peaks import Peak, find_peaks
from aforo.wellfield.responses import Places
from aforo.wellfield.stages import stage
from aforo.wellfield.superposition import shares_at_own_times, total

_ROUNDS = 40
_TANGENT_ROUNDS = 200
_SLACK = 1e-9  # m


@dataclass(frozen=True)
class Allocation:
    """The wells to size, with what holds them back.

    `bounds` has the least and greatest rate [m³/d] of each, by its index among the field's sources.
    They pump from time 0 to `duration` [d], and the span up to `horizon` is searched for peaks.
    Each of `limits` has a `max_drawdown`.
    """

    field: WellField
    bounds: Mapping[int, tuple[float, float]]
    limits: Sequence[Place]
    duration: float
    horizon: float

    @property
    def least(self) -> Floats:
        return np.array([least for least, _ in self.bounds.values()])

    def pumping(self, rates: Floats, aquifer: Aquifer | None = None) -> WellField:
        """The field with the sized wells at `rates`."""
        sources = list(self.field.sources)
        for index, rate in zip(self.bounds, rates, strict=True):
            sources[index] = replace(sources[index], schedule=Schedule([0], [rate]))
        return WellField(aquifer or self.field.aquifer, tuple(sources), self.field.layout)

    def peaks(
        self, field: WellField, places: Sequence[Place], progress: Progress = no_progress
    ) -> list[Peak]:
        times = np.array([self.duration])
        final = total(field, places, times, progress=stage(progress, 0, 2))
        unlimited = [replace(place, max_drawdown=None) for place in places]  # no need to know when
        return find_peaks(field, unlimited, times, final, self.horizon, stage(progress, 1, 2))

    def solve(self, aquifers: Sequence[Aquifer], progress: Progress = no_progress) -> Floats:
        """The best rates that keep every limit in all `aquifers`, as the least rates must."""
        if not self.limits:
            return np.array([most for _, most in self.bounds.values()], float)
        rows = _Rows(self)
        for aquifer in aquifers:
            rows.add(aquifer, self.limits, np.full(len(self.limits), self.duration))
        for number in range(_ROUNDS):
            # Most problems need a round or two, so each takes half of what is left.
            report = stage(progress, 2 ** (number + 1) - 2, 2 ** (number + 1))
            rates, known = rows.best_rates(), len(rows.room)
            for done, aquifer in enumerate(aquifers):
                self._add_broken(rows, rates, aquifer, stage(report, done, len(aquifers)))
            if rows.excess(rates)[known:].max(initial=0) <= self.pumping(rates).resolution / 10:
                break
        return rows.within_limits(rates)

    def _add_broken(
        self, rows: "_Rows", rates: Floats, aquifer: Aquifer, progress: Progress
    ) -> None:
        field = self.pumping(rates, aquifer)
        if field.only_deepens:
            return
        broken = [
            (place, peak.time)
            for place, peak in zip(
                self.limits, self.peaks(field, self.limits, progress), strict=True
            )
            if peak.drawdown > (place.max_drawdown or 0) - field.resolution
            and not rows.has(aquifer, place, peak.time)
        ]
        if broken:
            places, times = zip(*broken, strict=True)
            rows.add(aquifer, places, np.array(times))


class _Rows:
    """Limits as `responses` @ Q + `losses` @ Q² ≤ `room`, in metres."""

    def __init__(self, allocation: Allocation) -> None:
        self._allocation = allocation
        self._sized = list(allocation.bounds)
        self.responses = self.losses = np.empty((0, len(self._sized)))
        self.room = np.empty(0)
        self._known: set[tuple[Aquifer, Place, float]] = set()

    def has(self, aquifer: Aquifer, place: Place, time: float) -> bool:
        return (aquifer, place, time) in self._known

    def add(self, aquifer: Aquifer, places: Sequence[Place], times: Floats) -> None:
        """A row for each place, at its own time."""
        self._known.update((aquifer, *row) for row in zip(places, times.tolist(), strict=True))
        field = self._allocation.pumping(np.ones(len(self._sized)), aquifer)
        each = shares_at_own_times(field, places, times)
        pumping = (Places.of(field, places).inside[:, None] == self._sized) & (times[:, None] > 0)
        losses = pumping * np.array([field.sources[index].well.well_loss for index in self._sized])
        responses = (each[:, self._sized] - losses).clip(0)
        existing = np.delete(each, self._sized, axis=1).sum(axis=1)
        # A limit that the least rates just meet, within rounding, leaves them possible.
        least = self._allocation.least
        room = np.array([place.max_drawdown for place in places], float) - existing
        self.room = np.append(self.room, np.maximum(room, responses @ least + losses @ least**2))
        self.responses = np.vstack([self.responses, responses])
        self.losses = np.vstack([self.losses, losses])

    def excess(self, rates: Floats) -> Floats:
        return self.responses @ rates + self.losses @ rates**2 - self.room

    def best_rates(self) -> Floats:
        matrix, room = self.responses, self.room
        for _ in range(_TANGENT_ROUNDS):
            rates = self._linear_optimum(matrix, room)
            broken = (self.excess(rates) > 200 * _SLACK) & self.losses.any(axis=1)
            if not broken.any():
                break
            # No well can take the rate at which its loss alone fills the room.
            losses = self.losses[broken]
            ceiling = np.sqrt(self.room[broken] / losses.sum(axis=1))
            touch = np.minimum(rates, ceiling[:, None])
            matrix = np.vstack([matrix, self.responses[broken] + 2 * losses * touch])
            room = np.append(room, self.room[broken] + (losses * touch**2).sum(axis=1))
        return rates

    def within_limits(self, rates: Floats) -> Floats:
        """The rates, drawn towards the least by just enough to undo the solver's rounding."""
        least = self._allocation.least
        at_least, at_rates = self.excess(least), self.excess(rates)
        over = at_rates > _SLACK
        kept = (_SLACK - at_least[over]) / (at_rates - at_least)[over]
        return rates if not over.any() else least + kept.min() * (rates - least)

    def _linear_optimum(self, matrix: Floats, room: Floats) -> Floats:
        from scipy.optimize import linprog

        # In this unit of rate the responses are near 1, as the solver's tolerances assume.
        unit = 4 * math.pi * self._allocation.field.aquifer.transmissivity
        bounds = np.array(list(self._allocation.bounds.values()))
        best = linprog(
            -np.ones(len(bounds)),
            matrix * unit,
            room,
            bounds=bounds / unit,
            options={"primal_feasibility_tolerance": _SLACK},
        )
        if not best.success:
            raise InputError(
                "The limits differ too widely in scale to be solved together. Give each well to "
                "size a `max_rate`.",
                "wells",
            )
        rates = best.x * unit
        for bound in bounds.T:
            rates = np.where(np.isclose(rates, bound, rtol=1e-12, atol=0), bound, rates)
        return rates.clip(*bounds.T)
