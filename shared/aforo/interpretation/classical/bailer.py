"""Skibitzke (1958): volumes V lifted t ago leave the drawdown s = Σ V/t / (4πT)."""

import math

import numpy as np

from aforo.errors import InputError, Notice
from aforo.interpretation.classical import pumping
from aforo.interpretation.classical.axes import drawdown_on_line
from aforo.interpretation.classical.points import (
    FEWEST,
    Points,
    best_few,
    clear_of_casing,
    require_readings,
    require_signal,
)
from aforo.interpretation.classical.regression import Coefficients, fit_columns
from aforo.interpretation.estimate import ClassicalMethod, Estimate, Line
from aforo.interpretation.field_test import FieldTest, Mask
from aforo.types import Floats, Json

_NAME = "bailer"
# Of rc²/T. A refilling casing departs from 1/t for far longer than it does from Theis's curve:
# by about a twentieth even then.
_CASING_TIMES = 100
_BENT = 0.05  # share of the drawdown
_STARTS = 30


def _estimate(test: FieldTest, _options: Json) -> Estimate:
    if not all(pumped.volumes for pumped in test.pumped):
        raise InputError(
            "`bailer` needs the `volumes` lifted, and this test has a schedule of rates. Use "
            "`theis_recovery` for the time after pumping.",
            "method",
        )
    # The formula takes u as zero, which is truest in the bailed well and fails soon outside it.
    well = min(
        test.observed,
        key=lambda one: (not test.is_pumped(one), min(one.distances.values(), default=0)),
    )
    last = pumping.period_start(test, well.time[-1])
    # Between lifts the casing never refills, so such readings serve only for want of others.
    start = last if (well.time > last).sum() >= 2 else test.event_times()[0]
    points = Points.of(test, [well], ("sum(V/t)", "s"), lambda time: time > start)
    require_readings(points.x.size, 2, _NAME)
    bend = pumping.summed(test, points.time, lambda volume, lag: volume / lag**2)

    def through_origin(keep: Mask) -> Coefficients:
        return fit_columns([points.x[keep]], points.y[keep])

    keep, warnings = clear_of_casing(
        points,
        lambda allowed: _straight_part(points, bend, allowed),
        lambda keep: 1 / (4 * np.pi * (through_origin(keep).values[0] or math.inf)),
        _CASING_TIMES,
    )
    fitted = through_origin(keep)
    require_signal(fitted, 1, 0, _NAME)
    if not warnings and _is_bent(points, bend, keep):
        message = (
            "Even the latest readings do not fall as 1/t: the casing may still be refilling, or "
            "the static level is off. Give the well's `casing_radius`, and use `slug`."
        )
        warnings = [Notice("line_is_curved", message)]
    if others := ", ".join(one.id for one in test.observed if one is not well):
        message = f"The method reads only the nearest well, so {others} was left out. Use `slug`."
        warnings.append(Notice("well_left_out", message))
    logs = fitted.mapped(lambda slope: [-math.log(4 * np.pi * slope[0])])
    return Estimate(
        _NAME,
        logs.exponentials({"transmissivity": "m2/d"}),
        points.used(keep),
        points.rmse(keep, fitted),
        f"Drawdown was set against Σ V/t, and a line drawn from the origin through the "
        f"{keep.sum()} latest of {keep.size} points.",
        warnings=warnings,
        line=Line(*points.axes, float(fitted.values[0]), 0.0),
    )


def _is_bent(points: Points, bend: Floats, keep: Mask) -> bool:
    """Whether a term in 1/t², which both the casing and distance add, shows above the noise."""
    x, bend = points.x[keep], bend[keep]
    curve = fit_columns([x, bend], points.y[keep], serial=False)
    size = np.abs(curve.values[1] * bend).max()
    is_real = abs(curve.values[1]) > 2 * curve.error(1)
    return bool(is_real and size > _BENT * np.abs(curve.values[0] * x).max())


def _straight_part(points: Points, bend: Floats, allowed: Mask) -> Mask:
    """The latest readings, and earlier ones for as long as they stay straight."""
    age = pumping.age(points.test, points.time)
    keep = allowed & best_few(np.where(allowed, 1 / age, np.inf), FEWEST)
    for first in np.geomspace(age[keep].min(), age[allowed].min(), _STARTS):
        if _is_bent(points, bend, wider := allowed & (age >= first) | keep):
            break
        keep = wider
    return keep


BAILER = ClassicalMethod(_NAME, "Bailer test", "Skibitzke 1958", _estimate, drawdown_on_line)
