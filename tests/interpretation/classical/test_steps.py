import numpy as np
import pytest

from aforo.errors import InputError
from tests.support.classical import after_each, codes, coverage, fit, theis, value

STEPS = [(0, 300), (0.1, 600), (0.2, 900), (0.3, 1200), (0.4, 1500)]


def readings(steps, loss=1e-6, exponent=2, end=0.5, count=15, noise=0):
    time = after_each(steps, end, count, first=0.01)
    starts, rates = np.array(steps).T
    rate = rates[np.searchsorted(starts, time) - 1]
    return {"PW": (None, time, theis(steps, 0.1, time) + loss * rate**exponent + noise)}


def from_rest(rate, duration=0.1):
    return theis([(0, rate)], 0.1, np.array([duration]))[0]


@pytest.mark.parametrize(
    "steps",
    [
        STEPS,
        [(0, 300), (0.1, 900), (0.3, 1500)],
        [(0, 300), (0.1, 0), (0.2, 900), (0.3, 0), (0.4, 1500)],
        [(0, 1500), (0.1, 900), (0.2, 300), (0.3, 0)],
    ],
)
def test_each_step_is_freed_of_the_earlier_ones(steps):
    result = fit("step_test", steps, readings(steps))
    for point in result["steps"] + result["yield_curve"]:
        expected = from_rest(point["rate"]) + 1e-6 * point["rate"] ** 2
        assert point["drawdown"] == pytest.approx(expected, rel=1e-5)
    total = from_rest(1500) + 2.25
    assert value(result, "well_loss") == pytest.approx(1e-6, rel=1e-4)
    assert value(result, "transmissivity") == pytest.approx(200, rel=1e-4)
    assert value(result, "efficiency") == pytest.approx(from_rest(1500) / total, rel=1e-4)
    assert value(result, "specific_capacity") == pytest.approx(1500 / total, rel=1e-4)
    assert not result["warnings"]


def test_steps_are_compared_at_the_time_asked_for():
    result = fit("step_test", STEPS, readings(STEPS), step_duration="1 h")
    assert value(result, "aquifer_loss") == pytest.approx(from_rest(1, 1 / 24), rel=1e-4)
    assert "step_too_short" in codes(fit("step_test", STEPS, readings(STEPS), step_duration=1))


def test_rorabaughs_exponent():
    wells = readings(STEPS, loss=3e-8, exponent=2.47)
    result = fit("step_test", STEPS, wells, free=["well_loss_exponent"])
    assert value(result, "well_loss_exponent") == pytest.approx(2.47, rel=1e-4)
    assert value(result, "well_loss") == pytest.approx(3e-8, rel=2e-3)
    with pytest.raises(InputError, match="four or more"):
        fit("step_test", STEPS[:3], readings(STEPS[:3]), free=["well_loss_exponent"])


def test_one_reading_a_step_is_taken_as_steady():
    rate = np.array(STEPS)[:, 1]
    wells = {"PW": (None, [0.1, 0.2, 0.3, 0.4, 0.5], 0.004 * rate + 1e-6 * rate**2)}
    result = fit("step_test", STEPS, wells)
    assert value(result, "aquifer_loss") == pytest.approx(0.004)
    assert codes(result) == {"trend_unknown"}


def test_a_well_that_develops_has_no_efficiency():
    result = fit("step_test", STEPS, readings(STEPS, loss=-5e-7))
    assert "negative_loss" in codes(result)
    assert "efficiency" not in result["derived"]


def test_the_interval_of_the_well_loss_holds_the_truth():
    noises = np.random.default_rng(5).normal(0, 0.02, (100, 75))
    results = [fit("step_test", STEPS, readings(STEPS, noise=noise)) for noise in noises]
    assert coverage(results, "well_loss", 1e-6) >= 0.9


@pytest.mark.parametrize(("well_loss", "is_real"), [(-1e-8, False), (-1e-6, True)])
def test_a_well_with_no_losses_is_fully_efficient_despite_noise(well_loss, is_real):
    rates = np.array([300, 600, 900])
    wells = {"PW": (None, [1, 2, 3], 0.004 * rates + well_loss * rates**2)}
    result = fit("step_test", list(enumerate(rates.tolist())), wells)
    assert ("negative_loss" in codes(result)) == is_real
    assert result["steps"][-1]["efficiency"] == (None if is_real else 1)
