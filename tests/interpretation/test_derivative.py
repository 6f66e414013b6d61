"""The log-derivative of a Theis curve is Q exp(−u)/(4πT), whatever the rate does."""

import numpy as np
from pytest import approx

from aforo.hydraulics import Schedule, Well
from aforo.interpretation.derivative import log_derivative
from aforo.interpretation.field_test import FieldTest, PumpedWell
from tests.support.made_up_tests import RATE, TIME, theis

RADIAL = RATE / (4 * np.pi * 250)


def derivative(steps, distance, time):
    test = FieldTest((PumpedWell("PW", Well(), Schedule(*zip(*steps, strict=True))),), ())
    return log_derivative(test, time, theis(distance, time, steps=steps))


def test_at_a_constant_rate():
    expected = RADIAL * np.exp(-(30**2) * 2e-4 / (4 * 250 * TIME))
    assert derivative([(0, RATE)], 30, TIME)[1:] == approx(expected[1:], rel=0.005)


def test_it_stays_flat_through_a_step_and_recovery():
    steps, time = [(0, RATE), (2, 1500), (4, 0)], np.concatenate([TIME, 2 + TIME, 4 + TIME])
    assert derivative(steps, 1, time) == approx(np.full(time.size, RADIAL), rel=1e-3)


def test_a_lone_reading_has_none():
    assert np.isnan(derivative([(0, RATE)], 30, TIME[:1])).all()
