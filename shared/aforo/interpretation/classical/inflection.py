"""Hantush's (1956) inflection point, for a leaky aquifer.

On ln t the curve turns at s_i, half the steady drawdown. With its slope m and time t_i there,
exp(x) K0(x) = s_i/m gives x = r/B; then T = Q K0(x)/(4π s_i), S = 2 T t_i/(r B) and c = B²/T.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import k0, k0e

from aforo.errors import InputError, Notice
from aforo.hydraulics.closed_forms import leaky_well_function
from aforo.interpretation.classical import pumping
from aforo.interpretation.classical.points import CASING_TIMES, require_readings
from aforo.interpretation.classical.profile import penetration_warning
from aforo.interpretation.classical.regression import (
    Coefficients,
    best_shape,
    fit_curve,
    root_mean_square,
)
from aforo.interpretation.estimate import ClassicalMethod, Estimate
from aforo.interpretation.field_test import FieldTest, Mask, ObservedWell
from aforo.types import Floats, Json

_NAME = "inflection_point"
_UNITS = {"transmissivity": "m2/d", "storativity": "", "resistance": "d"}
_FEWEST = 5
_RATIOS = np.geomspace(1e-4, 6, 24)  # of r/B, from which the search starts
_NEARLY_STEADY = 0.9  # of the steady drawdown
_UNKNOWN_STEADY = 0.25  # standard error of its logarithm
_DISAGREEING = 1.5  # ratio of two wells' transmissivities


@dataclass(frozen=True, eq=False)
class _Construction:
    """One well's. `curve` holds the logarithms of |s_i|, t_i and r/B; `logs` of T, S and c."""

    well: ObservedWell
    used: Mask
    curve: Coefficients
    logs: Coefficients
    shares: Floats  # of the steady drawdown, at the readings used

    @property
    def is_seen(self) -> bool:
        return bool(self.shares[0] <= 0.5)

    def as_json(self, sign: float) -> Json:
        half, time, ratio = np.exp(self.curve.values).tolist()
        return {
            "well": self.well.id,
            "steady_drawdown": sign * 2 * half,
            "time": time,
            "slope": sign * half / float(k0e(ratio)),
        } | {name: one.value for name, one in self.logs.exponentials(_UNITS).items()}


def _s_curve(age: Floats, turn: Floats | float, ratio: Floats | float) -> Floats:
    """s/s_i, for an inflection at the time `turn`."""
    return leaky_well_function(ratio * turn / (2 * age), ratio) / k0(ratio)


def _construct(test: FieldTest, well: ObservedWell, rate: float) -> _Construction | None:
    """None if the readings do not show where the drawdown levels off.

    An eye would draw a smooth S through the readings to find its half-way point and tangent.
    Here that S is Hantush's own curve, so that the answer does not depend on who draws it.
    """
    start = test.event_times()[0]
    used = pumping.period_start(test, well.time) == start
    if used.sum() < _FEWEST:
        return None
    age, drawdown = well.time[used] - start, np.sign(rate) * well.drawdown[used]
    turns, ratios = (
        grid.reshape(-1, 1) for grid in np.meshgrid(np.geomspace(age[0] / 30, age[-1], 24), _RATIOS)
    )
    best, half = best_shape(_s_curve(age, turns, ratios), drawdown)
    if not half:
        return None

    def bounded(logs: Floats) -> Floats:
        return np.exp(np.minimum(logs, [np.inf, np.inf, 4]))  # K0 underflows far beyond

    curve = fit_curve(
        lambda logs: math.exp(logs[0]) * _s_curve(age, *bounded(logs)[1:]),
        np.log([half, turns[best, 0], ratios[best, 0]]),
        drawdown,
    )
    half, turn, ratio = bounded(curve.values)
    shares = _s_curve(age, turn, ratio) / 2
    is_flat = np.ptp(shares) * 2 * half <= 4 * root_mean_square(curve.residuals) + 1e-6 * half
    if turn > age[-1] / 2 or curve.error(0) > _UNKNOWN_STEADY or is_flat:
        return None
    distance = well.distance_to(test.pumped[0])

    def logarithms(logs: Floats) -> Floats:
        half, turn, ratio = bounded(logs)
        transmissivity, factor = abs(rate) * k0(ratio) / (4 * np.pi * half), distance / ratio
        storativity = 2 * transmissivity * turn / (distance * factor)
        return np.log([transmissivity, storativity, factor**2 / transmissivity])

    logs = curve.mapped(logarithms)
    return _Construction(well, used, curve, logs, shares) if logs.error(0) < 1 else None


