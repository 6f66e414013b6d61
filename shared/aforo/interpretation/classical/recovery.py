"""The lines that follow a fall in the rate. No well loss enters their slope.

Theis (1935), after a stop: s = Q/(4πT) (ln(t/t') − ln(S/S')), with t' the time since the stop.
After a cut from Q1 to Q2: s = (Q1 ln t − (Q1 − Q2) ln t')/(4πT) + a constant.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np
from scipy.special import exp1

from aforo.errors import InputError, Notice
from aforo.interpretation.classical import pumping
from aforo.interpretation.classical.axes import drawdown_on_line
from aforo.interpretation.classical.points import (
    FEWEST,
    MAX_U,
    Points,
    best_few,
    clear_of_casing,
    require_readings,
    require_signal,
    shape_warnings,
    u_warning,
)
from aforo.interpretation.classical.regression import Coefficients, best_shape
from aforo.interpretation.estimate import ClassicalMethod, Estimate, Value
from aforo.interpretation.field_test import FieldTest, Mask, ObservedWell
from aforo.types import Floats, Json

_USUAL_RATIO = 2.0  # of storativities, either way
_LAGS = 60
_ENOUGH_FOR_BEND = 5  # readings of one well after the change


def _theis_recovery(test: FieldTest, options: Json) -> Estimate:
    name = "theis_recovery"
    start = _change(test, name, lambda before, after: (before != 0) & (after == 0), "a stop")
    points = Points.of(
        test, test.observed, ("ln(t/t')", "s"), lambda t: pumping.period_start(test, t) == start
    )
    rate = float(pumping.total_rate(test, start))
    estimate, fitted = _late_line(name, points, rate, options)
    ratio = fitted.mapped(lambda line: [-line[1] / line[0]]).exponential(0)
    return replace(
        estimate,
        derived={"storativity_ratio": ratio},
        warnings=[*estimate.warnings, *_offset_warning(ratio)],
    )


def _semi_recovery(test: FieldTest, options: Json) -> Estimate:
    name = "semi_recovery"
    start = _change(
        test,
        name,
        lambda before, after: (before * after > 0) & (abs(after) < abs(before)),
        "a cut to a lower rate that is not zero",
    )
    wells, warnings = pumping.without_pumped_wells(test, 1, loss_is_known=False)
    axes = ("sum(dQ ln(t/r2))" if len(wells) > 1 else "sum(dQ ln(t))", "s")
    points = Points.of(test, wells, axes, lambda time: pumping.period_start(test, time) == start)
    estimate, _ = _late_line(name, points, 1.0, options)
    derived = {}
    if (events := test.event_times())[1] == start:
        before, after = pumping.total_rate(test, np.array([start, points.time[0]]))
        derived["turning_time"] = Value(events[0] + (start - events[0]) * before / after, "d")
    return replace(estimate, derived=derived, warnings=warnings + estimate.warnings)


def _change(
    test: FieldTest, method: str, fits: Callable[[Floats, Floats], Mask], described: str
) -> float:
    """The time of the change of rate that `fits` and has the most readings; the later of equals."""
    pumping.require_rates(test, method)
    events = test.event_times()
    rates = pumping.total_rate(test, np.append(events, np.inf))
    times = np.concatenate([well.time for well in test.observed])
    counts = np.bincount(np.searchsorted(events, times) - 1, minlength=events.size)
    counts *= fits(rates[:-1], rates[1:])
    if not counts.any():
        raise InputError(
            f"`{method}` needs readings after {described}. Add that change to the test's "
            "schedule, count all times from the start of pumping, and check `until`.",
            "method",
        )
    return float(events[counts == counts.max()][-1])


def _late_line(
    method: str, points: Points, rate: float, options: Json
) -> tuple[Estimate, Coefficients]:
    """The line through the points with a small u, whose slope is `rate`/(4πT)."""
    require_readings(points.x.size, FEWEST, method)
    test, max_u = points.test, options.get("max_u", MAX_U)
    u = points.by_well(lambda well, time: _lag(test, well, time) / pumping.age(test, time))

    def choose(allowed: Mask) -> Mask:
        valid = allowed & (u <= max_u)
        return valid if valid.sum() >= FEWEST else allowed & best_few(np.where(allowed, u, np.inf))

    keep, casing = clear_of_casing(
        points, choose, lambda keep: rate / (4 * np.pi * (points.fit(keep).values[0] or math.inf))
    )
    fitted = points.fit(keep)
    require_signal(fitted, np.sign(rate), np.abs(points.y).max() / np.abs(points.x).max(), method)
    logs = fitted.mapped(lambda line: [math.log(rate / (4 * np.pi * line[0]))])
    estimate = Estimate(
        method,
        logs.exponentials({"transmissivity": "m2/d"}),
        points.used(keep),
        points.rmse(keep, fitted),
        f"A line was drawn through the {keep.sum()} latest of the {keep.size} points after the "
        f"change of rate at {pumping.period_start(test, points.time[0]) * 1440:g} min.",
        warnings=[
            *casing,
            *u_warning(u[keep].max(), max_u),
            *shape_warnings(points, keep, fitted),
            *_few_readings_warning(points, keep),
        ],
        line=points.line(fitted),
    )
    return estimate, fitted


def _few_readings_warning(points: Points, keep: Mask) -> Iterator[Notice]:
    if np.bincount(points.owner)[points.owner[keep]].max() < _ENOUGH_FOR_BEND:
        yield Notice(
            "few_readings",
            "So few readings cannot show where the straight part begins, and if u is not small "
            "the transmissivity is too high. Add readings, or fit `theis`.",
        )


def _lag(test: FieldTest, well: ObservedWell, after: Floats) -> float:
    """r²S/(4T) [d]. A recovery line gives no S, so this is read off the bend in the readings.

    An observation well's earlier readings help; a pumped well's hold its losses.
    """
    is_read = well.time <= after[-1]
    if test.is_pumped(well):
        is_read &= well.time >= after[0]
    time, drawdown = well.time[is_read], well.drawdown[is_read]
    ages = pumping.age(test, after)
    lags = np.geomspace(ages[0] / 1e4, ages[-1], _LAGS)
    if time.size <= FEWEST:
        return float(lags[0])

    def theis(lag: float) -> Floats:
        return pumping.summed(test, time, lambda change, since: change * exp1(lag / since))

    shapes = np.array([theis(lag) for lag in lags])
    best, _ = best_shape(shapes - shapes.mean(axis=1)[:, None], drawdown - drawdown.mean())
    return float(lags[best])


def _offset_warning(ratio: Value) -> Iterator[Notice]:
    if (ratio.low or ratio.value) > _USUAL_RATIO:
        cause = "The level returns early: leakage, a river or a rising trend feeds the aquifer."
    elif (ratio.high or ratio.value) < 1 / _USUAL_RATIO:
        cause = "The level does not return: the aquifer is bounded, or the static level fell."
    else:
        return
    yield Notice(
        "recovery_offset",
        f"The line misses the origin, with a ratio of storativities of {ratio.value:.2g}. {cause} "
        "The method presumes neither, so check the transmissivity with `auto`.",
    )


THEIS_RECOVERY = ClassicalMethod(
    "theis_recovery", "Theis recovery", "Theis 1935", _theis_recovery, drawdown_on_line, ("max_u",)
)
SEMI_RECOVERY = ClassicalMethod(
    "semi_recovery",
    "Recovery after a cut in the rate",
    "Theis 1935, by superposition",
    _semi_recovery,
    drawdown_on_line,
    ("max_u",),
)
