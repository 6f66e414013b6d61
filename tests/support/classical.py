"""Small aquifer tests with known answers, made from SciPy's functions and not from Aforo's."""

import numpy as np
from scipy.special import exp1

from aforo.analyses.fit import FIT
from aforo.analyses.memory import MemoryRegistry
from aforo.readings import Readings


def theis(steps, distance, time, transmissivity=200.0, storativity=2e-4):
    """The drawdown of `steps`, which are (start, rate)."""
    drawdown, before = np.zeros_like(time), 0
    for start, rate in steps:
        u = distance**2 * storativity / (4 * transmissivity * (time[time > start] - start))
        drawdown[time > start] += (rate - before) / (4 * np.pi * transmissivity) * exp1(u)
        before = rate
    return drawdown


def after_each(steps, end, count=25, first=1e-3):
    """Times that crowd after each step's start."""
    starts = [start for start, _ in steps]
    spans = zip(starts, [*starts[1:], end], strict=True)
    return np.concatenate([a + (b - a) * np.geomspace(first, 1, count) for a, b in spans])


def registry_of(steps, wells, aquifer=None, pumped=None, volumes=None, name=None):
    """`wells` gives (distance, times, drawdowns) by id. `PW` is pumped, and has no distance."""
    registry = MemoryRegistry()
    for well in {"PW": None} | wells:
        registry.add_well({"id": well} | ((pumped or {}) if well == "PW" else {}))
    pumping = {"schedule": [{"start": start, "rate": rate} for start, rate in steps]}
    if volumes:
        pumping = {"volumes": [{"at": at, "volume": volume} for at, volume in volumes]}
    observed = [
        {"well": well} | ({"distance": float(distance)} if distance else {})
        for well, (distance, _, _) in wells.items()
    ]
    test = {"id": "t", "aquifer": aquifer or {}, "pumping": [{"well": "PW"} | pumping]}
    registry.add_test(test | {"observed": observed} | ({"name": name} if name else {}))
    for well, (_, time, drawdown) in wells.items():
        registry.add_readings("t", well, Readings.of(time, drawdown))
    return registry


def run(method, steps, wells, aquifer=None, pumped=None, volumes=None, **request):
    registry = registry_of(steps, wells, aquifer, pumped, volumes)
    return registry.run(FIT, {"test": "t", "method": method} | request)


def fit(*args, **kwargs):
    result = run(*args, **kwargs).result
    assert not FIT.result_schema().validate(result)
    return result


def snapshot(distances, drawdowns, time=1.0):
    """Wells that were read once."""
    pairs = enumerate(zip(distances, drawdowns, strict=True))
    return {f"W{number}": (r, [time], [s]) for number, (r, s) in pairs}


def value(result, name):
    return (result["parameters"] | result["derived"])[name]["value"]


def codes(result):
    return {warning["code"] for warning in result["warnings"]}


def coverage(results, name, truth):
    found = [result["parameters"][name] for result in results]
    return np.mean([one["low"] <= truth <= one["high"] for one in found])
