"""Intervals against the textbook formula, and against how often they hold the truth."""

import numpy as np
import pytest
from pytest import approx
from scipy.optimize import curve_fit
from scipy.special import stdtrit

from benchmarks import synthetic
from benchmarks.interval_coverage import holds_truth
from tests.support.made_up_tests import TIME, fit, noisy, site, theis


def test_independent_errors_give_the_ordinary_covariance():
    readings = noisy(theis(30), seed=2)
    result = fit(site({"P": (30, readings)}), method="theis")
    logs, expected = curve_fit(
        lambda time, *logs: theis(30, time, *np.exp(logs)), TIME, readings, np.log([250, 2e-4])
    )
    assert result["covariance"]["autocorrelation"] == 0
    assert np.array(result["covariance"]["matrix"]) == approx(expected, rel=1e-3)
    high = np.exp(logs[0] + stdtrit(TIME.size - 2, 0.975) * expected[0, 0] ** 0.5)
    assert result["parameters"]["transmissivity"]["high"] == approx(high, rel=1e-5)


@pytest.mark.parametrize(
    ("errors", "least", "most"),
    [((0.01, 0), 0.92, 0.98), ((0.01, 0.7), 0.85, 0.98), ((0.02, 0, True), 0.88, 0.99)],
    ids=["independent", "drifting", "proportional"],
)
def test_the_interval_holds_the_truth_as_often_as_it_says(errors, least, most):
    random = np.random.default_rng(0)
    tests = [synthetic.draw("confined", random) for _ in range(250)]
    held = [holds_truth(test, synthetic.with_errors(test, random, *errors)) for test in tests]
    assert least <= np.mean(held) <= most
