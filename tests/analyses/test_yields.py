import numpy as np
import pytest
from pytest import approx
from scipy.optimize import minimize
from scipy.special import k0

from aforo.analyses.forecast import FORECAST
from aforo.analyses.memory import MemoryRegistry
from aforo.analyses.yields import YIELD
from aforo.errors import InputError
from tests.support.scenarios import (
    LEAKY,
    THEIS,
    codes,
    line_at_x,
    point,
    refusal,
    run,
    steps,
    theis,
    theis_of_wells,
    well,
    with_fit,
)


def sized(name="new", x=0, y=0, **fields):
    return {"name": name, "x": x, "y": y} | fields


def safe_yield(registry=None, **fields):
    request = {"wells": [sized()], "points": [point(max_drawdown=2)], "duration": 100} | fields
    return run(YIELD, registry, **request).result


def test_one_well_takes_what_the_tightest_limit_allows():
    result = safe_yield(points=[point(max_drawdown=2), point(500, name="town", max_drawdown=2)])
    assert result["rates"] == {"new": approx(2 / theis(30, 100, 1))}
    assert result["total"] == result["rates"]["new"]
    assert (result["binding"], result["warnings"]) == (["farm"], [])
    assert result["limits"][1]["drawdown"] == approx(theis(500, 100, result["total"]))


def test_well_loss_makes_the_limit_a_quadratic():
    result = safe_yield(
        wells=[sized(radius=0.1, skin=1, well_loss=2e-5, max_drawdown=20)], points=[]
    )
    linear = theis(0.1, 100, 1) + 1 / (2 * np.pi * 100)
    assert result["total"] == approx(np.roots([2e-5, linear, -20]).max(), rel=1e-7)
    assert result["binding"] == ["new"]


@pytest.mark.parametrize("seed", range(4))
def test_several_wells_reach_the_optimum_of_a_nonlinear_solver(seed):
    random = np.random.default_rng(seed)
    x, y = random.uniform(-900, 900, (2, 9))
    losses, limits = random.uniform(0, 5e-5, 5), np.r_[random.uniform(8, 25, 5), [5] * 4]
    wells = [
        sized(f"w{n}", x[n], y[n], radius=0.1, well_loss=losses[n], max_drawdown=limits[n])
        for n in range(5)
    ]
    points = [point(x[n], y[n], f"p{n}", max_drawdown=limits[n]) for n in range(5, 9)]
    result = safe_yield(wells=wells, points=points)
    response = theis(np.hypot(x[:, None] - x[:5], y[:, None] - y[:5]).clip(0.1), 100, 1)

    def room(rates):
        return limits - response @ rates - np.r_[losses * rates**2, np.zeros(4)]

    best = minimize(
        lambda hundreds: -hundreds.sum(),
        np.zeros(5),
        bounds=[(0, None)] * 5,
        constraints={"type": "ineq", "fun": lambda hundreds: room(100 * hundreds)},
        tol=1e-10,
    )
    assert result["total"] == approx(-100 * best.fun, rel=1e-6)
    assert room(np.array(list(result["rates"].values()))).min() > -1e-8


def test_the_limit_holds_throughout_and_not_just_at_the_end():
    old = well("old", 2500, 0, schedule=steps((0, 3000), (2, 0)))
    result = safe_yield(wells=[sized(), old], points=[point(600, max_drawdown=2.5)], duration=10)
    time = np.linspace(0.5, 10, 40_000)
    allowed = (2.5 - theis_of_wells([old], 600, 0, time)) / theis(600, time, 1)
    assert result["total"] == approx(allowed.min(), rel=1e-6)
    assert result["limits"][0]["time"] == approx(time[allowed.argmin()], rel=1e-3)
    assert allowed[-1] > 1.2 * allowed.min()


def test_bounds_on_rates_are_kept_and_named():
    wells = [sized("far", -900, max_rate=100), sized("near", min_rate=20), sized("mid", -200)]
    result = safe_yield(wells=wells)
    left = 2 - theis(930, 100, 100) - theis(30, 100, 20)
    assert result["rates"] == {"far": 100, "near": 20, "mid": approx(left / theis(230, 100, 1))}
    assert (result["binding"], result["at_max_rate"]) == (["farm"], ["far"])
    assert safe_yield(wells=[sized(max_rate=7)], points=[])["rates"] == {"new": 7}


