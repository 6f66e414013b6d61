"""Drawdown in time and in the steady state.

Distances, times and screens broadcast against each other. A distance within the well's radius is
inside the well. `rough` trades digits for speed, for the first steps of a search.
"""

import math

import numpy as np
from numpy.typing import ArrayLike

from aforo.errors import InputError
from aforo.hydraulics.aquifer import Aquifer
from aforo.hydraulics.closed_forms import ClosedForm
from aforo.hydraulics.evaluation import EARLIEST, PRECISIONS, Evaluation
from aforo.hydraulics.places import Screens, checked_distance, number_spans, pumped_span
from aforo.hydraulics.radial import cone, river_inflow
from aforo.hydraulics.well import WHOLE, Schedule, Well
from aforo.types import Floats

_LATEST = 1e100  # [d]
_TERMS_AT_ONCE = 1_000_000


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
    [7.6513, 3.1124]
    """
    distance, time = checked_distance(well, distance), _checked_time(time)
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
    evaluation = Evaluation(aquifer, well, cone, checked_distance(well, distance), screen, rough)
    return _scale(aquifer) * evaluation.at(_checked_time(time), is_step=False)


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
    total, gross, floor = np.zeros(shape), np.zeros(shape), 0.0
    count = max(1, _TERMS_AT_ONCE // max(total.size, 1))
    for first in range(0, len(changes), count):
        starts, steps = changes[first : first + count].swapaxes(0, 1)
        response, floor = _step(aquifer, well, distance, time - starts, screen, rough)
        terms = steps * response
        total += terms.sum(axis=0)
        gross += abs(terms).sum(axis=0)
    if len(changes) > 1:  # late in recovery the terms cancel, but their errors do not
        noise = floor * (10 * gross + _scale(aquifer) * max(map(abs, schedule.rates)))
        total[abs(total) < np.minimum(noise, gross / 2)] = 0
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
    evaluation = Evaluation(aquifer, well, cone, checked_distance(well, distance), screen)
    return _scale(aquifer) * evaluation.steady()


def river_share(aquifer: Aquifer, well: Well, distance: ArrayLike, time: ArrayLike) -> Floats:
    """The share of a constant rate that a straight river at `distance` [m] gives at `time` [d].

    An infinite time is the steady state. For `theis` this is erfc(√u) (Glover and Balmer 1954).
    """
    bank = np.maximum(np.asarray(distance, float), np.nextafter(well.radius or 1e-9, math.inf))
    evaluation = Evaluation(aquifer, well, river_inflow, checked_distance(well, bank))
    is_steady = np.asarray(time, float) == math.inf
    share = evaluation.at(_checked_time(np.where(is_steady, 0, time)), is_step=True)
    if is_steady.any():
        share = np.where(is_steady, evaluation.steady(), share)
    return np.minimum(share, 1)


def _scale(aquifer: Aquifer) -> float:
    return 1 / (2 * math.pi * aquifer.transmissivity)


def _checked_time(time: ArrayLike) -> Floats:
    given = np.asarray(time, float)
    if not (abs(given) <= _LATEST).all():
        raise InputError("A time must be finite. For the steady state, ask for that.", "times")
    return given


def _step(
    aquifer: Aquifer, well: Well, distance: Floats, time: Floats, screen: Screens, rough: bool
) -> tuple[Floats, float]:
    """The unit response at checked distances and times, and the floor of its precision."""
    form = closed_form_for(aquifer, well)
    if form is None:
        evaluation = Evaluation(aquifer, well, cone, distance, screen, rough)
        return _scale(aquifer) * evaluation.at(time, is_step=True), evaluation.floor
    if screen is not None:  # all depths are alike, but a screen must still be in the aquifer
        distance = np.broadcast_arrays(distance, number_spans(aquifer, WHOLE, screen)[1])[0]
    found = form.response(aquifer.parameters, np.maximum(distance, well.radius or 0), time)
    if well.skin:
        found = np.maximum(found + (distance == 0) * well.skin * _scale(aquifer), 0)
    return np.where(time > EARLIEST, found, 0.0), PRECISIONS[False, False].floor
