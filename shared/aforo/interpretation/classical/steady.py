"""The steady cone of drawdown, read from two or more wells.

Thiem (1906): s = Q/(2πT) ln(R/r). With Jacob's correction in s this is Dupuit's unconfined form.
De Glee (1930), leaky: s = Q/(2πT) K0(r/B), with B = √(T c).
"""

import math
from collections.abc import Iterator

import numpy as np
from scipy.special import k0

from aforo.errors import InputError, Notice
from aforo.interpretation.classical import pumping
from aforo.interpretation.classical.points import require_signal
from aforo.interpretation.classical.profile import (
    Profile,
    misfit_warning,
    no_interval_warning,
    penetration_warning,
    profile_of,
    read_at,
)
from aforo.interpretation.classical.regression import (
    best_shape,
    fit_curve,
    fit_line,
    root_mean_square,
)
from aforo.interpretation.estimate import ClassicalMethod, Estimate, Line, Value
from aforo.interpretation.field_test import FieldTest, ObservedWell
from aforo.types import Floats, Json

_STEADY = 0.05  # the share by which a steady quantity may change as the time pumped doubles
# De Glee's curve is 5% flatter than its line at r/B = 0.2, and the line meets zero at 1.123 B.
_STRAIGHT_REACH = 0.2 / 1.123


class _Cone:
    """The profile that both methods start from, and its line on ln r."""

    def __init__(self, test: FieldTest, options: Json, method: str) -> None:
        pumping.require_rates(test, method)
        self.given: dict[str, Value] = pumping.given_well_loss(options, method)
        self.test = pumping.less_well_loss(test, self.given)
        wells, warnings = pumping.without_pumped_wells(self.test, 2, bool(self.given))
        self.profile: Profile = profile_of(self.test, wells, options.get("at"), method)
        if method == "thiem":
            self.profile = _within_reach(self.test, self.profile)
        self.distance, self.drawdown = self.profile.distance(test), self.profile.drawdown
        rates = np.unique(pumping.total_rate(test, self.profile.time))
        if rates.size > 1:
            raise InputError(
                f"`{method}` needs all wells read at one rate. Keep to one with `from` and "
                "`until`, or use `cooper_jacob`.",
                "method",
            )
        self.rate = float(rates[0])
        self.line = fit_line(np.log(self.distance), self.drawdown, serial=False)
        self.warnings = [
            *warnings,
            *self.profile.warnings,
            *no_interval_warning(self.distance.size),
            *penetration_warning(test, self.profile.wells),
        ]

    def halfway(self) -> Floats:
        """Each well's drawdown after half the time at this rate; NaN if it was not read then."""
        time = self.profile.time[0]
        half = float(time + pumping.period_start(self.test, time)) / 2
        wells = {well.id: well for well in self.test.observed}
        read = [read_at(self.test, wells[well.id], half) for well in self.profile.wells]
        return np.array([one[0] if one else np.nan for one in read])

    def explanation(self, shape: str) -> str:
        return (
            f"{shape} was drawn through the drawdowns of {self.distance.size} wells at "
            f"{self.profile.time.max() * 1440:.5g} min, which are taken to be steady."
        )


def _within_reach(test: FieldTest, profile: Profile) -> Profile:
    """Past the radius of influence drawdown stays at zero, and would pull the line flat."""
    distance = profile.distance(test)
    felt = profile.drawdown * pumping.total_rate(test, profile.time) > 0
    beyond = distance > distance[felt].max(initial=0)
    if not beyond.any() or np.unique(distance[felt]).size < 2:
        return profile
    wells = [well for well, is_out in zip(profile.wells, beyond, strict=True) if not is_out]
    names = ", ".join(well.id for well in profile.wells if well not in wells)
    message = (
        f"There is no drawdown in {names}, which may lie anywhere beyond the radius of influence, "
        "so it was left out."
    )
    used = {well.id: profile.used[well.id] for well in wells}
    return Profile(wells, used, [*profile.warnings, Notice("well_left_out", message)])


def _thiem(test: FieldTest, options: Json) -> Estimate:
    cone = _Cone(test, options, "thiem")
    require_signal(cone.line, -np.sign(cone.rate), np.abs(cone.drawdown).max(), "thiem")
    logs = cone.line.mapped(
        lambda line: [math.log(-cone.rate / (2 * np.pi * line[0])), -line[1] / line[0]]
    )
    reach = logs.exponential(1, "m")
    return Estimate(
        "thiem",
        logs.exponentials({"transmissivity": "m2/d"}) | cone.given,
        cone.profile.used,
        root_mean_square(cone.line.residuals),
        cone.explanation("A line on the logarithm of distance"),
        derived={"radius_of_influence": reach},
        warnings=[*cone.warnings, *_thiem_warnings(cone, reach.value)],
        line=Line("ln(r)", "s", *cone.line.values.tolist()),
        details={"profile": cone.profile.as_json(test)},
    )