def test_a_steady_yield_and_a_thinning_aquifer():
    steady = safe_yield(aquifer=LEAKY, duration="steady")
    assert steady["total"] == approx(2 * 2 * np.pi * 100 / k0(0.1))
    assert (steady["binding"], steady["limits"][0]["time"]) == (["farm"], "steady")
    thinning = THEIS | {"thickness": 10, "jacob_correction": True}
    assert safe_yield(aquifer=thinning)["total"] == approx(1.8 / theis(30, 100, 1))


def test_a_forecast_at_the_yield_just_keeps_the_limit():
    summer = [{"start": "11-01", "rate": 300}, {"start": "04-01", "rate": 0}]
    old = well("old", -300, schedule=[{"start": "2020-01-01", "yearly": summer}])
    site = {"started_at": "2026-06-01", "boundaries": [line_at_x("constant_head", 400)]}
    rate = safe_yield(wells=[sized(), old], duration="2029-08-01", **site)["total"]
    request = {"wells": [well(rate=rate), old], "points": [point(max_drawdown=2)]} | site
    found = run(FORECAST, times=["2029-08-01"], **request).result["points"][0]
    assert found["peak"]["drawdown"] == approx(2, abs=1e-5)
    assert found["peak"]["date"].startswith("2029-04-01")
    assert found["exceeded_at"] is None


def test_a_stored_well_with_a_schedule_is_sized_only_if_it_is_given_a_bound():
    registry = MemoryRegistry()
    registry.add_well({"id": "PW", "x": 0, "y": 0, "crs": "local", "schedule": steps((0, 50))})
    assert refusal(YIELD, registry, wells=[{"well": "PW"}], duration=1).field == "wells"
    resized = safe_yield(registry, wells=[{"well": "PW", "min_rate": 0}])
    assert resized["rates"] == {"PW": approx(2 / theis(30, 100, 1))}


@pytest.mark.parametrize(
    ("wells", "cause"),
    [
        ([sized(), well("old", 60, schedule=steps((0, 500), (1, 0)))], "existing pumping"),
        ([sized(min_rate=500)], "min_rate"),
    ],
)
def test_a_limit_that_is_already_broken_is_named(wells, cause):
    points = [point(900, name="town", max_drawdown=9), point(max_drawdown=2)]
    with pytest.raises(InputError, match=f"{cause}.* farm") as caught:
        safe_yield(wells=wells, points=points)
    assert caught.value.field == "points.1.max_drawdown"


def test_a_rate_that_nothing_limits_is_refused_and_one_barely_limited_is_warned_of():
    assert refusal(YIELD, wells=[sized()], duration=1).field == "wells.0.max_rate"
    with pytest.raises(InputError, match="Nothing limits the rate of new"):
        safe_yield(points=[point(50_000, max_drawdown=1)], duration=1)
    barely = safe_yield(points=[point(4500, max_drawdown=1)], duration=1)
    assert codes(barely) == ["implausible_rate"]


def test_a_cautious_yield_puts_the_top_of_the_band_at_the_limit():
    registry, _ = with_fit()
    usual = safe_yield(registry, aquifer={"fit": "f"})
    cautious = safe_yield(registry, aquifer={"fit": "f"}, cautious=True)
    assert cautious["total"] < 0.99 * usual["total"]
    assert cautious["binding"] == ["farm"]
    request = {"aquifer": {"fit": "f"}, "wells": [well(rate=cautious["total"])], "times": [100]}
    found = run(FORECAST, registry, points=[point()], **request).result["points"][0]
    assert found["high"] == approx([2], rel=1e-4)


@pytest.mark.parametrize(
    ("fields", "field"),
    [
        ({"cautious": True}, "cautious"),
        ({"duration": "steady"}, "duration"),
        ({"duration": 0}, "duration"),
        ({"started_at": "2026-01-01", "duration": "2026-01-01"}, "duration"),
        ({"wells": [well(max_rate=5)]}, "wells.0.max_rate"),
        ({"wells": [sized(min_rate=6, max_rate=5)]}, "wells.0.max_rate"),
    ],
)
def test_bad_input_is_refused_at_once_with_its_field(fields, field):
    request = {"wells": [sized()], "points": [point(max_drawdown=2)], "duration": 9} | fields
    assert refusal(YIELD, **request).field == field


def test_a_cautious_yield_of_many_slow_wells_is_refused_at_once():
    built = {"radius": 0.1, "screen_top": 2, "max_drawdown": 20}
    wells = [
        {"name": str(n), "x": 90 * n, "y": 0, "screen_bottom": 9 + n / 10} | built
        for n in range(60)
    ]
    request = {"aquifer": {"fit": "f", "thickness": 30}, "duration": 365, "cautious": True}
    assert "leave `cautious` out" in refusal(YIELD, with_fit()[0], wells=wells, **request).message
