"""How much of the pumping a river supplies (Theis 1941; Glover and Balmer 1954), in any model."""

import math
from functools import partial

import numpy as np

from aforo.hydraulics import river_share, steady_response, unit_response
from aforo.types import Floats, Progress, no_progress
from aforo.wellfield.boundaries import Boundary
from aforo.wellfield.field import Source, WellField, seen_from_outside
from aforo.wellfield.superposition import exact_sum, reservoir_sum, reservoirs_for

_EXACT_LAGS = 400
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(32)
# A five-point derivative by ln r.
_SHIFTS = 0.02 * np.array([-2, -1, 1, 2])
_SLOPE = np.array([1, -8, 8, -1]) / (12 * 0.02)


def river_flow(
    field: WellField, river: Boundary, times: Floats, progress: Progress = no_progress
) -> Floats:
    """The flow [m³/d] that the wells take from `river`, or keep from reaching it."""
    steady, flow = np.isinf(times), np.zeros(len(times))
    moments = times[~steady]
    reservoirs = reservoirs_for(field, moments.max(initial=0))
    for done, source in enumerate(field.sources):
        progress(done / len(field.sources))
        respond = partial(_share, field, river, source)
        if len(source.changes[0]) * len(moments) <= _EXACT_LAGS:
            flow[~steady] += exact_sum(respond, source, moments)[0]
        else:
            flow[~steady] += reservoir_sum(respond(reservoirs.lags), reservoirs, source, moments)[0]
        if steady.any():
            flow[steady] += source.schedule.rates[-1] * respond(np.array([math.inf]))[0]
    return flow


def _share(field: WellField, river: Boundary, source: Source, lags: Floats) -> Floats:
    """One row: the river's share of a steady rate, at each of `lags` [d] after it starts."""
    layout, distance = field.layout, float(river.depth(source.position))
    other = next((line for line in layout.boundaries if line is not river), None)
    if layout.width is not None:
        # Each image draws across the line half of what it would draw from a river there.
        images = layout.images(source.position, field.reach(lags.max()))
        depths = river.depth(images.positions)
        each = river_share(field.aquifer, source.well, np.abs(depths)[:, None], lags)
        return (images.strengths * np.sign(depths) / 2)[None] @ each
    if other is not None and other.is_river:
        return _share_in_a_fork(field, source, distance, float(other.depth(source.position)), lags)
    # A barrier at right angles only folds back the half of the river that it cuts off.
    return river_share(field.aquifer, source.well, distance, lags)[None]


def _share_in_a_fork(
    field: WellField, source: Source, distance: float, to_other: float, lags: Floats
) -> Floats:
    """Between two rivers at right angles, by Darcy's law along the bank.

    The other river's images leave what a lone river would give within `to_other` [m] of its point
    nearest the well: 4T ∫ −(ds/d ln r) dθ, with r = d cosh v and dθ = dv / cosh v.
    """
    aquifer, well = field.aquifer, seen_from_outside(source.well)
    span = math.asinh(to_other / distance)
    stretch = np.cosh(span * (_NODES + 1) / 2)
    distances = np.outer(distance * stretch, np.exp(_SHIFTS)).reshape(-1, 1)
    weights = -2 * aquifer.transmissivity * span * np.outer(_WEIGHTS / stretch, _SLOPE)
    if math.isinf(lags[0]):
        return weights.reshape(1, -1) @ steady_response(aquifer, well, distances, with_river=True)
    return weights.reshape(1, -1) @ unit_response(aquifer, well, distances, lags)
