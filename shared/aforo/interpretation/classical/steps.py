"""The step test: s = F Q + C Q² (Jacob 1947), or with a free exponent (Rorabaugh 1953).

Each step's drawdown is brought to what its rate would give after the same time from rest. The
earlier steps' trend is a Σ ΔQ ln t, with one slope a = 1/(4πT) for all (Eden and Hazel 1973).
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from aforo.errors import InputError, Notice
from aforo.interpretation.classical import pumping
from aforo.interpretation.classical.points import CASING_TIMES, require_readings
from aforo.interpretation.classical.profile import no_interval_warning
from aforo.interpretation.classical.regression import (
    Coefficients,
    fit_columns,
    fit_curve,
    root_mean_square,
)
from aforo.interpretation.estimate import ClassicalMethod, Estimate, Line, Value
from aforo.interpretation.field_test import FieldTest, Mask, ObservedWell
from aforo.types import Floats, Json

_NAME = "step_test"
_SETTLED = 0.25  # of a step's time, before which its readings do not show the trend
_NEAR = 1.5  # factor about the common time within which readings give a step's level
_EXPONENTS = np.linspace(1.1, 5, 79)
_CURVE_POINTS = 20
_SCATTERED = 0.1  # share of a step's drawdown
_SLIGHT = 0.01  # the same, for a negative well loss that is only the noise on none


@dataclass(frozen=True, eq=False)
class _Step:
    start: float
    rate: float
    readings: Mask
    last_age: float


def _steps(test: FieldTest) -> tuple[ObservedWell, list[_Step]]:
    pumping.require_rates(test, _NAME)
    pumped = pumping.sole_pumped_well(test, _NAME)
    well = next((well for well in test.observed if test.is_pumped(well)), None)
    if well is None:
        raise InputError(
            f"`step_test` needs readings in the pumped well {pumped.id}. Upload them, and name "
            "the well in `observed` and in `wells`.",
            "wells",
        )
    periods, rates = pumping.period_start(test, well.time), pumping.total_rate(test, well.time)
    steps = []
    for start in np.unique(periods[rates != 0]):
        own = periods == start
        steps.append(_Step(float(start), float(rates[own][0]), own, well.time[own][-1] - start))
    if len({abs(step.rate) for step in steps}) < 2:
        raise InputError(
            "`step_test` needs readings at two or more rates. Add the steps to the test's "
            "schedule, or use `cooper_jacob` for one rate.",
            "method",
        )
    return well, steps


def _trend(steps: list[_Step], age: Floats, x: Floats, s: Floats) -> tuple[Coefficients, Mask]:
    """The common slope of s on x, first, and then each step's level; and the readings behind it."""
    late = np.any([one.readings & (age >= _SETTLED * one.last_age) for one in steps], axis=0)
    levels = [step.readings[late].astype(float) for step in steps]
    if late.sum() == len(steps):
        return Coefficients(np.zeros(1), np.zeros((1, 1)), 0, np.zeros(0)), np.zeros_like(late)
    return fit_columns([x[late], *levels], s[late]), late


def _near(step: _Step, age: Floats, duration: float) -> Mask:
    offset = np.where(step.readings, np.abs(np.log(age / duration)), np.inf)
    return offset <= max(math.log(_NEAR), offset.min())


def _losses(values: Floats, rate: Floats) -> Floats:
    """F Q + C Q^n for F, C and, if it is free, n."""
    exponent = values[2] if values.size > 2 else 2
    return rate * (values[0] + values[1] * np.abs(rate) ** (exponent - 1))


def _fit_losses(rate: Floats, drawdown: Floats, free_exponent: bool) -> Coefficients:
    size, specific = np.abs(rate), drawdown / rate

    def line(exponent: float) -> Coefficients:
        return fit_columns([np.ones_like(size), size ** (exponent - 1)], specific, serial=False)

    if not free_exponent:
        return line(2)
    exponent = min(_EXPONENTS, key=lambda one: root_mean_square(line(one).residuals))
    start = line(exponent).values
    if exponent in _EXPONENTS[[0, -1]] or (start <= 0).any():
        raise InputError(
            "These steps do not settle the exponent of the well loss between 1.1 and 5. Leave "
            "`well_loss_exponent` out of `free`.",
            "free",
        )
    logs = fit_curve(
        lambda logs: _losses(np.exp(logs), size) / size,
        np.log([*start, exponent]),
        specific,
        serial=False,
    )
    return logs.mapped(np.exp)