def _thiem_warnings(cone: _Cone, reach: float) -> Iterator[Notice]:
    yield from misfit_warning(cone.drawdown, cone.line.residuals)
    # The levels may still fall: it is enough that they fall alike, and the gradient holds.
    earlier = cone.halfway()
    x = np.log(cone.distance[known := np.isfinite(earlier)])
    if np.unique(x).size > 1:
        growth = fit_line(x, (cone.drawdown - earlier)[known]).values[0] / cone.line.values[0]
        if abs(growth) > _STEADY:
            yield _not_steady("The gradient between the wells", growth)
    if cone.test.kind == "unconfined" and not cone.test.thickness:
        yield Notice(
            "thickness_unknown",
            "The aquifer is unconfined and has no `thickness`, so the confined formula was used, "
            "which gives too low a transmissivity. Add the thickness to the test.",
        )
    if cone.test.kind == "leaky" and cone.distance.max() > _STRAIGHT_REACH * reach:
        yield Notice(
            "leakage_ignored",
            "In a leaky aquifer the line holds only near the pumped well, and the farthest well "
            "is beyond that, so the transmissivity is too high. Use `de_glee`.",
        )


def _not_steady(what: str, growth: float) -> Notice:
    return Notice(
        "not_steady",
        f"{what} changed by {abs(growth):.0%} in the second half of the pumping, so flow is not "
        "yet steady. Fit a model with `auto`, which needs no steady state.",
    )


def _de_glee_cone(rate: float, transmissivity: float, resistance: float, r: Floats) -> Floats:
    return rate / (2 * np.pi * transmissivity) * k0(r / math.sqrt(transmissivity * resistance))


def _de_glee(test: FieldTest, options: Json) -> Estimate:
    cone = _Cone(test, options, "de_glee")
    r, sign = cone.distance, np.sign(cone.rate)
    # The cone is curved on ln r, so only the line's sign tells, and not its scatter.
    require_signal(cone.line.without_errors(), -sign, np.abs(cone.drawdown).max(), "de_glee")
    factors = np.geomspace(r.min() / 10, r.max() * 1e5, 200)
    best, size = best_shape(k0(r / factors[:, None]), sign * cone.drawdown)
    if not size or best in (0, factors.size - 1):
        raise InputError(
            "The drawdowns do not fall with distance as a leaky aquifer's do. Check the "
            "distances and static levels, or use `thiem`.",
            "test",
        )
    transmissivity = abs(cone.rate) / (2 * np.pi * size)
    logs = fit_curve(
        lambda logs: _de_glee_cone(cone.rate, math.exp(logs[0]), math.exp(logs[1]), r),
        np.log([transmissivity, factors[best] ** 2 / transmissivity]),
        cone.drawdown,
        serial=False,
    )
    warnings = [*cone.warnings, *misfit_warning(cone.drawdown, logs.residuals)]
    earlier = cone.halfway()
    if (known := np.isfinite(earlier)).any() and (now := cone.drawdown[known].sum()):
        growth = 1 - earlier[known].sum() / now
        warnings += [_not_steady("Drawdown", growth)] if abs(growth) > _STEADY else []
    units = {"transmissivity": "m2/d", "resistance": "d"}
    return Estimate(
        "de_glee",
        logs.exponentials(units) | cone.given,
        cone.profile.used,
        root_mean_square(logs.residuals),
        cone.explanation("De Glee's curve"),
        warnings=warnings,
        details={"profile": cone.profile.as_json(test)} | logs.as_details(units),
    )


def cone_of(test: FieldTest, result: Json, distance: Floats) -> Floats:
    """The drawdown [m] that a stored result of a method of distances implies, at its time."""
    time = np.array([max(point["time"] for point in result["profile"])])
    rate = float(pumping.total_rate(test, time)[0])
    if not (line := result.get("line")):
        values = (result["parameters"][name]["value"] for name in ("transmissivity", "resistance"))
        transmissivity, resistance = values
        return _de_glee_cone(rate, transmissivity, resistance, distance)
    x = np.log(distance)
    if line["x"] == "ln(t/r2)":
        x = pumping.superposed_log(test, time) / rate - 2 * x
    return (line["intercept"] + line["slope"] * x) * (rate if line["y"] == "s/Q" else 1)


def _drawdown(test: FieldTest, result: Json, well: ObservedWell, time: Floats) -> Floats:
    """The steady level, from half the time at which it was read until the rate changes."""
    point = next((point for point in result["profile"] if point["well"] == well.id), None)
    if point is None:
        return np.full(time.size, np.nan)
    level = cone_of(test, result, np.full(time.size, point["distance"]))
    loss = pumping.well_loss_of(result["parameters"])
    holds = pumping.period_start(test, time) == pumping.period_start(test, point["time"])
    holds &= pumping.age(test, time) >= pumping.age(test, np.array(point["time"])) / 2
    return np.where(holds, pumping.with_well_loss(test, well, time, level, loss), np.nan)


THIEM = ClassicalMethod(
    "thiem", "Thiem and Dupuit", "Thiem 1906; Dupuit 1863", _thiem, _drawdown, ("at", "fixed")
)
DE_GLEE = ClassicalMethod(
    "de_glee", "De Glee", "De Glee 1930", _de_glee, _drawdown, ("at", "fixed")
)
