"""A named model finds known parameters with no guess, whatever the wells and the pumping."""

import numpy as np
import pytest
from pytest import approx
from scipy.optimize import least_squares

from aforo.hydraulics import Aquifer, Schedule, Screen, Well, drawdown, slug_response
from tests.support.made_up_tests import RATE, TIME, codes, fit, noisy, schedule, site, theis, values

TRUTH = {"transmissivity": 250, "storativity": 2e-4}
STEPS = ((0, 400), (0.1, 800), (0.2, 1300), (0.3, 0))
STEP_TIME = np.concatenate([start + np.geomspace(1e-3, 0.099, 15) for start, _ in STEPS])


@pytest.mark.parametrize(
    ("model", "extra"),
    [
        ("theis", {}),
        ("hantush_jacob", {"resistance": 400}),
        ("hantush", {"resistance": 300, "aquitard_storativity": 2e-3}),
        ("boulton", {"specific_yield": 0.03, "delay": 0.1}),
        ("neuman", {"specific_yield": 0.05, "anisotropy": 0.05}),
    ],
)
def test_every_model_recovers_its_parameters(model, extra):
    aquifer = Aquifer(model, thickness=20, **TRUTH, **extra)
    wells = {
        f"P{r}": (r, drawdown(aquifer, Well(), Schedule([0], [RATE]), r, TIME)) for r in (20, 50)
    }
    result = fit(site(wells, aquifer={"thickness": 20}), method=model)
    assert values(result) == approx(TRUTH | extra, rel=1e-4)


@pytest.mark.parametrize("seed", range(25))
def test_theis_reaches_the_optimum_that_scipy_finds_from_the_truth(seed):
    random = np.random.default_rng(seed)
    truth = 10 ** random.uniform([-1, -6], [4.5, -0.6])
    distance = 10 ** random.uniform(0, 3)
    time = (
        distance**2 * truth[1] / truth[0] * 10 ** random.uniform(-1.3, 1) * np.geomspace(1, 300, 20)
    )
    exact = theis(distance, time, *truth)
    readings = noisy(exact, 0.01 * exact.max(), seed)
    best = least_squares(
        lambda logs: (theis(distance, time, *np.exp(logs)) - readings) / exact.max(), np.log(truth)
    )
    result = fit(site({"P": (distance, readings)}, time=time), method="theis")
    assert list(values(result).values()) == approx(np.exp(best.x), rel=1e-3)


def test_a_long_plateau_is_not_mistaken_for_no_delay():
    truth = {"transmissivity": 420, "storativity": 5.8e-4, "specific_yield": 0.036, "delay": 0.35}
    time = np.geomspace(3.7e-4, 1.09, 32)
    readings = drawdown(Aquifer("boulton", **truth), Well(), Schedule([0], [RATE]), 62.5, time)
    result = fit(site({"P": (62.5, readings)}, time=time), method="boulton")
    assert values(result) == approx(truth, rel=1e-3)


def test_injection_is_pumping_with_the_signs_turned():
    result = fit(site({"P": (30, -theis(30))}, steps=[(0, -RATE)]), method="theis")
    assert values(result) == approx(TRUTH, rel=1e-5)


def test_recovery_alone_is_enough():
    steps, time = [(0, RATE), (1, 0)], 1 + TIME
    result = fit(
        site({"P": (90, theis(90, time, steps=steps))}, time=time, steps=steps), method="theis"
    )
    assert values(result) == approx(TRUTH, rel=1e-4)


def test_several_pumped_wells_add_up():
    late = [(0.05, 500), (1, 0)]
    registry = site(
        {"P": ({"PW": 30, "B": 80}, theis(30) + theis(80, steps=late))},
        pumping=[schedule([(0, RATE)]), schedule(late, "B")],
    )
    assert values(fit(registry, method="theis")) == approx(TRUTH, rel=1e-4)


def test_a_rate_that_changes_a_thousand_times():
    rates = np.random.default_rng(1).uniform(600, 1000, 1000)
    steps = list(zip(np.arange(1000) * 0.002, rates, strict=True))
    result = fit(site({"P": (30, theis(30, steps=steps))}, steps=steps), method="theis")
    assert values(result) == approx(TRUTH, rel=1e-4)


@pytest.mark.parametrize(("boundary", "sign"), [("no_flow", 1), ("constant_head", -1)])
def test_each_well_has_its_own_image_distance(boundary, sign):
    wells = {"A": (30, theis(30) + sign * theis(420)), "B": (80, theis(80) + sign * theis(350))}
    result = fit(site(wells), method="theis", boundary=boundary)
    assert values(result) == approx(
        TRUTH | {"image_distance:A": 420, "image_distance:B": 350}, rel=1e-4
    )
    alone = fit(site(wells), method="theis", boundary=boundary, wells=["B"])
    assert values(alone)["image_distance"] == approx(350, rel=1e-4)


def test_skin_and_well_loss_in_steps_and_recovery():
    rate = Schedule(*zip(*STEPS, strict=True)).rate_at(STEP_TIME)
    inside = theis(0.15, STEP_TIME, steps=STEPS) + 3 * rate / (2 * np.pi * 250) + 1e-6 * rate**2
    registry = site(
        {"PW": (None, inside), "P": (40, theis(40, STEP_TIME, steps=STEPS))},
        time=STEP_TIME,
        steps=STEPS,
        wells=[{"id": "PW", "radius": 0.15}],
    )
    result = fit(registry, method="theis", free=["skin", "well_loss"])
    assert values(result) == approx(TRUTH | {"skin": 3, "well_loss": 1e-6}, rel=1e-4)


