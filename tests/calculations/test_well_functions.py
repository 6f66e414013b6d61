import numpy as np
import pytest
from scipy.integrate import quad
from scipy.special import erf, erfc, exp1, j0, j1, y0, y1

from aforo.calculations import calculate
from aforo.calculations.approximations import APPROXIMATIONS, LEAST_U
from aforo.calculations.functions import FUNCTIONS
from aforo.hydraulics import Aquifer, Well, unit_response


def value(function, **arguments):
    (found,) = calculate("well_function", function=function, **arguments)["values"]
    return found


def log_integral(integrand, low, high):
    edges = np.linspace(np.log(low), np.log(high), 30)
    return sum(
        quad(lambda x: integrand(np.exp(x)) * np.exp(x), *edges[i : i + 2], epsabs=0, epsrel=1e-9)[
            0
        ]
        for i in range(29)
    )


def test_tabulated_values():
    assert value("theis", u=1) == pytest.approx(0.2193839344)
    assert value("k0", x=1) == pytest.approx(0.4210244382)
    assert value("exp_k0", x=1) == pytest.approx(1.1444630798)
    assert value("hantush_jacob", u=0, r_over_b=1) == pytest.approx(2 * 0.4210244382)
    assert value("hantush_m", u=0, beta=2) == pytest.approx(2 * np.arcsinh(2))


@pytest.mark.parametrize("u", [1e-9, 1e-3, 1, 20])
@pytest.mark.parametrize("beta", [1e-3, 1, 100])
def test_hantushs_functions_are_their_integrals(u, beta):
    def h(past):
        return np.exp(-u - past) / (u + past) * erfc(beta * np.sqrt(u / ((u + past) * past)))

    def m(y):
        return np.exp(-y) * erf(beta * np.sqrt(y)) / y

    expected = log_integral(h, u * 1e-12, 600), log_integral(m, u, 600)
    found = value("hantush", u=u, beta=beta), value("hantush_m", u=u, beta=beta)
    assert found == pytest.approx(expected, rel=1e-7, abs=0)


def test_h_is_the_hantush_model_early_on():
    aquifer = Aquifer(
        "hantush", transmissivity=1, storativity=1, resistance=1e6, aquitard_storativity=4e6
    )
    expected = 4 * np.pi * unit_response(aquifer, Well(), 1, 25)
    assert value("hantush", u=0.01, beta=0.5) == pytest.approx(expected, rel=1e-9)


@pytest.mark.parametrize(("rho", "tau"), [(0.1, 0.05), (0.5, 1), (2, 30), (0.01, 1e3)])
def test_boultons_v_is_its_integral(rho, tau):
    def rest(x):  # less 1 − exp(−τλ), whose integral is asinh(τ/ρ)
        return j0(x * rho) * (np.exp(-tau * x) - np.exp(-tau * x * np.tanh(x))) / x

    expected = np.arcsinh(tau / rho) + quad(rest, 0, 20, points=[0.01, 0.1, 1], limit=200)[0]
    assert value("boulton_v", tau=tau, rho=rho) == pytest.approx(expected, rel=1e-6)
    assert value("boulton_v", tau=tau, rho=rho, correction=-0.2) == pytest.approx(0.8 * expected)


@pytest.mark.parametrize(("u", "alpha"), [(1, 0.1), (1e-3, 1e-3), (1e-6, 1e-5)])
def test_papadopulos_and_coopers_f_is_its_integral(u, alpha):
    def integrand(x):
        delta = (x * j0(x) - 2 * alpha * j1(x)) ** 2 + (x * y0(x) - 2 * alpha * y1(x)) ** 2
        return -np.expm1(-x * x / (4 * u)) / (x**3 * delta)

    expected = 32 * alpha**2 / np.pi**2 * log_integral(integrand, 1e-9, 1e4)
    assert value("papadopulos_cooper", u=u, alpha=alpha) == pytest.approx(expected, rel=1e-6)


def test_carslaw_and_jaegers_function_is_its_integral():
    def integrand(x):
        return -np.expm1(-x * x / 2) / (x**3 * (j1(x) ** 2 + y1(x) ** 2))

    expected = 8 / np.pi**2 * log_integral(integrand, 1e-6, 1e8)
    assert value("carslaw_jaeger", u=0.5) == pytest.approx(expected, rel=1e-6)
    assert value("carslaw_jaeger", u=0.5, r_over_rw=1e4) == pytest.approx(exp1(0.5))


def test_delayed_yield_runs_from_a_leaky_curve_to_theis():
    ratio = {"storage_ratio": 1e9}
    early = value("hantush_jacob", u=0.05, r_over_b=0.6)
    assert value("boulton", u=0.05, r_over_b=0.6, **ratio) == pytest.approx(early)
    for function, shape in (("boulton", {"r_over_b": 0.6}), ("neuman", {"beta": 1})):
        assert value(function, u=1e-16, **shape, **ratio) == pytest.approx(exp1(1e-7), rel=1e-6)
        assert value(function, u=0.1, **dict.fromkeys(shape, 0), **ratio) == exp1(0.1)


@pytest.mark.parametrize("name", FUNCTIONS)
def test_type_curves_are_monotone_and_match_single_values(name):
    function = FUNCTIONS[name]
    lists = {key: [0.5 if key == "correction" else 2, 1] for key in function.parameters}
    found = calculate("type_curves", function=name, per_decade=3, **lists)
    assert len(found["curves"]) == 2 ** len(lists)
    for curve in found["curves"]:
        steps = np.diff(curve["values"]) * (1 if found["variable"] == "tau" else -1)
        assert (steps >= -1e-12).all() and steps.max() > 0
        alone = value(name, **{found["variable"]: found["at"][5]}, **curve["parameters"])
        assert curve["values"][5] == pytest.approx(alone, rel=1e-6)


@pytest.mark.parametrize("name", APPROXIMATIONS)
def test_an_approximations_stated_error_is_the_one_measured(name):
    stated = APPROXIMATIONS[name]
    u = np.geomspace(LEAST_U, stated.most_u, 2000 if stated.most_r_over_b else 50_000)
    others = (
        [[x] for x in np.linspace(0, stated.most_r_over_b, 41)] if stated.most_r_over_b else [[]]
    )
    exact = FUNCTIONS[stated.function].evaluate
    worst = max(abs(stated.evaluate(u, *x) / exact(u, *x) - 1).max() for x in others)
    assert 0.94 * stated.error < worst <= stated.error


def test_an_approximation_comes_with_the_exact_value_and_warns_outside_its_range():
    inside, outside = (
        calculate("well_function", function="theis", approximation="j_r36", u=u) for u in (1, 3)
    )
    assert inside["exact"] == [exp1(1)] != inside["values"]
    assert (inside["approximation"]["most_u"], inside["warnings"]) == (1.13, [])
    assert [warning["code"] for warning in outside["warnings"]] == ["outside_range"]
    leaky = {"function": "hantush_jacob", "approximation": "leaky_l3", "u": 1}
    assert not calculate("well_function", **leaky, r_over_b=2)["warnings"]
    assert calculate("well_function", **leaky, r_over_b=3)["warnings"]
