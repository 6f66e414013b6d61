import numpy as np
import pytest
from scipy.integrate import quad
from scipy.special import k0

from tests.support.classical import after_each, codes, coverage, fit, snapshot, theis, value

RATE = [(0, 800)]
LEAKY = {"transmissivity": 200, "storativity": 2e-4, "resistance": 450}
FACTOR = 300
DISTANCES = np.array([10, 30, 90, 200, 400])


def leaky(distance, time):
    def well_function(u):
        bend = (distance / FACTOR) ** 2 / 4
        return quad(lambda y: np.exp(-np.exp(y) - bend * np.exp(-y)), np.log(u), 6)[0]

    return np.array([well_function(distance**2 * 2e-4 / (800 * t)) for t in time]) / np.pi


def test_the_inflection_obeys_hantushs_relations():
    time = np.geomspace(1e-4, 2, 40)
    result = fit("inflection_point", RATE, {"P": (60, time, leaky(60, time))})
    assert {name: value(result, name) for name in LEAKY} == pytest.approx(LEAKY, rel=1e-5)
    [point] = result["inflections"]
    before, at, after = leaky(60, point["time"] * np.exp([-1e-3, 0, 1e-3]))
    assert point["steady_drawdown"] == pytest.approx(2 * at, rel=1e-5)
    assert point["slope"] == pytest.approx((after - before) / 2e-3, rel=1e-5)
    assert not result["warnings"]


@pytest.mark.parametrize(
    ("span", "code"), [((0.03, 2), "inflection_not_seen"), ((1e-4, 0.05), "not_steady")]
)
def test_an_extrapolated_inflection_is_warned_of(span, code):
    time = np.geomspace(*span, 30)
    assert code in codes(fit("inflection_point", RATE, {"P": (60, time, leaky(60, time))}))


def test_inflection_intervals_hold_the_truth():
    time, random = np.geomspace(1e-4, 2, 25), np.random.default_rng(3)
    exact = leaky(60, time)
    results = [
        fit("inflection_point", RATE, {"P": (60, time, exact + random.normal(0, 0.01, 25))})
        for _ in range(30)
    ]
    assert min(coverage(results, name, truth) for name, truth in LEAKY.items()) >= 0.9


@pytest.mark.parametrize("rate", [800, -800])
@pytest.mark.parametrize("count", [2, 5])
def test_de_glee_recovers_the_leaky_cone(rate, count):
    r = DISTANCES[:count]
    result = fit("de_glee", [(0, rate)], snapshot(r, rate / (400 * np.pi) * k0(r / FACTOR)))
    assert value(result, "transmissivity") == pytest.approx(200, rel=1e-6)
    assert value(result, "leakage_factor") == pytest.approx(FACTOR, rel=1e-6)
    assert ("few_readings" in codes(result)) == (count == 2)


@pytest.mark.parametrize(
    ("method", "shape"), [("thiem", np.log(900 / DISTANCES)), ("de_glee", k0(DISTANCES / FACTOR))]
)
def test_steady_intervals_hold_the_truth(method, shape):
    noises = np.random.default_rng(4).normal(0, 0.02, (100, 5))
    results = [fit(method, RATE, snapshot(DISTANCES, 2 / np.pi * shape + one)) for one in noises]
    assert 0.9 <= coverage(results, "transmissivity", 200) < 1


def test_thiem_needs_a_steady_gradient_and_de_glee_steady_levels():
    def wells(end):
        time = after_each(RATE, end)
        return {f"P{r}": (r, time, theis(RATE, r, time)) for r in (10, 30, 90)}

    late = fit("thiem", RATE, wells(2))
    assert value(late, "transmissivity") == pytest.approx(200, rel=1e-3)
    assert not late["warnings"]
    assert "not_steady" in codes(fit("thiem", RATE, wells(0.004)))
    assert "not_steady" in codes(fit("de_glee", RATE, wells(2)))


def test_a_well_read_only_early_is_left_out_and_recovery_is_ignored():
    steps = [(0, 800), (1, 0)]
    time = after_each(steps, 2)
    wells = {f"P{r}": (r, time, theis(steps, r, time)) for r in (10, 30, 60)}
    wells["early"] = (90, time[:10], theis(steps, 90, time[:10]))
    result = fit("thiem", steps, wells)
    assert [point["time"] for point in result["profile"]] == [1, 1, 1]
    assert codes(result) == {"well_left_out"}


def test_the_pumped_well_counts_in_dupuits_form_once_its_loss_is_off():
    heads = np.sqrt(20**2 - 800 / (np.pi * 10) * np.log(300 / np.array([0.1, 30])))
    wells = {"PW": (None, [1], [20 - heads[0] + 0.64]), "P": (30, [1], [20 - heads[1]])}
    test = RATE, wells, {"kind": "unconfined", "thickness": 20}, {"radius": 0.1}
    result = fit("thiem", *test, fixed={"well_loss": 1e-6})
    assert value(result, "conductivity") == pytest.approx(10)
    assert value(result, "radius_of_influence") == pytest.approx(300)
    assert "well_loss_unknown" in codes(fit("thiem", *test))


def test_a_well_beyond_the_cone_does_not_flatten_thiems_line():
    distances = np.array([10, 50, 90, 1500])
    drawdowns = (800 / (2 * np.pi * 200) * np.log(600 / distances)).clip(0)
    result = fit("thiem", [(0, 800)], snapshot(distances, drawdowns))
    assert value(result, "transmissivity") == pytest.approx(200)
    assert codes(result) == {"well_left_out"}


def test_a_bent_cone_is_not_taken_for_a_line_in_silence():
    distances = np.array([10, 50, 300, 900])
    wells = snapshot(distances, k0(distances / 200))
    assert codes(fit("thiem", [(0, 800)], wells)) == {"line_is_curved"}
    assert not codes(fit("de_glee", [(0, 800)], wells))


@pytest.mark.parametrize("method", ["thiem", "de_glee", "cooper_jacob"])
def test_a_wrong_distance_among_wells_read_once_is_noticed(method):
    drawdowns = 0.6 * np.log(1500 / np.array([10, 20, 40, 80, 160]))
    drawdowns += [0.03, 0, 0, 0, 0.06]
    wells = snapshot([10, 20, 90, 80, 160], drawdowns)
    assert "line_is_curved" in codes(fit(method, [(0, 800)], wells))
