"""Finished analyses of every kind and method, to draw."""

from functools import cache

import numpy as np
from scipy.special import k0

from aforo.analyses.fit import FIT
from aforo.analyses.forecast import FORECAST
from aforo.analyses.map import MAP
from aforo.analyses.yields import YIELD
from aforo.hydraulics.closed_forms import leaky_well_function
from tests.support.classical import after_each, registry_of, snapshot, theis

HOSTILE = '=HYPERLINK("x") <script>alert(1)</script> & $y$'


def _theis(steps, **distances):
    time = after_each(steps, 2)
    noise = np.random.default_rng(0).normal(0, 1e-3, time.size)
    wells = {name: (r, time, theis(steps, r or 0.1, time) + noise) for name, r in distances.items()}
    return {"steps": steps, "wells": wells}


_TIME = np.geomspace(1e-4, 2, 30)
_LEAKY = {
    "steps": [(0, 800)],
    "wells": {"P60": (60, _TIME, leaky_well_function(9e-4 / _TIME, 0.2) / np.pi)},
}
_DISTANCES = np.array([10, 30, 90, 200])
FITS = {
    "theis": _theis([(0, 800)], P30=30, P90=90),
    "hantush_jacob": _LEAKY,
    "cooper_jacob": _theis([(0, 800)], P30=30, P90=90),
    "theis_recovery": _theis([(0, 800), (1, 0)], P30=30),
    "semi_recovery": _theis([(0, 800), (1, 300)], P10=10, P30=30),
    "inflection_point": _LEAKY,
    "thiem": _theis([(0, 800)], P10=10, P30=30, P90=90),
    "de_glee": {"steps": [(0, 800)], "wells": snapshot(_DISTANCES, k0(_DISTANCES / 300))},
    "step_test": _theis([(0, 300), (0.5, 600), (1, 900), (1.5, 1200)], PW=None),
    "bailer": {
        "steps": [],
        "volumes": [(0, 0.01)],
        "wells": {"PW": (None, _TIME, 0.01 / (20 * np.pi * _TIME))},
    },
}
SCENARIO = {
    "aquifer": {"fit": "fit"},
    "crs": "local",
    "boundaries": [{"kind": "constant_head", "line": [[900, 0], [900, 500]]}],
    "points": [{"name": "<b>$x$ & 30 m farm", "x": 100, "y": 0, "max_drawdown": 1}],
}
_WELL = {"name": "north", "x": 0, "y": 0, "radius": 0.15}
_SCHEDULE = [{"start": 0, "rate": 500}, {"start": 40, "rate": 900}, {"start": 90, "rate": 100}]


@cache
def fit_run(method):
    registry = registry_of(**FITS[method], name=HOSTILE)
    return registry.run(FIT, {"test": "t", "method": method})


def _scenario_run(kind, request):
    return fit_run("theis")._registry.run(kind, request)


@cache
def forecast_run():
    wells = [_WELL | {"schedule": _SCHEDULE}]
    return _scenario_run(FORECAST, SCENARIO | {"wells": wells, "times": [30, 365]})


@cache
def yield_run():
    return _scenario_run(YIELD, SCENARIO | {"wells": [_WELL], "duration": 365})


@cache
def map_run():
    request = {name: value for name, value in SCENARIO.items() if name != "points"}
    wells, grid = [_WELL | {"schedule": _SCHEDULE}], {"width": 60, "height": 60}
    return _scenario_run(MAP, request | {"wells": wells, "times": [30], "grid": grid})
