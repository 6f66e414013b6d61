"""What a finished fit's plots and workbook show: each well's readings beside the method's curve."""

from dataclasses import replace
from itertools import pairwise

import numpy as np

from aforo.analyses.fit_inputs import recorded_test, selected
from aforo.analyses.kind import LoadReadings, Version
from aforo.interpretation.candidate import Candidate, model_of
from aforo.interpretation.classical import CLASSICAL_METHODS
from aforo.interpretation.derivative import log_derivative
from aforo.interpretation.field_test import FieldTest, Mask
from aforo.interpretation.sample import thinned
from aforo.interpretation.simulation import Simulation
from aforo.interpretation.superposition import Superposition
from aforo.rendering.curves import Curve, FitCurves, WellCurves
from aforo.types import Floats, Json

_CURVE_POINTS = 120
_FEWEST_IN_A_STEP = 16
_MOST_STEPS = 60  # with more changes of rate, the curve only joins the readings' times


def fit_curves(version: Version, load_readings: LoadReadings) -> FitCurves:
    recorded = recorded_test(version.inputs, load_readings)
    test = selected(recorded, version.inputs)
    chosen = {well.id for well in test.observed}
    whole = replace(recorded, observed=tuple(one for one in recorded.observed if one.id in chosen))
    shown = thinned(whole)[0]
    smooth_times = [_curve_times(test, well.time) for well in shown.observed]
    at_readings = modelled(test, version.result, [well.time for well in shown.observed])
    smooth = modelled(test, version.result, smooth_times)
    runs = {entry["well"]: entry["used"] for entry in version.result["wells"]}
    wells = [
        WellCurves(
            well,
            _curve(test, well.time, well.drawdown),
            was_used(well.time, runs.get(well.id, [])),
            at_readings[number],
            _curve(test, smooth_times[number], smooth[number]),
        )
        for number, well in enumerate(shown.observed)
    ]
    return FitCurves(test, wells, {well.id: well.time.size for well in whole.observed})


def modelled(test: FieldTest, result: Json, times: list[Floats]) -> list[Floats]:
    """The drawdown [m] that a result implies in each of the test's wells, at its own `times`."""
    pairs = list(zip(test.observed, times, strict=True))
    if method := CLASSICAL_METHODS.get(result["method"]):
        return [method.drawdown(test, result, well, time) for well, time in pairs]
    values = {name: entry["value"] for name, entry in result["parameters"].items()}
    candidate = Candidate(model_of(result["method"]), result["boundary"], fixed=values)
    wells = tuple(replace(well, time=time, drawdown=np.zeros_like(time)) for well, time in pairs)
    sources = tuple(Superposition.of(pumped, wells) for pumped in test.pumped)
    drawdown = Simulation(replace(test, observed=wells), candidate, sources).drawdown(values)
    return np.split(drawdown, np.cumsum([time.size for time in times])[:-1])


def was_used(time: Floats, runs: list[list[float]]) -> Mask:
    """Which times lie in one of a result's `used` runs."""
    firsts, lasts = np.array(runs).reshape(-1, 2).T
    return np.searchsorted(firsts, time, side="right") > np.searchsorted(lasts, time)


def _curve(test: FieldTest, time: Floats, drawdown: Floats) -> Curve:
    known = np.isfinite(drawdown)
    derivative = np.full(time.size, np.nan)
    derivative[known] = log_derivative(test, time[known], drawdown[known])
    return Curve(time, drawdown, derivative)


def _curve_times(test: FieldTest, time: Floats) -> Floats:
    """Times over the readings' span that crowd after each change of rate."""
    events = test.event_times()
    edges = [*events[events < time[-1]], time[-1]]
    if len(edges) > _MOST_STEPS or time.size == 1:
        return time
    count = max(_CURVE_POINTS // (len(edges) - 1), _FEWEST_IN_A_STEP)
    steps = [
        start
        + np.geomspace(
            min((stop - start) / 1000, time[time > start][0] - start), stop - start, count
        )[:-1]
        for start, stop in pairwise(edges)
    ]
    times = np.unique(np.concatenate([*steps, edges[1:], time[:1]]))
    return times[times >= time[0]]
