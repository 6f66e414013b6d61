import json

import numpy as np
import pytest
from pytest import approx
from scipy.optimize import brentq, minimize_scalar
from scipy.special import erfc, k0

from aforo.analyses.fit import FIT
from aforo.analyses.forecast import FORECAST
from aforo.analyses.memory import MemoryRegistry
from aforo.analyses.scenario import Scenario
from aforo.readings import Readings
from aforo.schemas.fields import load
from aforo.wellfield.band import quick_total
from aforo.wellfield.superposition import total
from tests.support.outside import shared
from tests.support.scenarios import (
    LEAKY,
    THEIS,
    codes,
    line_at_x,
    point,
    random_wells,
    refusal,
    run,
    steps,
    theis,
    theis_of_wells,
    well,
    with_fit,
)


def forecast(registry=None, **fields):
    return run(FORECAST, registry, **{"points": [point()], "times": [1]} | fields).result


def farm(registry=None, **fields):
    return forecast(registry, **fields)["points"][0]


@pytest.mark.parametrize(("x", "y"), [(0, 0), (81130, 455434)])
@pytest.mark.parametrize(("kind", "expected"), [("no_flow", 4.84731), ("constant_head", 1.37757)])
def test_a_boundary_gives_the_same_drawdown_wherever_the_site_is(kind, expected, x, y):
    boundary = {"kind": kind, "line": [[x + 100, y - 50], [x + 100, y + 50]]}
    found = farm(wells=[well(x=x, y=y)], points=[point(x + 30, y)], boundaries=[boundary])
    assert found["drawdown"] == approx([expected], abs=5e-6)


def test_every_reference_forecast():
    for case in json.loads(shared("reference/drawdowns.json").read_text()):
        allowed = 1e-4 if "thickness" in case["request"]["aquifer"] else 1e-6
        floor = allowed * 1e-3 * max(case["drawdown"])
        found = farm(**case["request"])["drawdown"]
        assert found == approx(case["drawdown"], rel=allowed, abs=floor), case["family"]


def test_each_wells_share_is_shown_and_they_add_up():
    wells = [well("a"), well("b", 200, 0, -100)]
    found = farm(wells=wells, times=[0, 0.5, 9])
    assert found["by_well"]["a"] == approx([0, theis(30, 0.5), theis(30, 9)])
    assert found["by_well"]["b"] == approx([0, theis(170, 0.5, -100), theis(170, 9, -100)])
    assert np.sum(list(found["by_well"].values()), axis=0) == approx(found["drawdown"])


def test_a_large_forecast_through_tables_matches_the_plain_sum():
    wells, times = random_wells(30), np.linspace(5, 400, 40)
    x, y = np.random.default_rng(2).uniform(-5000, 5000, (2, 40))
    points = [point(*at, f"p{n}") for n, at in enumerate(zip(x.tolist(), y.tolist(), strict=True))]
    found = forecast(wells=wells, points=points, times=times.tolist())["points"]
    expected = theis_of_wells(wells, x[:, None], y[:, None], times)
    assert np.array([each["drawdown"] for each in found]) == approx(expected, abs=1e-5)


def test_the_interference_table_counts_each_wells_own_losses():
    lossy = well("a", radius=0.2, skin=2, well_loss=4e-6, schedule=steps((0, 500), (1, 0)))
    first, second = forecast(wells=[lossy, well("b", 150, 0, 300)], times=[1, 2])["wells"]
    losses = 2 * 500 / (2 * np.pi * 100) + 4e-6 * 500**2
    assert first["rate"] == [500, 0]
    assert first["losses"] == approx([losses, 0])
    assert first["own"] == approx([theis(0.2, 1) + losses, theis(0.2, 2) - theis(0.2, 1)])
    assert first["from_others"] == approx(theis(150, np.array([1, 2]), 300))
    assert first["by_well"] == {"a": first["own"], "b": approx(first["from_others"])}
    assert first["drawdown"] == approx(np.add(first["own"], first["from_others"]))
    assert second["drawdown"] is second["own"] is second["peak"] is None
    assert second["by_well"] == {"a": approx([theis(150, 1), theis(150, 2) - theis(150, 1)])}


