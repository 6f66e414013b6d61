"""Derived values against their definitions."""

import math

import numpy as np
from pytest import approx

from aforo.hydraulics import Aquifer, Schedule, Well, drawdown
from tests.support.made_up_tests import RATE, TIME, fit, noisy, site, theis, values

STEADY = Schedule([0], [RATE])


def test_a_leaky_aquifer_of_known_thickness():
    aquifer = Aquifer("hantush_jacob", transmissivity=250, storativity=2e-4, resistance=400)
    wells = {"P": (30, noisy(drawdown(aquifer, Well(), STEADY, 30, TIME), 1e-4))}
    registry = site(wells, aquifer={"thickness": 10, "aquitard_thickness": 4})
    result = fit(registry, method="hantush_jacob")
    expected = {
        "conductivity": 25,
        "specific_storage": 2e-5,
        "leakage_factor": math.sqrt(250 * 400),
        "aquitard_conductivity": 0.01,
        "radius_of_influence": 1.123 * math.sqrt(250 * 400),
    }
    assert values(result, "derived") == approx(expected, rel=2e-3)
    for name in ("conductivity", "leakage_factor", "aquitard_conductivity"):
        assert result["derived"][name]["low"] < expected[name] < result["derived"][name]["high"]


def test_capacity_and_reach_are_those_at_the_end_of_pumping():
    steps = [(0, RATE), (TIME[30], 0)]
    wells = {"PW": (None, theis(0.1, steps=steps)), "P": (30, theis(30, steps=steps))}
    result = fit(site(wells, steps=steps, wells=[{"id": "PW", "radius": 0.1}]), method="theis")
    expected = {
        "specific_capacity": RATE / theis(0.1)[30],
        "radius_of_influence": math.sqrt(2.25 * 250 * TIME[30] / 2e-4),
    }
    assert values(result, "derived") == approx(expected, rel=1e-4)


def test_delayed_yield_ends_when_the_curve_is_within_a_hundredth_of_theis():
    truth = {"transmissivity": 250, "storativity": 2e-4, "specific_yield": 0.03, "delay": 0.1}
    aquifer = Aquifer("boulton", **truth)
    result = fit(site({"P": (30, drawdown(aquifer, Well(), STEADY, 30, TIME))}), method="boulton")
    end = np.array([values(result, "derived")["delayed_yield_end"]])
    ratio = drawdown(aquifer, Well(), STEADY, 30, end) / theis(30, end, storativity=0.0302)
    assert ratio == approx([1.01], abs=5e-4)
