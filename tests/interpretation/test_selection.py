"""`auto` names the right model, prefers the simpler, and says where it is unsure."""

import numpy as np
import pytest
from pytest import approx

from aforo.hydraulics import Aquifer, Schedule, Well, drawdown
from benchmarks import synthetic
from benchmarks.model_choice import visible_tests
from tests.support.made_up_tests import RATE, TIME, codes, fit, noisy, site, theis, values

TRUTH = {"transmissivity": 250, "storativity": 2e-4}
CODES = {
    "confined": ("radial_flow", "levels out"),
    "leaky": ("leakage", "falls"),
    "delayed yield": ("delayed_yield", "dips"),
    "barrier": ("barrier", "climbs"),
    "river": ("recharge_boundary", "falls"),
}


def curve(model, distance=30, well=None, time=TIME, **extra):
    aquifer = Aquifer(model, thickness=20, **TRUTH, **extra)
    return drawdown(aquifer, well or Well(), Schedule([0], [RATE]), distance, time)


def choice(result):
    return result["method"], result["boundary"]


def test_blind_tests_of_every_kind():
    random = np.random.default_rng(3)
    for test in visible_tests(3, random):
        result = synthetic.interpret(test, synthetic.with_errors(test, random, 0.003))
        assert synthetic.kind_of(*choice(result)) == test.kind
        assert values(result)["transmissivity"] == approx(test.aquifer.transmissivity, rel=0.1)
        code, shape = CODES[test.kind]
        assert result["explanation_code"] == code
        assert shape in result["explanation"]


def test_the_ranking_lists_each_aquifer_once_with_weights_that_add_up():
    registry = site({"P": (30, noisy(theis(30) + theis(400)))}, wells=[{"id": "PW", "radius": 0.1}])
    result = fit(registry)
    choices = [choice(entry) for entry in result["ranking"]]
    weights = [entry["weight"] for entry in result["ranking"]]
    assert choices[0] == choice(result) == ("theis", "no_flow")
    assert len(set(choices)) == len(choices) >= 6
    assert sum(weights) == approx(1)
    assert weights == sorted(weights, reverse=True)


@pytest.mark.parametrize("seed", range(6))
def test_drifting_errors_do_not_buy_a_richer_model(seed):
    random = np.random.default_rng(seed)
    test = synthetic.draw("confined", random)
    result = synthetic.interpret(test, synthetic.with_errors(test, random, 0.01, 0.8))
    assert choice(result) == ("theis", None)


@pytest.mark.parametrize(
    ("position", "error"), [(0, 1), (17, -0.3), (-2, 0.3), (-1, 0.3), (-1, -0.3), (25, -9999)]
)
def test_one_wild_reading_decides_nothing(position, error):
    readings = noisy(theis(30))
    readings[position] += error
    result = fit(site({"P": (30, readings)}))
    assert choice(result) == ("theis", None)
    assert values(result) == approx(TRUTH, rel=0.02)
    assert result["readings"] == TIME.size - 1
    assert codes(result) == {"outliers"}


def test_the_plain_loss_keeps_every_reading():
    readings = noisy(theis(30))
    readings[17] += 0.3
    assert fit(site({"P": (30, readings)}), loss="squares")["readings"] == TIME.size


@pytest.mark.parametrize(
    ("model", "extra", "kind"),
    [
        ("hantush", {"resistance": 300, "aquitard_storativity": 2e-3}, "leaky"),
        ("neuman", {"specific_yield": 0.05, "anisotropy": 0.05}, "unconfined"),
        ("neuman", {"specific_yield": 0.05, "anisotropy": 0.05}, "unknown"),
    ],
)
def test_the_richer_models_win_when_they_are_true(model, extra, kind):
    wells = {f"P{r}": (r, noisy(curve(model, r, **extra), 0.001, r)) for r in (10, 40)}
    result = fit(site(wells, aquifer={"kind": kind, "thickness": 20}))
    assert choice(result) == (model, None)
    assert values(result) == approx(TRUTH | extra, rel=0.1)


def test_a_barrier_in_an_aquifer_with_delayed_yield():
    time, extra = np.geomspace(5e-4, 60, 60), {"specific_yield": 0.01, "delay": 0.05}
    readings = curve("boulton", 20, time=time, **extra) + curve("boulton", 350, time=time, **extra)
    result = fit(site({"P": (20, noisy(readings))}, time=time))
    assert choice(result) == ("boulton", "no_flow")
    assert values(result)["transmissivity"] == approx(250, rel=0.05)


def test_a_barrier_in_a_leaky_aquifer():
    readings = sum(curve("hantush_jacob", r, resistance=1500) for r in (30, 300))
    result = fit(site({"P": (30, noisy(readings))}))
    assert choice(result) == ("hantush_jacob", "no_flow")
    assert values(result)["transmissivity"] == approx(250, rel=0.05)


