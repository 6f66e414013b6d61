import numpy as np
import pytest

from aforo.analyses.forecast import FORECAST
from aforo.errors import InputError
from aforo.hydraulics import Aquifer, Well, slug_response
from aforo.schemas.classical import CLASSICAL_NAMES
from tests.support.classical import after_each, codes, coverage, fit, run, theis, value

CONSTANT = [(0, 800)]
STOPPED = [(0, 800), (1, 0)]
CUT = [(0, 800), (1, 300)]


def wells_at(steps, *distances, end=2.0, **aquifer):
    time = after_each(steps, end)
    return {f"P{r}": (r, time, theis(steps, r, time, **aquifer)) for r in distances}


@pytest.mark.parametrize("steps", [CONSTANT, STOPPED, CUT, [(0, -800)], [(0.5, 300), (1, 900)]])
@pytest.mark.parametrize("distances", [(30,), (10, 30, 90)])
def test_cooper_jacob_recovers_theis(steps, distances):
    result = fit("cooper_jacob", steps, wells_at(steps, *distances), max_u=0.01)
    assert value(result, "transmissivity") == pytest.approx(200, rel=0.005)
    assert value(result, "storativity") == pytest.approx(2e-4, rel=0.02)
    assert not result["warnings"]


@pytest.mark.parametrize("max_u", [0.05, 0.01])
def test_the_line_starts_where_u_is_small_enough(max_u):
    wells = wells_at(CONSTANT, 85)
    time = wells["P85"][1]
    result = fit("cooper_jacob", CONSTANT, wells, max_u=max_u)
    u = 85**2 * value(result, "storativity") / (4 * value(result, "transmissivity") * time)
    assert result["wells"][0]["used"] == [[time[u <= max_u][0], 2.0]]


def test_at_one_time_the_wells_give_a_profile():
    result = fit("cooper_jacob", CONSTANT, wells_at(CONSTANT, 10, 30, 90), at=1.1)
    expected = [theis(CONSTANT, r, np.array([1.1]))[0] for r in (10, 30, 90)]
    assert [point["drawdown"] for point in result["profile"]] == pytest.approx(expected, rel=1e-4)
    assert value(result, "storativity") == pytest.approx(2e-4, rel=0.02)


def test_a_pumped_well_counts_once_its_loss_is_given():
    time = after_each(CONSTANT, 2)
    wells = wells_at(CONSTANT, 30) | {"PW": (None, time, theis(CONSTANT, 0.1, time) + 1.28)}
    alone = fit("cooper_jacob", CONSTANT, wells, pumped={"radius": 0.1})
    both = fit("cooper_jacob", CONSTANT, wells, pumped={"radius": 0.1}, fixed={"well_loss": 2e-6})
    assert codes(alone) == {"pumped_well_left_out"}
    assert (len(alone["wells"]), len(both["wells"])) == (1, 2)
    assert value(both, "transmissivity") == pytest.approx(200, rel=0.003)


def test_a_pumped_well_of_unknown_radius_gives_transmissivity_alone():
    time = after_each(CONSTANT, 2)
    result = fit("cooper_jacob", CONSTANT, {"PW": (None, time, theis(CONSTANT, 0.1, time) + 3)})
    assert list(result["parameters"]) == ["transmissivity"]
    assert value(result, "transmissivity") == pytest.approx(200, rel=1e-4)


def test_a_loggers_series_is_thinned_and_reported_whole():
    time = np.arange(1, 200_001) / 1e5
    result = fit("cooper_jacob", CONSTANT, {"P": (30, time, theis(CONSTANT, 30, time))})
    assert result["readings"] < 100
    assert result["wells"][0]["readings"] == pytest.approx((time >= 0.0045).sum(), abs=60)
    assert value(result, "transmissivity") == pytest.approx(200, rel=0.01)


def test_a_forecast_from_the_line_has_a_band_around_theis():
    time = after_each(CONSTANT, 2)
    noise = np.random.default_rng(0).normal(0, 0.01, time.size)
    done = run("cooper_jacob", CONSTANT, {"P": (10, time, theis(CONSTANT, 10, time) + noise)})
    request = {
        "aquifer": {"fit": "fit"},
        "crs": "local",
        "wells": [{"name": "w", "x": 0, "y": 0, "schedule": [{"start": 0, "rate": 800}]}],
        "points": [{"name": "p", "x": 50, "y": 0}],
        "times": [5],
    }
    point = done._registry.run(FORECAST, request).result["points"][0]
    assert point["low"][0] < theis(CONSTANT, 50, np.array([5.0]))[0] < point["high"][0]


@pytest.mark.parametrize(
    ("method", "steps"),
    [
        ("theis_recovery", STOPPED),
        ("theis_recovery", [(0, 300), (0.5, 900), (1, 0)]),
        ("theis_recovery", [(0, -800), (1, 0)]),
        ("semi_recovery", CUT),
    ],
)
@pytest.mark.parametrize("distances", [(60,), (10, 60)])
def test_recovery_lines_recover_theis(method, steps, distances):
    result = fit(method, steps, wells_at(steps, *distances), max_u=0.01)
    assert value(result, "transmissivity") == pytest.approx(200, rel=0.01)
    assert not result["warnings"]


def test_recovery_needs_neither_the_radius_nor_the_pumping_readings():
    time = 1 + np.geomspace(1e-3, 1, 20)
    result = fit("theis_recovery", STOPPED, {"PW": (None, time, theis(STOPPED, 0.1, time))})
    assert value(result, "transmissivity") == pytest.approx(200, rel=1e-4)
    assert value(result, "storativity_ratio") == pytest.approx(1, rel=1e-4)


