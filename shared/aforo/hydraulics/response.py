"""Drawdown in time and in the steady state.

Distances, times and screens broadcast against each other. A distance within the well's radius is
inside the well. `rough` trades digits for speed, for the first steps of a search.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from aforo.errors import InputError
from aforo.hydraulics import depth
from aforo.hydraulics.aquifer import Aquifer
from aforo.hydraulics.closed_forms import ClosedForm
from aforo.hydraulics.inversion import Contour, invert
from aforo.hydraulics.kernel import Kernel, Places, needs_modes
from aforo.hydraulics.places import (
    Indices,
    Points,
    Screens,
    checked_distance,
    distinct,
    pumped_span,
)
from aforo.hydraulics.radial import Spread, cone, river_inflow
from aforo.hydraulics.well import WHOLE, Schedule, Well
from aforo.types import Floats


@dataclass(frozen=True)
class _Precision:
    """Below `floor` × Q/(2πT) an answer would show the contour's noise, so it is 0."""

    contour: Contour
    floor: float


# By whether vertical modes are summed, and whether a rough answer will do.
_PRECISIONS = {
    (False, False): _Precision(Contour(34, 1e2, 1.5), 1e-12),
    (False, True): _Precision(Contour(18, 1e3, 1.5), 1e-7),
    (True, False): _Precision(Contour(24, 1e2, depth.CLEARANCE), 1e-9),
    (True, True): _Precision(Contour(12, 1e4, depth.CLEARANCE), 1e-5),
}
_PLACES_AT_ONCE = 256
_TIMES_AT_ONCE = 4096
_TERMS_AT_ONCE = 1_000_000
_TIME_RANGE = (1e-30, 1e30)  # [d]. Nothing has happened before it, and p overflows far outside it


def closed_form_for(aquifer: Aquifer, well: Well) -> ClosedForm | None:
    """The formula that holds outside this well at every depth, if there is one."""
    is_plain = well.casing_radius is None and pumped_span(aquifer, well) == WHOLE
    return aquifer.declaration.closed_form if is_plain else None


def unit_response(
    aquifer: Aquifer,
    well: Well,
    distance: ArrayLike,
    time: ArrayLike,
    screen: Screens = None,
    *,
    rough: bool = False,
) -> Floats:
    """Drawdown [m] per unit rate [m³/d], `time` [d] after the pump starts. It has no well loss.

    >>> aquifer = Aquifer("theis", transmissivity=100, storativity=1e-4)
    >>> (500 * unit_response(aquifer, Well(radius=0.1), [0, 30], 1)).round(4).tolist()
    [7.6513, 3.1125]
    """
    return _step(aquifer, well, distance, time, screen, rough)[0]


def slug_response(
    aquifer: Aquifer,
    well: Well,
    distance: ArrayLike,
    time: ArrayLike,
    screen: Screens = None,
    *,
    rough: bool = False,
) -> Floats:
    """Drawdown [m] per unit volume [m³], `time` [d] after it is taken out all at once."""
    inversion = _Inversion(aquifer, well, checked_distance(well, distance), screen, rough)
    found = inversion.at(_checked_time(time), cone, is_step=False)
    return found / (2 * math.pi * aquifer.transmissivity)