def _is_exponent_free(options: Json, steps: list[_Step]) -> bool:
    free = set(options.get("free", []))
    if others := sorted(free - {"well_loss", "well_loss_exponent"}):
        raise InputError(f"`step_test` cannot fit `{others[0]}`. Leave it out.", "free")
    if "well_loss_exponent" in free and len({abs(step.rate) for step in steps}) < 4:
        raise InputError(
            "A free exponent needs four or more rates. Leave `well_loss_exponent` out.", "free"
        )
    return "well_loss_exponent" in free


def _estimate(test: FieldTest, options: Json) -> Estimate:
    well, steps = _steps(test)
    free_exponent = _is_exponent_free(options, steps)
    require_readings(sum(int(step.readings.sum()) for step in steps), 3, _NAME)
    age, x = pumping.age(test, well.time), pumping.superposed_log(test, well.time)
    duration = options.get("step_duration") or _usual_duration(steps)
    trend, late = _trend(steps, age, x, well.drawdown)
    near = [_near(step, age, duration) for step in steps]
    rate = np.array([step.rate for step in steps])

    def from_rest(slope: float) -> Floats:
        levels = np.array([np.mean((well.drawdown - slope * x)[own]) for own in near])
        return levels + slope * rate * math.log(duration)

    drawdown = from_rest(trend.values[0])
    if (drawdown * rate <= 0).any():
        raise InputError(
            "A step has no drawdown, or one of the wrong sign. Check the static level, and that "
            "drawdown is positive downward.",
            "test",
        )
    losses = _fit_losses(rate, drawdown, free_exponent)
    if not free_exponent:  # an error in the trend moves all steps together, so scatter hides it
        moved = _fit_losses(rate, from_rest(trend.values[0] + trend.error(0)), False)
        shift = moved.values - losses.values
        losses = replace(losses, covariance=losses.covariance + np.outer(shift, shift))

    parameters = _parameters(losses, trend)
    curve = _yield_curve(losses, float(rate[np.abs(rate).argmax()]))
    misfit = drawdown - _losses(losses.values, rate)
    return Estimate(
        _NAME,
        parameters,
        {well.id: np.any([late, *near], axis=0)},
        root_mean_square(misfit),
        f"The {len(steps)} steps were compared {duration * 1440:.4g} min after each began, and "
        "s/Q set against Q. Specific capacity and efficiency are at the highest rate.",
        derived=_at_highest_rate(losses, curve[-1]),
        warnings=[
            *_warnings(losses, trend, misfit / drawdown, curve[-1]["rate"]),
            *_timing_warnings(test, well, steps, duration, parameters),
            *no_interval_warning(len(steps)),
        ],
        line=None if free_exponent else Line("Q", "s/Q", *losses.values[::-1].tolist()),
        details={
            "step_duration": duration,
            "steps": [
                {"start": step.start} | _yield_point(losses, step.rate, float(level))
                for step, level in zip(steps, drawdown, strict=True)
            ],
            "yield_curve": curve,
        },
    )


def _usual_duration(steps: list[_Step]) -> float:
    """The shortest step, unless that was cut short."""
    ages = np.array([step.last_age for step in steps])
    return float(ages[ages >= np.median(ages) / 2].min())


def _parameters(losses: Coefficients, trend: Coefficients) -> dict[str, Value]:
    parameters = {"aquifer_loss": losses.value(0, "d/m2"), "well_loss": losses.value(1, "d2/m5")}
    if losses.values.size > 2:
        units = {"aquifer_loss": "d/m2", "well_loss": "m/(m3/d)^n", "well_loss_exponent": ""}
        parameters = losses.mapped(np.log).exponentials(units)
    if trend.values[0] > 1e-9 * abs(losses.values[0]) and trend.stands_out(0):
        logs = trend.mapped(lambda values: [-math.log(4 * np.pi * values[0])])
        parameters["transmissivity"] = logs.exponential(0, "m2/d")
    return parameters


def _efficiency(values: Floats, rate: float) -> float:
    return float(values[0] * rate / _losses(values, np.array(rate)))


def _is_negative(values: Floats, rate: float) -> bool:
    """Whether a loss is, by more than a well with no losses would show by chance."""
    return bool(
        values[0] <= 0 or _losses(values, np.array(rate)) / rate < (1 - _SLIGHT) * values[0]
    )