@pytest.mark.parametrize("skin", [-2, 4, 20])
@pytest.mark.parametrize(
    ("model", "extra"),
    [("hantush_jacob", {"resistance": 900}), ("boulton", {"specific_yield": 0.03, "delay": 0.1})],
)
def test_a_known_storativity_gives_the_skin_from_the_pumped_well_alone(model, extra, skin):
    aquifer, well = Aquifer(model, **TRUTH, **extra), Well(0.15, skin=skin)
    inside = drawdown(aquifer, well, Schedule([0], [RATE]), 0, TIME)
    registry = site({"PW": (None, inside)}, wells=[{"id": "PW", "radius": 0.15}])
    result = fit(registry, method=model, free=["skin"], fixed={"storativity": 2e-4})
    assert values(result) == approx(TRUTH | extra | {"skin": skin}, rel=1e-3)


def test_wellbore_storage_is_used_fitted_or_ignored():
    readings = drawdown(Aquifer("theis", **TRUTH), Well(0.5, 1.2), Schedule([0], [RATE]), 10, TIME)
    stated = site({"P": (10, readings)}, wells=[{"id": "PW", "radius": 0.5, "casing_radius": 1.2}])
    assert values(fit(stated, method="theis")) == approx(TRUTH, rel=1e-4)
    assert "systematic_misfit" in codes(fit(stated, method="theis", ignore=["wellbore_storage"]))
    unstated = site({"P": (10, readings)}, wells=[{"id": "PW", "radius": 0.5}])
    result = fit(unstated, method="theis", free=["casing_radius"])
    assert values(result) == approx(TRUTH | {"casing_radius": 1.2}, rel=1e-4)


def test_partial_screens_give_the_anisotropy():
    aquifer = Aquifer("theis", thickness=40, anisotropy=0.1, **TRUTH)
    pumped, steps = Well(0.1, screen=Screen(0, 10)), Schedule([0], [RATE])
    depths = {"top": 5, "base": 35}
    registry = site(
        {
            n: (15, drawdown(aquifer, pumped, steps, 15, TIME, Screen(z, z)))
            for n, z in depths.items()
        },
        aquifer={"thickness": 40},
        wells=[
            {"id": "PW", "radius": 0.1, "screen_top": 0, "screen_bottom": 10},
            *({"id": name, "screen_top": z, "screen_bottom": z} for name, z in depths.items()),
        ],
    )
    result = fit(registry, method="theis", free=["anisotropy"])
    assert values(result) == approx(TRUTH | {"anisotropy": 0.1}, rel=1e-3)
    assert {"anisotropy_assumed", "wells_disagree"} <= codes(fit(registry, method="theis"))


@pytest.mark.parametrize("method", ["slug", "auto"])
@pytest.mark.parametrize("volume", [0.01, -0.01])
def test_a_slug_taken_out_or_poured_in(method, volume):
    time, truth = np.geomspace(2e-5, 0.02, 25), {"transmissivity": 3, "storativity": 1e-3}
    level = volume * slug_response(Aquifer("theis", **truth), Well(0.08, 0.06), 0, time)
    registry = site(
        {"PW": (None, level)},
        time=time,
        wells=[{"id": "PW", "radius": 0.08, "casing_radius": 0.06}],
        pumping=[{"well": "PW", "volumes": [{"at": 0, "volume": volume}]}],
    )
    result = fit(registry, method=method)
    assert result["method"] == "slug"
    assert values(result) == approx(truth, rel=1e-3)


def test_fixed_values_and_bounds_hold():
    registry = site({"P": (30, noisy(theis(30)))})
    held = fit(registry, method="theis", fixed={"storativity": 1e-4})
    assert held["parameters"]["storativity"] == {
        "value": 1e-4,
        "low": None,
        "high": None,
        "unit": "",
    }
    assert held["covariance"]["parameters"] == ["transmissivity"]
    capped = fit(registry, method="theis", bounds={"transmissivity": [None, "200 m2/d"]})
    assert values(capped)["transmissivity"] == approx(200)
    assert "at_bound" in codes(capped)
    assert fit(registry, method="theis", fixed=TRUTH)["rmse"] == approx(0.004, rel=0.3)


def test_a_logger_series_is_thinned_afresh_after_the_pump_stops():
    steps, time = [(0, RATE), (1, 0)], np.arange(1, 100_001) * 2e-5
    readings = noisy(theis(30, time, steps=steps))
    readings[time > 1.8] += 0.05  # a late drift, in a tenth of the readings
    result = fit(site({"P": (30, readings)}, time=time, steps=steps), method="theis")
    assert 120 < result["readings"] < 200
    assert result["wells"] == [{"well": "P", "readings": 100_000, "used": [[time[0], time[-1]]]}]
    assert values(result) == approx(TRUTH, rel=0.01)


def test_a_series_read_by_hand_is_fitted_whole():
    time = np.arange(1, 401) / 1440
    assert fit(site({"P": (30, theis(30, time))}, time=time), method="theis")["readings"] == 400


def test_a_known_skin_counts_in_an_observation_well_through_the_casing():
    well = Well(0.15, 0.4, skin=5)
    readings = drawdown(Aquifer("theis", **TRUTH), well, Schedule([0], [RATE]), 10, TIME)
    registry = site(
        {"P": (10, readings)}, wells=[{"id": "PW", "radius": 0.15, "casing_radius": 0.4}]
    )
    result = fit(registry, method="theis", fixed={"skin": 5})
    assert values(result) == approx(TRUTH | {"skin": 5}, rel=1e-4)
