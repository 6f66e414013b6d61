"""What cannot give a trustworthy number is refused, with the field to change."""

import numpy as np
import pytest

from aforo.errors import InputError
from tests.support.made_up_tests import RATE, TIME, fit, noisy, schedule, site, theis


def refusal(registry, **request):
    with pytest.raises(InputError) as caught:
        fit(registry, **request)
    return caught.value


@pytest.mark.parametrize(
    ("method", "count"), [("auto", 1), ("auto", 2), ("theis", 2), ("boulton", 4)]
)
def test_no_more_readings_than_parameters(method, count):
    time = TIME[-count:]
    error = refusal(site({"P": (30, theis(30, time))}, time=time), method=method)
    assert "needs more than" in error.message


@pytest.mark.parametrize("method", ["auto", "theis", "hantush_jacob"])
@pytest.mark.parametrize(
    "readings",
    [0 * TIME, 0 * TIME + 1.5, -theis(30), noisy(0 * TIME), noisy(0 * TIME + 12), 12 - theis(30)],
    ids=["zero", "constant", "upside down", "noise", "a steady level", "heads"],
)
def test_no_drawdown_signal(method, readings):
    assert "no drawdown signal" in refusal(site({"P": (30, readings)}), method=method).message


@pytest.mark.parametrize(
    "held", [{"fixed": {"storativity": 1e-4}}, {"bounds": {"storativity": [1e-6, 1e-2]}}]
)
@pytest.mark.parametrize("readings", [noisy(0 * TIME + 0.002), 3 - theis(30)])
def test_a_held_value_makes_no_signal(held, readings):
    error = refusal(site({"P": (30, readings)}), method="theis", **held)
    assert "no drawdown signal" in error.message


@pytest.mark.parametrize("readings", [[0.002, -0.001, 0.003, 0.001], [0.4, 0.3, 0.2, 0.1]])
def test_a_few_readings_need_a_signal_too(readings):
    error = refusal(site({"P": (30, readings)}, time=TIME[::10]))
    assert "no drawdown signal" in error.message


def test_a_wrong_held_value_is_warned_of_and_not_refused():
    result = fit(site({"P": (30, theis(30))}), method="theis", fixed={"transmissivity": 5000})
    assert "systematic_misfit" in {warning["code"] for warning in result["warnings"]}


@pytest.mark.parametrize(
    ("request_", "field", "words"),
    [
        ({"method": "neuman"}, "method", "thickness"),
        ({"method": "slug"}, "method", "volumes"),
        ({"free": ["skin"]}, "free", "readings in a pumped well"),
        ({"free": ["casing_radius"]}, "free", "radius"),
        ({"free": ["anisotropy"]}, "free", "thickness"),
        ({"free": ["well_loss_exponent"]}, "free", "step_test"),
        ({"method": "theis", "fixed": {"resistance": 5}}, "fixed", "has no `resistance`"),
        ({"method": "theis", "bounds": {"delay": [1, 2]}}, "bounds", "has no `delay`"),
        ({"boundary": "no_flow", "fixed": {"image_distance:Q": 90}}, "fixed", "image_distance:Q"),
        ({"boundary": "no_flow", "bounds": {"image_distance": [1, 20]}}, "bounds", "between 30"),
        ({"boundary": "no_flow", "fixed": {"image_distance": 5}}, "fixed", "between 30"),
        ({"boundary": "no_flow", "ignore": ["boundaries"]}, "ignore", "boundary"),
        ({"method": "theis", "max_u": 0.01}, "max_u", "no use for"),
        ({"method": "cooper_jacob", "boundary": "no_flow"}, "boundary", "no use for"),
        ({"wells": ["Q"]}, "wells", "not observed"),
        ({"from": "3 d"}, "from", "No reading is left"),
        ({"from": 1, "until": 0.5}, "until", "Swap"),
        ({"exclude": [{"at": 0.777}]}, "exclude", "no reading at"),
        ({"jacob_correction": True}, "jacob_correction", "thickness"),
        ({"test": "other"}, "test", "no test"),
    ],
)
def test_a_request_that_does_not_suit_the_test(request_, field, words):
    error = refusal(site({"P": (30, theis(30))}), **request_)
    assert error.field == field
    assert words in error.message


def test_the_pumped_well_needs_its_radius():
    assert "`radius`" in refusal(site({"PW": (None, theis(0.1))})).message


def test_a_screen_outside_the_aquifer_is_named():
    wells = [{"id": "P", "screen_top": 30, "screen_bottom": 35}]
    error = refusal(site({"P": (30, theis(30))}, wells=wells, aquifer={"thickness": 10}))
    assert error.field == "test"
    assert "screen of P" in error.message


def test_rates_and_volumes_do_not_mix():
    pumping = [schedule([(0, RATE)]), {"well": "B", "volumes": [{"at": 0, "volume": 1}]}]
    registry = site({"P": ({"PW": 30, "B": 9}, theis(30))}, pumping=pumping)
    assert "two tests" in refusal(registry).message


@pytest.mark.parametrize("seed", range(30))
def test_absurd_readings_give_a_refusal_or_a_warning_and_never_a_crash(seed):
    random = np.random.default_rng(seed)
    count = int(random.integers(3, 30))
    time = np.sort(10 ** random.uniform(-7, 4, count))
    readings = np.cumsum(random.standard_cauchy(count) + 0.5) * 10 ** random.uniform(-8, 4)
    steps = [(0, 10 ** random.uniform(-3, 7))]
    registry = site({"P": (10 ** random.uniform(-2, 5), readings)}, time=time, steps=steps)
    try:
        result = fit(registry, method=random.choice(["auto", "theis", "hantush", "boulton"]))
    except InputError:
        return
    assert result["warnings"]