def test_a_skin_loses_only_what_passes_through_it_while_the_casing_empties():
    times = np.array([0.999e-4, 1e-4, 1.001e-4, 100])
    cased = well(radius=0.1, casing_radius=0.2, skin=3)
    (found,) = forecast(wells=[cased], times=times.tolist())["wells"]
    inflow = 500 - np.pi * 0.2**2 * (found["own"][2] - found["own"][0]) / (times[2] - times[0])
    expected = 3 / (2 * np.pi * 100) * np.array([inflow, 500])
    assert found["losses"][1::2] == approx(expected, rel=1e-4)


def test_a_point_within_the_radius_is_in_the_well():
    result = forecast(wells=[well(radius=0.3, skin=1, well_loss=1e-6)], points=[point(0.1, 0.1)])
    assert result["points"][0]["drawdown"] == result["wells"][0]["drawdown"]


def test_wells_in_one_place_are_warned_of():
    result = forecast(wells=[well("old", radius=0.1), well("more", radius=0.1)])
    assert codes(result) == ["wells_overlap"]
    assert result["wells"][0]["drawdown"] == approx([2 * theis(0.1, 1)], rel=1e-6)


def test_a_far_point_peaks_after_the_pump_stops_between_the_times_asked():
    wells = [well(schedule=steps((0, 500), (1, 0)))]

    def exact(time):
        return theis_of_wells(wells, 3000, 0, time)

    best = minimize_scalar(lambda time: -exact(time), bounds=(1, 30), method="bounded")
    found = farm(wells=wells, points=[point(3000, max_drawdown=0.04)], times=[0.5, 30])
    assert max(found["drawdown"]) < 0.04
    assert found["peak"]["drawdown"] == approx(-best.fun, abs=1e-6)
    assert found["peak"]["time"] == approx(best.x, rel=1e-3)
    assert found["exceeded_at"] == approx(brentq(lambda t: exact(t) - 0.04, 1, best.x), rel=1e-4)


@pytest.mark.parametrize("seed", range(4))
def test_no_time_has_more_drawdown_than_the_peak(seed):
    wells, dense = random_wells(3, seed=seed, changes=6, step=1.5), np.linspace(0, 12, 24001)
    exact = theis_of_wells(wells, 2500, 0, dense)
    limit = 0.8 * exact.max()
    found = farm(wells=wells, points=[point(2500, max_drawdown=limit)], times=[12])
    assert found["peak"]["drawdown"] == approx(exact.max(), abs=3e-6)
    assert found["exceeded_at"] == approx(dense[np.argmax(exact > limit)], abs=6e-4)


def test_a_level_that_has_settled_peaks_when_the_pump_stops():
    wells = [well(radius=0.1, well_loss=1e-6, schedule=steps((0, 500), (100, 0)))]
    result = forecast(aquifer=LEAKY, wells=wells, times=[50, 200])
    assert result["wells"][0]["peak"] == {
        "drawdown": approx(result["wells"][0]["drawdown"][0], abs=1e-5),
        "time": 100,
    }


def test_a_negative_skin_keeps_its_peak_exact():
    wells = [well(radius=0.3, skin=-4, schedule=steps((0, 500), (3, 100)))]
    result = forecast(aquifer=THEIS | {"storativity": 0.005}, wells=wells, times=[5])
    time = np.linspace(3, 3.02, 20_001)
    early, late = (
        (theis(0.3, lag, 1, storativity=0.005) - 4 / (2 * np.pi * 100)).clip(0)
        for lag in (time, time - 3 + 1e-12)
    )
    expected = (500 * early - 400 * late).max()
    assert result["wells"][0]["peak"]["drawdown"] == approx(expected, abs=1e-5)


def test_a_limit_that_holds_is_never_exceeded_and_one_that_does_not_is_warned_of():
    result = forecast(points=[point(max_drawdown=4), point(name="close", max_drawdown="3 m")])
    kept, passed = result["points"]
    assert kept["exceeded_at"] is None
    assert theis(30, passed["exceeded_at"]) == approx(3, abs=1e-5)
    assert codes(result) == ["limit_exceeded"]


def test_the_steady_state_needs_no_storativity():
    aquifer = {"model": "hantush_jacob", "transmissivity": 100, "leakage_factor": "300 m"}
    result = forecast(aquifer=aquifer, points=[point(max_drawdown=1)], times=["steady"])
    found = result["points"][0]
    assert found["drawdown"] == approx([500 / (2 * np.pi * 100) * k0(0.1)])
    assert result["times"] == [found["peak"]["time"]] == [found["exceeded_at"]] == ["steady"]


