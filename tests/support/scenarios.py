"""Requests for forecasts, maps and yields, run in memory, and plain sums to hold them against."""

import json
from functools import cache

import numpy as np
import pytest
from scipy.special import exp1

from aforo.analyses.fit import FIT
from aforo.analyses.memory import MemoryRegistry
from aforo.errors import InputError
from aforo.readings import Readings
from aforo.schemas.fields import load

THEIS = {"model": "theis", "transmissivity": 100, "storativity": 1e-4}
LEAKY = THEIS | {"model": "hantush_jacob", "resistance": 900}


def steps(*pairs):
    return [{"start": start, "rate": rate} for start, rate in pairs]


def well(name="new", x=0, y=0, rate=500, **fields):
    return {"name": name, "x": x, "y": y, "schedule": steps((0, rate))} | fields


def point(x=30, y=0, name="farm", **fields):
    return {"name": name, "x": x, "y": y} | fields


def line_at_x(kind, x):
    return {"kind": kind, "line": [[x, -100], [x, 100]]}


def line_at_y(kind, y):
    return {"kind": kind, "line": [[-100, y], [100, y]]}


def theis(distance, time, rate=500, transmissivity=100, storativity=1e-4):
    u = np.square(distance) * storativity / (4 * transmissivity * np.maximum(time, 1e-300))
    return rate / (4 * np.pi * transmissivity) * exp1(u)


def theis_of_wells(wells, x, y, time):
    """The sum over every step of every well, as a request gives them."""
    total = 0
    for each in wells:
        distance = np.maximum(np.hypot(x - each["x"], y - each["y"]), each.get("radius", 0))
        changes = np.diff([step["rate"] for step in each["schedule"]], prepend=0)
        for step, change in zip(each["schedule"], changes, strict=True):
            total = total + theis(distance, np.maximum(time - step["start"], 1e-200), change)
    return total


def random_wells(count, spread=2000, seed=1, changes=12, step=30):
    random = np.random.default_rng(seed)
    return [
        well(
            f"w{number}",
            *random.uniform(-spread, spread, 2).tolist(),
            radius=0.15,
            schedule=steps(*((step * n, random.uniform(0, 800)) for n in range(changes))),
        )
        for number in range(count)
    ]


def run(kind, registry=None, **fields):
    """Run a request, in `local` unless it says otherwise. A field set to None is left out."""
    request = {"aquifer": THEIS, "crs": "local", "wells": [well()]} | fields
    request = {name: value for name, value in request.items() if value is not None}
    ran = (registry or MemoryRegistry()).run(kind, request)
    assert json.loads(json.dumps(ran.result, allow_nan=False)) == ran.result
    assert kind.result_schema().validate(ran.result) == {}
    return ran


def refusal(kind, registry=None, **fields):
    """The error of a request that is refused before it is run."""
    request = {"aquifer": THEIS, "crs": "local", "wells": [well()]} | fields
    request = {name: value for name, value in request.items() if value is not None}
    registry = registry or MemoryRegistry()
    with pytest.raises(InputError) as caught:
        inputs = kind.resolve(load(kind.request_schema(), request), registry).inputs
        kind.check(inputs, registry.load_readings)
    return caught.value


def codes(result):
    return [warning["code"] for warning in result["warnings"]]


@cache
def _noisy_readings(barrier):
    time = np.geomspace(1e-3, 1, 30)
    drawdown = theis(30, time) + barrier * theis(400, time)
    return Readings.of(time, drawdown + np.random.default_rng(3).normal(0, 0.08, 30))


def with_fit(barrier=False, **request):
    """A registry with the fit `f` of a day's test on `THEIS`, and the fit's result."""
    registry = MemoryRegistry()
    registry.add_well({"id": "PW", "x": 0, "y": 0, "crs": "local", "radius": 0.1})
    registry.add_well({"id": "P", "x": 30, "y": 0, "crs": "local"})
    pumping = [{"well": "PW", "schedule": steps((0, 500))}]
    registry.add_test({"id": "t", "pumping": pumping, "observed": [{"well": "P"}]})
    registry.add_readings("t", "P", _noisy_readings(barrier))
    return registry, registry.run(FIT, {"id": "f", "test": "t", "method": "theis"} | request).result