def test_the_stated_kind_limits_the_choice_and_is_questioned():
    wells = {"P": (30, noisy(curve("hantush_jacob", resistance=400), 0.002))}
    result = fit(site(wells, aquifer={"kind": "confined"}))
    assert {entry["method"] for entry in result["ranking"]} == {"theis"}
    assert any("`hantush_jacob` suits" in one["message"] for one in result["warnings"])
    assert "at_odds_with_aquifer" in codes(result)


def test_a_leaky_aquifer_tested_too_briefly():
    wells = {"P": (30, noisy(curve("hantush_jacob", resistance=1e7)))}
    result = fit(site(wells, aquifer={"kind": "leaky"}))
    assert choice(result) == ("theis", None)
    assert "leakage_not_seen" in codes(result)


def test_models_that_fit_alike_and_forecast_differently_are_pointed_out():
    time = TIME[TIME < 0.15]
    readings = noisy(curve("hantush_jacob", time=time, resistance=400), 0.015, seed=1)
    assert "ambiguous_model" in codes(fit(site({"P": (30, readings)}, time=time)))


def test_a_request_can_rule_boundaries_in_or_out():
    registry = site({"P": (30, noisy(theis(30) + theis(400)))})
    assert {one["boundary"] for one in fit(registry, ignore=["boundaries"])["ranking"]} == {None}
    assert {one["boundary"] for one in fit(registry, boundary="no_flow")["ranking"]} == {"no_flow"}


def test_a_fixed_parameter_keeps_to_the_models_that_have_it():
    registry = site({"P": (30, noisy(curve("hantush_jacob", resistance=400)))})
    result = fit(registry, fixed={"resistance": 400})
    assert {entry["method"] for entry in result["ranking"]} == {"hantush_jacob", "hantush"}


def test_a_step_test_gets_its_well_loss():
    steps = ((0, 400), (0.1, 800), (0.2, 1300))
    time = np.concatenate([start + np.geomspace(1e-3, 0.099, 15) for start, _ in steps])
    rate = np.repeat([400, 800, 1300], 15)
    inside = theis(0.15, time, steps=steps) + 1e-6 * rate**2
    wells = [{"id": "PW", "radius": 0.15}]
    result = fit(site({"PW": (None, noisy(inside))}, time=time, steps=steps, wells=wells))
    assert values(result) == approx(TRUTH | {"well_loss": 1e-6}, rel=0.05)
    efficiency = 1 - 1e-6 * 1300**2 / inside[-1]
    assert values(result, "derived")["efficiency"] == approx(efficiency, abs=0.01)


def test_a_heavy_skin_in_a_lone_pumped_well_does_not_bend_the_transmissivity():
    inside = theis(0.15) + 25 * RATE / (2 * np.pi * 250)
    result = fit(site({"PW": (None, noisy(inside))}, wells=[{"id": "PW", "radius": 0.15}]))
    assert choice(result) == ("theis", None)
    assert values(result)["transmissivity"] == approx(250, rel=0.01)
    assert codes(result) == {"storativity_assumed"}
    assert "storativity" in result["covariance"]["parameters"]


def test_wellbore_storage_that_nobody_stated_is_not_taken_for_leakage():
    inside = curve("theis", 0, Well(0.3, 0.6))
    result = fit(site({"PW": (None, noisy(inside))}, wells=[{"id": "PW", "radius": 0.3}]))
    assert choice(result) == ("theis", None)
    assert values(result)["casing_radius"] == approx(0.6, rel=0.02)


@pytest.mark.parametrize("other", [0 * TIME, theis(60, transmissivity=500)], ids=["dead", "unlike"])
def test_wells_that_disagree_are_not_taken_for_a_boundary(other):
    result = fit(site({"A": (30, noisy(theis(30))), "B": (60, noisy(other, seed=1))}))
    assert result["boundary"] is None
    assert "wells_disagree" in codes(result)


def test_a_boundary_that_only_the_longer_series_reaches():
    wells = {"A": (30, noisy(theis(30) + theis(900))), "B": (60, noisy(theis(60) + theis(880)))}
    result = fit(site(wells), exclude=[{"well": "B", "from": 0.01}])
    assert choice(result) == ("theis", "no_flow")
    assert "images_disagree" not in codes(result)


def test_one_reading_a_step_is_read_as_a_step_test():
    rates, time = np.array([400, 800, 1200, 1600]), np.arange(1, 5)
    steps = list(zip(range(4), rates.tolist(), strict=True))
    wells = {"PW": (None, 0.004 * rates + 1e-6 * rates**2)}
    result = fit(site(wells, time=time, steps=steps, wells=[{"id": "PW", "radius": 0.1}]))
    assert (result["method"], result["explanation_code"]) == ("step_test", "one_reading_a_step")
    assert values(result)["well_loss"] == approx(1e-6, rel=0.01)


def test_one_reading_a_well_is_read_against_distance():
    time = np.array([1.0])
    result = fit(site({f"P{r}": (r, theis(r, time)) for r in (10, 30, 90)}, time=time))
    assert result["explanation_code"] == "one_reading_a_well"
    assert values(result) == approx(TRUTH, rel=0.02)
