"""Cooper and Jacob (1946): for small u, s = Q/(4πT) ln(2.25 T t/(r² S)).

One well gives the time-drawdown line, one time the distance-drawdown line, and both the composite.
Where the rate changes, s/Q is set against the superposed logarithm (Birsoy and Summers 1980).
"""

import math
from collections.abc import Iterator

import numpy as np

from aforo.errors import Notice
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
from aforo.interpretation.classical.profile import (
    misfit_warning,
    no_interval_warning,
    penetration_warning,
    profile_of,
)
from aforo.interpretation.estimate import ClassicalMethod, Estimate
from aforo.interpretation.field_test import FieldTest, Mask, ObservedWell
from aforo.types import Floats, Json

_NAME = "cooper_jacob"
_JACOB = 2.25
_SEGMENT = 5  # readings that make a straight part of their own
_STEEPER, _STEEPEST = 1.5, 6  # ratios of slopes between which a barrier is the likely cause
_CUTS = 40


def _estimate(test: FieldTest, options: Json) -> Estimate:
    pumping.require_rates(test, _NAME)
    given = pumping.given_well_loss(options, _NAME)
    test = pumping.less_well_loss(test, given)
    by_distance = "at" in options or 1 < test.count == len(test.observed)
    wells, warnings = pumping.without_pumped_wells(test, 2 if by_distance else 1, bool(given))
    profile = None
    if by_distance and ("at" in options or len(test.pumped) == 1):
        profile = profile_of(test, wells, options.get("at"), _NAME)
        wells, warnings = profile.wells, warnings + profile.warnings
    points, rate = _points(test, wells)
    fewest = 2 if profile else FEWEST
    require_readings(points.x.size, fewest, _NAME)

    max_u, log_reach = options.get("max_u", MAX_U), _log_reach(points)
    keep, casing = clear_of_casing(
        points,
        lambda allowed: _valid(points, np.sign(rate), log_reach, allowed, max_u, fewest),
        lambda keep: rate / (4 * np.pi * (points.fit(keep).values[0] or math.inf)),
    )
    fitted = points.fit(keep)
    require_signal(fitted, np.sign(rate), np.abs(points.y).max(), _NAME)

    def logarithms(line: Floats) -> list[float]:
        log_transmissivity = math.log(rate / (4 * np.pi * line[0]))
        return [log_transmissivity, math.log(_JACOB) + log_transmissivity - line[1] / line[0]]

    logs = fitted.mapped(logarithms)
    units = {"transmissivity": "m2/d"} | ({"storativity": ""} if "r2" in points.axes[0] else {})
    largest_u = math.exp(min(_largest_log_u(points, log_reach, keep), 50))
    used = points.used(keep)
    wells = [well for well in points.wells if used[well.id].any()]
    if profile:
        used = {well.id: profile.used[well.id] for well in wells}
    return Estimate(
        _NAME,
        logs.exponentials(units) | given,
        used,
        points.rmse(keep, fitted),
        f"Drawdown was set against the logarithm of {'distance' if profile else 'time'}, and a "
        f"line drawn through the {keep.sum()} of {keep.size} points with u up to {largest_u:.2g}.",
        warnings=[
            *warnings,
            *casing,
            *u_warning(largest_u, max_u),
            *shape_warnings(points, keep, fitted),
            *(misfit_warning(points.y[keep], fitted.residuals) if by_distance else ()),
            *_earlier_line_warning(points, rate, log_reach, keep, max_u),
            *no_interval_warning(int(keep.sum())),
            *penetration_warning(test, wells),
            *_pumped_well_warnings(points, wells, bool(given)),
        ],
        line=points.line(fitted),
        details=logs.as_details(units) | ({"profile": profile.as_json(test)} if profile else {}),
    )


def _points(test: FieldTest, wells: list[ObservedWell]) -> tuple[Points, float]:
    """The readings during pumping, and the rate to which their y belongs: 1 for s/Q."""
    rates = np.unique(pumping.total_rate(test, np.concatenate([well.time for well in wells])))
    rates = rates[rates != 0]
    # The slope, and so T, needs no distance.
    is_unplaced = len(wells) == len(test.pumped) == 1 and not wells[0].distances
    axes = ("ln(t)" if is_unplaced else "ln(t/r2)", "s" if rates.size == 1 else "s/Q")
    points = Points.of(test, wells, axes, lambda time: pumping.total_rate(test, time) != 0)
    return points, float(rates[0]) if rates.size == 1 else 1.0