def test_a_limit_passed_on_the_way_to_the_steady_state_has_its_time():
    river = [line_at_x("constant_head", 100)]
    found = farm(boundaries=river, points=[point(max_drawdown=1.37757)], times=["steady"])
    assert found["drawdown"] == approx([500 / (2 * np.pi * 100) * np.log(170 / 30)])
    assert found["peak"]["time"] == "steady"
    assert found["exceeded_at"] == approx(1, rel=0.01)


def test_a_rivers_share_follows_glover_and_goes_on_after_the_pump_stops():
    wells, times = [well(schedule=steps((0, 500), (2, 0)))], np.array([0.01, 1, 3])
    river = forecast(wells=wells, boundaries=[line_at_x("constant_head", 100)], times=[*times])
    share = erfc(np.sqrt(100**2 * 1e-4 / (4 * 100 * times)))
    assert river["rivers"] == [
        {
            "boundary": 0,
            "flow": approx([500 * share[0], 500 * share[1], 500 * (share[2] - share[1])]),
            "share": [approx(share[0]), approx(share[1]), None],
        }
    ]


def test_a_thinning_aquifer_follows_dupuit():
    aquifer = THEIS | {"storativity": 0.1, "thickness": 10, "jacob_correction": True}
    found = farm(aquifer=aquifer, wells=[well("a"), well("b", 60)], times=[100])
    real = 10 - np.sqrt(100 - 20 * 2 * theis(30, 100, storativity=0.1))
    assert found["drawdown"] == approx([real])
    assert found["by_well"] == {"a": approx([real / 2]), "b": approx([real / 2])}


@pytest.mark.parametrize(
    ("aquifer", "expected"),
    [
        ({"top": 50, "thickness": 10}, []),
        ({"top": 50, "thickness": 10, "static_level": 48}, ["no_longer_confined"]),
        ({"top": 1, "thickness": 2}, ["no_longer_confined", "runs_dry"]),
        ({"storativity": 0.02, "thickness": 20}, ["large_drawdown"]),
        ({"storativity": 0.02, "thickness": 5}, ["runs_dry"]),  # at the well, though not the farm
        ({"storativity": 0.02, "thickness": 2}, ["runs_dry"]),
        ({"storativity": 0.02, "thickness": 2, "jacob_correction": True}, ["runs_dry"]),
    ],
)
def test_a_level_that_leaves_the_model_is_warned_of(aquifer, expected):
    assert codes(forecast(aquifer=THEIS | aquifer)) == expected


def test_the_band_agrees_with_sampling_the_fit_and_repeats():
    registry, fit = with_fit()
    request = {
        "aquifer": {"fit": "f"},
        "points": [point(), point(1500, name="far")],
        "times": [0.2, 50],
    }
    result = forecast(registry, **request)
    assert result == forecast(registry, **request)
    names, random = fit["covariance"]["parameters"], np.random.default_rng(0)
    freedom = fit["covariance"]["degrees_of_freedom"]
    shifts = random.multivariate_normal([0, 0], fit["covariance"]["matrix"], 200_000).T
    shifts /= np.sqrt(random.chisquare(freedom, 200_000) / freedom)  # Student's
    drawn = {
        n: fit["parameters"][n]["value"] * np.exp(s) for n, s in zip(names, shifts, strict=True)
    }
    for found, distance in zip(result["points"], (30, 1500), strict=True):
        sampled = theis(distance, np.array([[0.2], [50]]), **drawn)
        low, high = np.quantile(sampled, [0.025, 0.975], axis=1)
        assert abs(found["low"] - low) / (high - low) == approx([0, 0], abs=0.02)
        assert abs(found["high"] - high) / (high - low) == approx([0, 0], abs=0.02)


def test_a_limit_inside_the_band_is_warned_of():
    registry, _ = with_fit()
    found = farm(registry, aquifer={"fit": "f"})
    limit = (found["drawdown"][0] + found["high"][0]) / 2
    result = forecast(registry, aquifer={"fit": "f"}, points=[point(max_drawdown=limit)])
    assert "limit_within_band" in codes(result)


