"""Aquifer tests whose truth is known, and a short way to fit them."""

import numpy as np
from scipy.special import exp1

from aforo.analyses.fit import FIT
from aforo.analyses.memory import MemoryRegistry
from aforo.readings import Readings

TIME = np.geomspace(1 / 1440, 2, 40)
RATE = 800.0


def theis(distance, time=TIME, transmissivity=250, storativity=2e-4, steps=((0, RATE),)):
    """Straight from SciPy, so that it owes nothing to the code under test."""
    total, before = np.zeros_like(time), 0
    for start, rate in steps:
        lag = np.maximum(time - start, 1e-30)
        u = distance**2 * storativity / (4 * transmissivity * lag)
        total, before = total + (rate - before) * exp1(u) / (4 * np.pi * transmissivity), rate
    return total


def noisy(drawdown, error=0.004, seed=0):
    return drawdown + np.random.default_rng(seed).normal(0, error, np.shape(drawdown))


def schedule(steps, well="PW"):
    return {"well": well, "schedule": [{"start": start, "rate": rate} for start, rate in steps]}


def site(observed, *, time=TIME, steps=((0, RATE),), wells=(), **test):
    """A registry with the test `t`. `observed` maps a well to its distance and its drawdowns.

    The distance is None for the pumped well, `PW`, and a dict where several wells pump.
    """
    registry = MemoryRegistry()
    for well in wells:
        registry.add_well(well)
    entries = []
    for name, (distance, drawdown) in observed.items():
        field = "distances" if isinstance(distance, dict) else "distance"
        entries.append({"well": name} | ({field: distance} if distance else {}))
        registry.add_readings("t", name, Readings.of(time, drawdown))
    registry.add_test({"id": "t", "pumping": [schedule(steps)], "observed": entries} | test)
    return registry


def fit(registry, **request):
    return registry.run(FIT, {"test": "t"} | request).result


def values(result, part="parameters"):
    return {name: entry["value"] for name, entry in result[part].items()}


def codes(result):
    return {warning["code"] for warning in result["warnings"]}