def _log_reach(points: Points) -> Floats:
    """ln(r²/t), to which u is proportional. Each change of rate counts by its share of the rate."""
    test, is_placed = points.test, "r2" in points.axes[0]
    total = points.by_well(
        lambda well, time: pumping.summed(
            test, time, lambda change, lag: abs(change) / lag, well if is_placed else None
        )
    )
    return np.log(total / np.abs(pumping.total_rate(test, points.time)))


def _log_u(log_reach: Floats, slope: Floats, intercept: Floats) -> Floats:
    return log_reach + math.log(_JACOB / 4) - intercept / slope


def _largest_log_u(points: Points, log_reach: Floats, keep: Mask) -> float:
    return float(_log_u(log_reach[keep], *points.fit(keep).values).max())


def _valid(
    points: Points, sign: float, log_reach: Floats, allowed: Mask, max_u: float, fewest: int
) -> Mask:
    """The most `allowed` points whose own line gives each of them a u within `max_u`."""
    order = np.flatnonzero(allowed)[np.argsort(log_reach[allowed], kind="stable")]
    # The lines through the first 1, 2, 3… of them, all at once.
    count, origin = np.arange(1, order.size + 1), points.x[order[0]]
    x, y = points.x[order] - origin, sign * points.y[order]
    mean_x, mean_y = np.cumsum(x) / count, np.cumsum(y) / count
    variance = np.cumsum(x * x) / count - mean_x**2
    covariance = np.cumsum(x * y) / count - mean_x * mean_y
    rises = (count >= fewest) & (variance > 1e-12) & (covariance > 0)
    slope = covariance[rises] / variance[rises]
    intercept = mean_y[rises] - slope * (mean_x[rises] + origin)
    holds = _log_u(log_reach[order[rises]], slope, intercept) <= math.log(max_u)
    keep = np.zeros(allowed.size, dtype=bool)
    if holds.any():
        keep[order[: count[rises][holds][-1]]] = True
    else:
        enough = count[rises][0] if rises.any() else order.size
        keep[order] = best_few(np.exp(log_reach[order]), enough)
    return keep


def _earlier_line_warning(
    points: Points, rate: float, log_reach: Floats, keep: Mask, max_u: float
) -> Iterator[Notice]:
    """Past a barrier the readings are straight again, and that line's u hides the first one."""
    if points.test.kind == "unconfined" or len(points.wells) == points.x.size:
        return  # after delayed yield, the late line is the right one
    slope = points.fit(keep).values[0]
    cuts = np.sort(log_reach[~keep])[:-_SEGMENT]
    for latest in cuts[:: cuts.size // _CUTS + 1]:
        early = _valid(points, np.sign(rate), log_reach, log_reach >= latest, max_u, _SEGMENT)
        ratio = points.fit(early).values[0] / slope
        is_line = np.ptp(log_reach[early]) > 1 and 1 / _STEEPEST < ratio < 1 / _STEEPER
        if is_line and _largest_log_u(points, log_reach, early) <= math.log(max_u):
            yield Notice(
                "line_is_curved",
                f"The readings up to {points.time[early].max() * 1440:.4g} min lie on a flatter "
                "line. If a barrier steepened it, the aquifer's transmissivity is "
                f"{1 / ratio:.2g} times this one: read the first line with `until`, or use `auto`.",
            )
            return


def _pumped_well_warnings(
    points: Points, wells: list[ObservedWell], loss_is_known: bool
) -> Iterator[Notice]:
    if not all(points.test.is_pumped(well) for well in wells):
        return
    if "r2" in points.axes[0]:
        yield Notice(
            "storativity_from_pumped_well",
            "The pumped well alone cannot tell `storativity` from skin, so that value may be "
            "wrong by orders of magnitude. Use an observation well for it.",
        )
    if points.axes[1] == "s/Q" and not loss_is_known:
        yield Notice(
            "well_loss_unknown",
            "The rate changes, and the pumped well was read as if it had no losses. If it has, "
            "the transmissivity is wrong. Give `well_loss` in `fixed`, or use `step_test`.",
        )


COOPER_JACOB = ClassicalMethod(
    _NAME,
    "Cooper-Jacob straight line",
    "Cooper and Jacob 1946",
    _estimate,
    drawdown_on_line,
    options=("max_u", "at", "fixed"),
)