def test_a_forecast_that_outruns_its_fit_is_warned_of():
    registry, _ = with_fit(barrier=True, boundary="no_flow")
    far = codes(forecast(registry, aquifer={"fit": "f"}, times=["1 yr"]))
    near = codes(forecast(registry, aquifer={"fit": "f"}, boundaries=[line_at_x("no_flow", 215)]))
    assert {"beyond_test", "boundary_missing"} <= set(far) - set(near)


def test_a_fit_without_storativity_cannot_drive_a_forecast():
    registry, _ = with_fit()
    for name, distance, drawdown in (("A", 10, 3.0), ("B", 100, 1.2), ("C", 300, 0.45)):
        registry.add_well({"id": name, "x": distance, "y": 0, "crs": "local"})
        registry.add_readings("s", name, Readings.of([1], [drawdown]))
    pumping, observed = [{"well": "PW", "schedule": steps((0, 500))}], [{"well": w} for w in "ABC"]
    registry.add_test({"id": "s", "pumping": pumping, "observed": observed})
    for method in ("thiem", "de_glee"):
        registry.run(FIT, {"id": method, "test": "s", "method": method})
        error = refusal(FORECAST, registry, aquifer={"fit": method}, times=[1])
        assert error.field == "aquifer.fit"
        assert "storativity" in error.message
    steady = farm(registry, aquifer={"fit": "de_glee"}, points=[point(100)], times=["steady"])
    assert steady["low"][0] < steady["drawdown"][0] == approx(1.2, abs=0.05)
    thiem = registry.fit_version("thiem", "latest").result["parameters"]["transmissivity"]["value"]
    river = [line_at_x("constant_head", 100)]
    steady = farm(registry, aquifer={"fit": "thiem"}, boundaries=river, times=["steady"])
    assert steady["drawdown"] == approx([500 / (2 * np.pi * thiem) * np.log(170 / 30)])
    assumed = farm(registry, aquifer={"fit": "thiem", "storativity": 1e-3}, times=[1])
    assert assumed["low"][0] < assumed["drawdown"][0] == approx(theis(30, 1, 500, thiem, 1e-3))


def test_tables_of_shares_that_are_too_large_are_left_out_with_a_warning():
    wells = [well(f"w{n}", 50 * n, 10) for n in range(60)]
    result = forecast(wells=wells, times=list(range(1, 91)))
    assert "by_well" in result["points"][0]
    assert "by_well" not in result["wells"][0]
    assert codes(result) == ["shares_left_out"]


def screened_wells(count):
    return [
        one | {"casing_radius": 0.2, "screen_top": 2 + n / 20, "screen_bottom": 12 + n / 10}
        for n, one in enumerate(random_wells(count, 300, changes=24))
    ]


def test_slow_kernels_count_in_the_limit_on_work():
    registry, _ = with_fit()
    request = {"aquifer": {"fit": "f", "thickness": 30}, "times": list(range(1, 720, 9))}
    error = refusal(FORECAST, registry, wells=screened_wells(100), **request)
    assert "limit is 300 s" in error.message
    body = load(FORECAST.request_schema(), request | {"crs": "local", "wells": screened_wells(12)})
    FORECAST.check(FORECAST.resolve(body, registry).inputs, registry.load_readings)


@pytest.mark.parametrize("alike", [False, True])
def test_the_quick_runs_of_a_band_keep_four_digits(alike):
    wells = screened_wells(12 if alike else 2)
    wells = [one | {"screen_top": 2, "screen_bottom": 12} for one in wells] if alike else wells
    request = {"aquifer": THEIS | {"thickness": 30}, "crs": "local", "times": [0.01, 31, 700]}
    body = load(FORECAST.request_schema(), request | {"wells": wells, "points": [point()]})
    scenario = Scenario.of(FORECAST.resolve(body, MemoryRegistry()).inputs)
    field, places = scenario.field, scenario.points + scenario.field.wells
    quick = quick_total(field, field.aquifer, places, scenario.times)
    assert quick == approx(total(field, places, scenario.times), rel=1e-4, abs=1e-4)


def test_too_much_work_is_refused_at_once():
    points = [point(n + 1, name=str(n)) for n in range(300)]
    assert refusal(FORECAST, points=points, times=list(range(5000))).field == "times"
    wells = [
        well(str(n), n, 5, schedule=steps(*((day + n / 400, day % 2) for day in range(50))))
        for n in range(400)
    ]
    assert "too many different times" in refusal(FORECAST, wells=wells, times=[99]).message
