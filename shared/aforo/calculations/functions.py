"""The dimensionless well functions of the literature."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

import numpy as np
from scipy.special import erf, erfc, exp1, k0, k0e

from aforo.hydraulics import Aquifer, Screen, Well, unit_response
from aforo.hydraulics.closed_forms import leaky_well_function
from aforo.types import Floats

_STEPS = np.linspace(0, 1, 1200)
_SMALLEST_U = 1e-30  # where a function is finite at u = 0, it is the same here


@dataclass(frozen=True)
class WellFunction:
    """`evaluate` takes an array of `variable`, and a number for each of `parameters` by name.

    `curve` is the range of the variable that type curves span unless asked otherwise.
    """

    evaluate: Callable[..., Floats]
    variable: str = "u"
    parameters: tuple[str, ...] = ()
    defaults: Mapping[str, float] = field(default_factory=dict)
    curve: tuple[float, float] = (1e-6, 10)
    is_finite_at_zero: bool = False


def _weighted_theis(u: Floats, weight: Callable[[Floats, Floats], Floats]) -> Floats:
    """∫_u^∞ exp(−y) weight(u, y − u) / y dy, by the trapezoid rule in ln(y − u)."""
    start = np.maximum(u, _SMALLEST_U)[:, None]
    low, high = np.log(np.minimum(start, 1)) - 37, np.log(750)
    beyond = np.exp(low + (high - low) * _STEPS)
    integrand = np.exp(-start - beyond) * weight(start, beyond) * beyond / (start + beyond)
    return integrand.sum(axis=1) * (high - low[:, 0]) * _STEPS[1]


def _hantush_h(u: Floats, beta: float) -> Floats:
    return _weighted_theis(u, lambda u, past: erfc(beta * np.sqrt(u / ((u + past) * past))))


def _hantush_m(u: Floats, beta: float) -> Floats:
    return _weighted_theis(u, lambda u, past: erf(beta * np.sqrt(u + past)))


def _at_unit_distance(model: str, well: Well, u: Floats, **values: float) -> Floats:
    """4πT s/Q at r = 1, with T = S = 1."""
    aquifer = Aquifer(model, transmissivity=1, storativity=1, **values)
    return 4 * np.pi * unit_response(aquifer, well, 1, 1 / (4 * u))


def _boulton(u: Floats, r_over_b: float, storage_ratio: float) -> Floats:
    if not r_over_b:  # nothing ever drains
        return exp1(u)
    delay = storage_ratio / r_over_b**2
    return _at_unit_distance("boulton", Well(), u, specific_yield=storage_ratio, delay=delay)


def _neuman(u: Floats, beta: float, storage_ratio: float) -> Floats:
    if not beta:
        return exp1(u)
    values = {"specific_yield": storage_ratio, "anisotropy": beta, "thickness": 1}
    return _at_unit_distance("neuman", Well(), u, **values)


def _carslaw_jaeger(u: Floats, r_over_rw: float) -> Floats:
    return _at_unit_distance("theis", Well(1 / r_over_rw, 0), u)


def _papadopulos_cooper(u: Floats, alpha: float, r_over_rw: float) -> Floats:
    return _at_unit_distance("theis", Well(1 / r_over_rw, 1 / (r_over_rw * alpha**0.5)), u)


def _boulton_v(tau: Floats, rho: float, correction: float) -> Floats:
    """`neuman` at the water table, with an elastic storage too slight to count at any τ asked."""
    storativity = 1e-10 * min(1.0, float(tau.min()))
    aquifer = Aquifer(
        "neuman", transmissivity=1, storativity=storativity, specific_yield=1, thickness=1
    )
    return (1 + correction) * 2 * np.pi * unit_response(aquifer, Well(), rho, tau, Screen(0, 0))


_IN_THE_WELL = {"r_over_rw": 1.0}

FUNCTIONS = {
    "theis": WellFunction(exp1),
    "hantush_jacob": WellFunction(leaky_well_function, "u", ("r_over_b",), is_finite_at_zero=True),
    "hantush": WellFunction(_hantush_h, "u", ("beta",)),
    "hantush_m": WellFunction(_hantush_m, "u", ("beta",), is_finite_at_zero=True),
    "boulton": WellFunction(_boulton, "u", ("r_over_b", "storage_ratio"), curve=(1e-8, 10)),
    "boulton_v": WellFunction(
        _boulton_v, "tau", ("rho", "correction"), {"correction": 0.0}, curve=(1e-2, 1e4)
    ),
    "neuman": WellFunction(_neuman, "u", ("beta", "storage_ratio"), curve=(1e-8, 10)),
    "carslaw_jaeger": WellFunction(_carslaw_jaeger, "u", ("r_over_rw",), _IN_THE_WELL),
    "papadopulos_cooper": WellFunction(
        _papadopulos_cooper, "u", ("alpha", "r_over_rw"), _IN_THE_WELL, curve=(1e-9, 10)
    ),
    "k0": WellFunction(k0, "x", curve=(1e-3, 10)),
    "exp_k0": WellFunction(k0e, "x", curve=(1e-3, 10)),
}