def drawdown(
    aquifer: Aquifer,
    well: Well,
    schedule: Schedule,
    distance: ArrayLike,
    time: ArrayLike,
    screen: Screens = None,
    *,
    rough: bool = False,
) -> Floats:
    """Drawdown [m] at `distance` [m] and `time` [d], summed over the schedule's changes of rate."""
    distance, time = checked_distance(well, distance), _checked_time(time)
    shape = np.broadcast_shapes(distance.shape, time.shape, np.shape(np.asarray(screen, object)))
    changes = np.array(schedule.changes()).reshape(-1, 2, *[1] * len(shape))
    total, noise = np.zeros(shape), np.zeros(shape)
    count = max(1, _TERMS_AT_ONCE // max(total.size, 1))
    for first in range(0, len(changes), count):
        starts, steps = changes[first : first + count].swapaxes(0, 1)
        response, floor = _step(aquifer, well, distance, time - starts, screen, rough)
        total += (steps * response).sum(axis=0)
        noise += floor * (abs(steps) * response).sum(axis=0)
    total[abs(total) <= noise] = 0  # late in recovery the terms cancel, but their errors do not
    if well.well_loss:
        rate = schedule.rate_at(time)
        total += (distance == 0) * well.well_loss * rate * abs(rate)
    return total


def steady_response(
    aquifer: Aquifer,
    well: Well,
    distance: ArrayLike,
    screen: Screens = None,
    *,
    with_river: bool = False,
) -> Floats:
    """Steady drawdown [m] per unit rate [m³/d]. It has no well loss.

    `with_river` promises that the caller sums it over the images of a `constant_head` boundary.
    Without leakage the answer then holds a constant, which cancels in that sum.
    """
    if not (aquifer.declaration.has_steady_state or with_river):
        raise InputError(
            f"`{aquifer.model}` has no steady state: with no leakage and no `constant_head` "
            "boundary, drawdown grows for ever. Ask for a time, or add such a boundary.",
            "times",
        )
    inversion = _Inversion(aquifer, well, checked_distance(well, distance), screen, rough=False)
    return inversion.steady(cone) / (2 * math.pi * aquifer.transmissivity)


def river_share(aquifer: Aquifer, well: Well, distance: ArrayLike, time: ArrayLike) -> Floats:
    """The share of a constant rate that a straight river at `distance` [m] gives at `time` [d].

    An infinite time is the steady state. For `theis` this is erfc(√u) (Glover and Balmer 1954).
    """
    bank = np.maximum(np.asarray(distance, float), np.nextafter(well.radius or 1e-9, math.inf))
    inversion = _Inversion(aquifer, well, checked_distance(well, bank), None, rough=False)
    is_steady = np.asarray(time, float) == math.inf
    share = inversion.at(_checked_time(np.where(is_steady, 0, time)), river_inflow, is_step=True)
    if is_steady.any():
        share = np.where(is_steady, inversion.steady(river_inflow), share)
    return np.minimum(share, 1)


def _checked_time(time: ArrayLike) -> Floats:
    given = np.asarray(time, float)
    if not (abs(given) <= _TIME_RANGE[1]).all():
        raise InputError("A time must be finite. For the steady state, ask for that.", "times")
    return given


def _step(
    aquifer: Aquifer, well: Well, distance: ArrayLike, time: ArrayLike, screen: Screens, rough: bool
) -> tuple[Floats, float]:
    """The unit response, and the share of it that may be noise."""
    distance, time = checked_distance(well, distance), _checked_time(time)
    scale = 1 / (2 * math.pi * aquifer.transmissivity)
    form = closed_form_for(aquifer, well)
    if form is None or screen is not None:
        inversion = _Inversion(aquifer, well, distance, screen, rough)  # checks the screens
        if form is None:
            return scale * inversion.at(time, cone, is_step=True), inversion.precision.floor
        distance = np.broadcast_to(distance, inversion.points.rows.shape)
    found = form.response(aquifer.parameters, np.maximum(distance, well.radius or 0), time)
    if well.skin:
        found = np.maximum(found + (distance == 0) * well.skin * scale, 0)
    return np.where(time > _TIME_RANGE[0], found, 0.0), _PRECISIONS[False, False].floor


class _Inversion:
    """The kernel at a set of points, brought back to time. Drawdowns are in units of Q/(2πT)."""

    def __init__(
        self, aquifer: Aquifer, well: Well, distance: Floats, screen: Screens, rough: bool
    ) -> None:
        pumped = pumped_span(aquifer, well)
        self.points = Points.sort(aquifer, pumped, distance, screen)
        spans = [*self.points.places, *([pumped] if well.casing_radius else [])]
        has_modes = any(needs_modes(aquifer, pumped, span) for span in spans)
        self.precision = _PRECISIONS[has_modes, rough]
        self._kernel = Kernel(aquifer, well, pumped, self.precision.contour.exponent)

    def steady(self, spread: Spread) -> Floats:
        if not self.points.rows.size:
            return np.zeros(self.points.rows.shape)
        blocks = self.points.blocks(_PLACES_AT_ONCE)
        at_rest = np.zeros(1, complex)
        rows = [self._kernel.transfer(at_rest, places, spread)[0] for _, _, places in blocks]
        found = np.concatenate(rows)[:, 0].real
        return np.where(found > self.precision.floor, found, 0.0)[self.points.rows]

    def at(self, time: Floats, spread: Spread, *, is_step: bool) -> Floats:
        """The response to a unit rate from time 0 on, or else to a unit volume at time 0."""
        times, columns = distinct(time)
        rows, columns = np.broadcast_arrays(self.points.rows, columns)
        found = np.zeros(rows.shape)
        if not found.size:
            return found
        for first, end, places in self.points.blocks(_PLACES_AT_ONCE):
            here = (rows >= first) & (rows < end)
            found[here] = self._block(
                places, times, rows[here] - first, columns[here], spread, is_step
            )
        return found

    def _block(
        self,
        places: Places,
        times: Floats,
        rows: Indices,
        columns: Indices,
        spread: Spread,
        is_step: bool,
    ) -> Floats:
        """The response of each pair of a row of `places` and a column of `times`."""
        is_asked = np.zeros(times.size, bool)
        is_asked[columns] = True
        asked = np.flatnonzero(is_asked & (times > _TIME_RANGE[0]))
        found = np.zeros(rows.size)
        for window, p, weights in self.precision.contour.windows(times[asked]):
            transfer, inflow = self._kernel.transfer(p, places, spread)
            weighted = np.vstack(
                [transfer * (weights if not is_step else weights / p), inflow * weights / p]
            )
            for start in range(window.start, window.stop, _TIMES_AT_ONCE):
                some = asked[start : min(start + _TIMES_AT_ONCE, window.stop)]
                table = invert(weighted, p, times[some])
                # While the casing gives most of the water, noise shrinks with the inflow.
                floor = self.precision.floor * abs(table[-1]) / (1 if is_step else times[some])
                table[table <= floor] = 0
                here = (columns >= some[0]) & (columns <= some[-1])
                found[here] = table[rows[here], some.searchsorted(columns[here])]
        return found