def _estimate(test: FieldTest, _options: Json) -> Estimate:
    pumping.require_rates(test, _NAME)
    start, rate = pumping.sole_pumped_well(test, _NAME).events()[0]
    wells, warnings = pumping.without_pumped_wells(test, 1, loss_is_known=False)
    counts = [int((pumping.period_start(test, well.time) == start).sum()) for well in wells]
    require_readings(max(counts), _FEWEST, _NAME)
    found = [one for well in wells if (one := _construct(test, well, rate))]
    if not found:
        raise InputError(
            "No well's drawdown rises and then levels off, so there is no inflection to read. "
            "The test may be too short to show leakage: use `cooper_jacob` or `auto`.",
            "method",
        )
    found = [one for one in found if one.is_seen] or found
    logs = _averaged([one.logs for one in found])
    return Estimate(
        _NAME,
        logs.exponentials(_UNITS),
        {one.well.id: one.used for one in found},
        root_mean_square(np.concatenate([one.curve.residuals for one in found])),
        f"The inflection was read at half the steady drawdown in "
        f"{', '.join(one.well.id for one in found)}"
        f"{', and the geometric mean taken' if len(found) > 1 else ''}.",
        warnings=[*warnings, *_warnings(test, wells, found)],
        details={"inflections": [one.as_json(math.copysign(1, rate)) for one in found]}
        | logs.as_details(_UNITS),
    )


def _averaged(wells: list[Coefficients]) -> Coefficients:
    """The mean, as uncertain as the wells' own errors or their scatter make it."""
    count, values = len(wells), np.array([one.values for one in wells])
    own = np.sum([one.covariance for one in wells], axis=0) / count**2
    mean = replace(wells[0], values=values.mean(axis=0), covariance=own)
    if count > 1 and (scatter := np.cov(values.T) / count)[0, 0] > 4 * own[0, 0]:
        return replace(mean, covariance=scatter + own, freedom=count - 1)
    return replace(mean, freedom=sum(one.freedom for one in wells))


def _warnings(
    test: FieldTest, wells: list[ObservedWell], found: list[_Construction]
) -> Iterator[Notice]:
    chosen = [one.well for one in found]
    if missed := ", ".join(well.id for well in wells if well not in chosen):
        yield Notice(
            "well_left_out",
            f"The readings of {missed} do not pass through an inflection, and were left out. "
            "`hantush_jacob` can use them.",
        )
    if not found[0].is_seen:
        yield Notice(
            "inflection_not_seen",
            "The inflection came before the first reading, so its time and slope are "
            "extrapolated. Use a farther well, or fit `hantush_jacob`.",
        )
    if short := [one for one in found if one.shares[-1] < _NEARLY_STEADY]:
        yield Notice(
            "not_steady",
            f"Drawdown in {', '.join(one.well.id for one in short)} reached as little as "
            f"{min(one.shares[-1] for one in short):.0%} of the steady value, which is therefore "
            "extrapolated. Take the resistance as rough.",
        )
    transmissivities = np.exp([one.logs.values[0] for one in found])
    if (spread := transmissivities.max() / transmissivities.min()) > _DISAGREEING:
        yield Notice(
            "wells_disagree",
            f"The wells' transmissivities differ by a factor of {spread:.2g}. Check the "
            "distances, and see each well's own values in `inflections`.",
        )
    if any(
        CASING_TIMES * pumping.casing_radius(test, one.well) ** 2
        > math.exp(one.logs.values[0] + one.curve.values[1])
        for one in found
    ):
        yield Notice(
            "casing_storage",
            "Water stored in the casing still delays the drawdown at the inflection, and the "
            "method takes that for the aquifer's. Fit `hantush_jacob`, which allows for it.",
        )
    if test.kind in ("confined", "unconfined"):
        yield Notice(
            "leakage_presumed",
            f"The method presumes leakage, and the aquifer is stated to be {test.kind}. A river "
            "or delayed yield also flattens the curve: compare with `auto`.",
        )
    if test.is_pumped(chosen[0]):
        yield Notice(
            "well_loss_unknown",
            "The pumped well was read as if it had no losses. If it has, only the transmissivity "
            "means anything. Use an observation well.",
        )
    yield from penetration_warning(test, chosen)


def _drawdown(test: FieldTest, result: Json, well: ObservedWell, time: Floats) -> Floats:
    """The well's own S-curve, while the first rate holds."""
    drawdown, start = np.full(time.size, np.nan), test.event_times()[0]
    for own in (entry for entry in result["inflections"] if entry["well"] == well.id):
        factor = math.sqrt(own["transmissivity"] * own["resistance"])
        ratio = well.distance_to(test.pumped[0]) / factor
        holds = (pumping.period_start(test, time) == start) & (time > start)
        shape = _s_curve(time[holds] - start, own["time"], ratio)
        drawdown[holds] = own["steady_drawdown"] / 2 * shape
    return drawdown


INFLECTION_POINT = ClassicalMethod(
    _NAME, "Hantush inflection point", "Hantush 1956", _estimate, _drawdown
)
