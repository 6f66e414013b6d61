"""The axes on which readings fall on a straight line, by the names that a result's `line` has."""

from collections.abc import Callable

import numpy as np

from aforo.interpretation.classical import pumping
from aforo.interpretation.field_test import FieldTest, ObservedWell
from aforo.types import Floats, Json

Axis = Callable[[FieldTest, ObservedWell, Floats], Floats]


def _rate(test: FieldTest, time: Floats) -> Floats:
    """NaN while nothing is pumped."""
    rate = pumping.total_rate(test, time)
    return np.where(rate == 0, np.nan, rate)


def _log_time_ratio(test: FieldTest, _well: ObservedWell, time: Floats) -> Floats:
    """Over the last rate before the stop, so that one rate and a stop give ln(t/t')."""
    last_rate = _rate(test, pumping.period_start(test, time))
    return pumping.superposed_log(test, time) / last_rate


X_AXES: dict[str, Axis] = {
    "ln(t)": lambda test, _, time: pumping.superposed_log(test, time) / _rate(test, time),
    "ln(t/r2)": lambda test, well, time: (
        pumping.superposed_log(test, time, well) / _rate(test, time)
    ),
    "ln(t/t')": _log_time_ratio,
    "sum(dQ ln(t))": lambda test, _, time: pumping.superposed_log(test, time),
    "sum(dQ ln(t/r2))": lambda test, well, time: pumping.superposed_log(test, time, well),
    "sum(V/t)": lambda test, _, time: pumping.summed(test, time, lambda size, lag: size / lag),
}


def drawdown_per_y(test: FieldTest, y: str, time: Floats) -> Floats:
    """What turns a place on the axis `s` or `s/Q` into a drawdown."""
    return _rate(test, time) if y == "s/Q" else np.ones_like(time)


def drawdown_on_line(test: FieldTest, result: Json, well: ObservedWell, time: Floats) -> Floats:
    """By a stored result's line. NaN but at the rates, and in the wells, that it was drawn for."""
    runs = [entry["used"] for entry in result["wells"] if entry["well"] == well.id]
    if not runs:
        return np.full(time.size, np.nan)
    line = result["line"]
    y = line["intercept"] + line["slope"] * X_AXES[line["x"]](test, well, time)
    drawdown = y * drawdown_per_y(test, line["y"], time)
    loss = pumping.well_loss_of(result["parameters"])
    drawdown = pumping.with_well_loss(test, well, time, drawdown, loss)
    first, last = pumping.period_start(test, np.array([runs[0][0][0], runs[0][-1][1]]))
    periods = pumping.period_start(test, time)
    return np.where((periods >= first) & (periods <= last), drawdown, np.nan)