def test_the_intercept_gives_the_ratio_of_storativities():
    time = 1 + np.geomspace(1e-3, 1, 20)
    residual = theis(CONSTANT, 1, time) - theis(CONSTANT, 1, time - 1, storativity=5e-5)
    result = fit("theis_recovery", STOPPED, {"P": (1, time, residual)})
    assert value(result, "storativity_ratio") == pytest.approx(4, rel=1e-3)
    assert "recovery_offset" in codes(result)


def test_after_a_cut_the_level_turns_when_predicted():
    time = np.linspace(1.01, 6, 400)
    drawdown = theis(CUT, 1, time)
    result = fit("semi_recovery", CUT, {"P": (1, time, drawdown)})
    assert value(result, "turning_time") == pytest.approx(time[drawdown.argmin()], abs=0.02)


@pytest.mark.parametrize("casing", [{}, {"radius": 0.05, "casing_radius": 0.05}])
def test_bailer_waits_for_the_casing_to_refill(casing):
    lifts = [(0, 0.01), (0.001, 0.01), (0.002, 0.015)]
    time = 0.002 + np.geomspace(1e-4, 1, 40)
    aquifer = Aquifer("theis", transmissivity=5, storativity=1e-3)
    drawdown = sum(v * slug_response(aquifer, Well(0.05, 0.05), 0.05, time - t) for t, v in lifts)
    result = fit("bailer", [], {"PW": (None, time, drawdown)}, pumped=casing, volumes=lifts)
    assert value(result, "transmissivity") == pytest.approx(5, rel=0.07)
    assert result["wells"][0]["used"][0][0] > 0.01
    assert not result["warnings"]


@pytest.mark.parametrize(
    ("method", "steps"),
    [("cooper_jacob", CONSTANT), ("theis_recovery", STOPPED), ("semi_recovery", CUT)],
)
@pytest.mark.parametrize(("drift", "least"), [(0, 0.92), (0.7, 0.85)])
def test_intervals_hold_the_truth(method, steps, drift, least):
    random, time = np.random.default_rng(1), after_each(steps, 2, count=30)
    results = []
    for _ in range(60):
        noise = random.normal(0, 0.01, time.size)
        for row in range(1, time.size):
            noise[row] += drift * noise[row - 1]
        results.append(fit(method, steps, {"P": (3, time, theis(steps, 3, time) + noise)}))
    assert coverage(results, "transmissivity", 200) >= least


@pytest.mark.parametrize("method", CLASSICAL_NAMES)
@pytest.mark.parametrize("level", ["zero", "flat", "noise", "upside down"])
def test_no_signal_is_refused(method, level):
    steps = [] if method == "bailer" else [(0, 800), (1, 300), (2, 0)]
    time, random = after_each(steps or CONSTANT, 3), np.random.default_rng(2)
    shapes = {
        "zero": lambda _: 0 * time,
        "flat": lambda _: 0 * time - 0.5,
        "noise": lambda _: random.normal(0, 0.01, time.size),
        "upside down": lambda r: -theis(steps or CONSTANT, r, time),
    }
    wells = {f"P{r}": (r, time, shapes[level](r)) for r in (10, 20, 30, 60, 90)}
    wells["PW"] = (None, time, shapes[level](0.1))
    with pytest.raises(InputError):
        fit(method, steps, wells, volumes=None if steps else [(0, 0.01)])


@pytest.mark.parametrize(
    ("method", "options", "cure"),
    [
        ("theis_recovery", {}, "readings after a stop"),
        ("semi_recovery", {}, "a cut to a lower rate"),
        ("bailer", {}, "needs the `volumes`"),
        ("thiem", {}, "two at different distances"),
        ("step_test", {}, "readings in the pumped well"),
        ("inflection_point", {}, "no inflection"),
        ("cooper_jacob", {"from": 1.4}, "at least 3 readings"),
        ("cooper_jacob", {"at": -1}, "Nothing is pumped"),
        ("cooper_jacob", {"fixed": {"storativity": 1e-4}}, "only `well_loss`"),
    ],
)
def test_a_test_that_does_not_suit_is_refused(method, options, cure):
    with pytest.raises(InputError, match=cure):
        fit(method, CONSTANT, wells_at(CONSTANT, 30), **options)


def test_bailer_reads_only_the_bailed_well():
    time = np.geomspace(0.01, 1, 10)
    wells = {"far": (300, time, 0 * time), "PW": (None, time, 0.01 / (20 * np.pi * time))}
    result = fit("bailer", [], wells, volumes=[(0, 0.01)])
    assert value(result, "transmissivity") == pytest.approx(5)
    assert codes(result) == {"well_left_out"}


def test_three_readings_of_recovery_cannot_vouch_for_u():
    time = np.array([1.01, 1.03, 1.1])
    assert "few_readings" in codes(
        fit("theis_recovery", STOPPED, {"P": (90, time, theis(STOPPED, 90, time))})
    )


def test_a_well_is_not_interpolated_across_a_wide_gap():
    time = np.array([1e-4, 2])
    wells = wells_at(CONSTANT, 10, 30) | {"gap": (90, time, theis(CONSTANT, 90, time))}
    result = fit("cooper_jacob", CONSTANT, wells, at=0.5)
    assert [point["well"] for point in result["profile"]] == ["P10", "P30"]