def _yield_point(losses: Coefficients, rate: float, drawdown: float) -> Json:
    efficiency = min(_efficiency(losses.values, rate), 1.0)
    return {
        "rate": rate,
        "drawdown": drawdown,
        "specific_capacity": rate / drawdown if rate * drawdown > 0 else None,
        "efficiency": None if _is_negative(losses.values, rate) else efficiency,
    }


def _yield_curve(losses: Coefficients, highest: float) -> list[Json]:
    rates = np.linspace(0, highest, _CURVE_POINTS + 1)[1:]
    curve = losses.mapped(lambda values: _losses(values, rates))
    levels = [curve.value(row) for row in range(rates.size)]
    return [
        _yield_point(losses, float(rate), level.value) | {"low": level.low, "high": level.high}
        for rate, level in zip(rates, levels, strict=True)
    ]


def _at_highest_rate(losses: Coefficients, point: Json) -> dict[str, Value]:
    rate, derived = point["rate"], {}
    if point["specific_capacity"]:
        logs = losses.mapped(lambda values: [np.log(rate / _losses(values, rate))])
        derived["specific_capacity"] = logs.exponential(0, "m2/d")
    if point["efficiency"]:
        share = losses.mapped(lambda values: [_efficiency(values, rate)]).value(0)
        low, high = (end and min(max(end, 0.0), 1.0) for end in (share.low, share.high))
        derived["efficiency"] = Value(point["efficiency"], "", low, high)
    return derived


def _warnings(
    losses: Coefficients, trend: Coefficients, misfit: Floats, highest: float
) -> Iterator[Notice]:
    if _is_negative(losses.values, highest):
        cause = (
            "The well may have developed during the test, or a rate is wrong."
            if losses.values[1] < 0
            else "Drawdown grows faster than the rate squared: the aquifer may be dewatering."
        )
        yield Notice(
            "negative_loss",
            f"A loss came out negative, so no efficiency can be given. {cause} Do not use the "
            "curve beyond the rates tested.",
        )
    if np.abs(misfit).max() > _SCATTERED:
        yield Notice(
            "line_is_curved",
            f"A step lies {np.abs(misfit).max():.0%} off the fitted curve. Check its rate, or "
            "put `well_loss_exponent` in `free`.",
        )
    if trend.values.size == 1:
        yield Notice(
            "trend_unknown",
            "With one late reading a step, each was taken to be steady. If the level was still "
            "falling, the well loss is too high. Give several readings of each step.",
        )


def _timing_warnings(
    test: FieldTest,
    well: ObservedWell,
    steps: list[_Step],
    duration: float,
    parameters: dict[str, Value],
) -> Iterator[Notice]:
    if (shortest := min(step.last_age for step in steps)) * _NEAR < duration:
        yield Notice(
            "step_too_short",
            f"A step was read for only {shortest * 1440:.4g} min, so its drawdown at "
            f"{duration * 1440:.4g} min is extrapolated. Set a shorter `step_duration`.",
        )
    if found := parameters.get("transmissivity"):
        wait = CASING_TIMES * pumping.casing_radius(test, well) ** 2 / found.value
        if wait > min(duration, shortest):
            yield Notice(
                "casing_storage",
                f"Water stored in the casing affects the first {wait * 1440:.3g} min of a step, "
                "and the steps are compared sooner. Fit `theis` with `well_loss` in `free`.",
            )


def _drawdown(test: FieldTest, result: Json, well: ObservedWell, time: Floats) -> Floats:
    """The losses at each step's rate, with the trend put back."""
    rate, found = pumping.total_rate(test, time), result["parameters"]
    names = ("aquifer_loss", "well_loss", "well_loss_exponent")
    drawdown = _losses(np.array([found[name]["value"] for name in names if name in found]), rate)
    if "transmissivity" in found:
        trend = pumping.superposed_log(test, time) - rate * math.log(result["step_duration"])
        drawdown += trend / (4 * np.pi * found["transmissivity"]["value"])
    return np.where((rate != 0) & test.is_pumped(well), drawdown, np.nan)


STEP_TEST = ClassicalMethod(
    _NAME,
    "Step test",
    "Jacob 1947; Rorabaugh 1953",
    _estimate,
    _drawdown,
    ("step_duration", "free"),
)
