"""The line source's drawdown in time, for the models that have a formula for it."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import exp1, k0, k1

from aforo.types import Floats

Values = Mapping[str, float]
Gradient = tuple[Floats, dict[str, Floats]]

_GAUSS_NODES, _GAUSS_WEIGHTS = np.polynomial.legendre.leggauss(28)
_NODES, _WEIGHTS = (_GAUSS_NODES + 1) / 2, _GAUSS_WEIGHTS / 2  # on [0, 1]
_FALL = 30.0  # the integral stops where its integrand has fallen by exp(−30)
_UNDERFLOW = 800.0  # exp(−800) is 0 in doubles
_TINY = 1e-150
_BLOCK = 1024  # values integrated at a time, so that their nodes stay in the processor's cache


@dataclass(frozen=True)
class ClosedForm:
    """`response(values, distance, time)` is drawdown per unit rate, for time > 0.

    `gradient` gives it too, with its derivative by the logarithm of each parameter.
    """

    response: Callable[[Values, Floats, Floats], Floats]
    gradient: Callable[[Values, Floats, Floats], Gradient]


def leaky_well_function(u: ArrayLike, r_over_b: ArrayLike) -> Floats:
    """W(u, r/B) = ∫_u^∞ exp(−y − r²/(4B²y)) / y dy (Hantush and Jacob 1955).

    >>> round(float(leaky_well_function(0.01, 0.1)), 4)
    3.815
    """
    return _leaky(np.asarray(u, float), np.asarray(r_over_b, float))[0]


def _leaky(u: Floats, x: Floats) -> tuple[Floats, Floats, Floats]:
    """W(u, x), −u ∂W/∂u and −(x/2) ∂W/∂x.

    The integrand peaks at y = x/2. W(u, x) + W(x²/4u, x) = 2 K0(x) mirrors a u before the peak to
    one after it, so only a falling tail is ever integrated.
    """
    u, x = np.maximum(u, _TINY), np.maximum(x, _TINY)
    mirror = x * x / (4 * u)
    large = np.minimum(np.maximum(u, mirror), _UNDERFLOW).ravel()
    small = np.minimum(np.minimum(u, mirror), _UNDERFLOW).ravel()
    tails = np.empty((2, large.size))
    for start in range(0, large.size, _BLOCK):
        block = slice(start, start + _BLOCK)
        tails[:, block] = _tails(large[block], small[block])
    tail, tail_slope = tails.reshape(2, *mirror.shape)
    edge, is_early = np.exp(-u - mirror), u >= mirror
    return (
        np.where(is_early, tail, 2 * k0(x) - tail),
        edge,
        np.where(is_early, tail_slope, x * k1(x) - edge - tail_slope),
    )


def _tails(large: Floats, small: Floats) -> tuple[Floats, Floats]:
    """∫ exp(−large g − small/g) d ln g from g = 1 on, and the same with the factor small/g.

    exp(−small) E1(large) is taken out of the first: what is left is slight wherever the range of
    ln g is long, so few nodes serve every case.
    """
    total = large + small + _FALL
    span = np.log((total + np.sqrt(total * total - 4 * large * small)) / (2 * large))
    growth = np.exp(span[:, None] * _NODES)
    fall, leak = np.exp(-large[:, None] * growth), small[:, None] / growth
    integrand, least = fall * np.exp(-leak), np.exp(-small)
    rest = span * (integrand @ _WEIGHTS - least * (fall @ _WEIGHTS))
    return least * exp1(large) + rest, span * ((integrand * leak) @ _WEIGHTS)


def _u(values: Values, distance: Floats, time: Floats) -> Floats:
    factor = values["storativity"] / (4 * values["transmissivity"])
    return np.maximum(factor * distance * distance / np.maximum(time, _TINY), _TINY)


def _theis_response(values: Values, distance: Floats, time: Floats) -> Floats:
    return exp1(_u(values, distance, time)) / (4 * np.pi * values["transmissivity"])


def _theis_gradient(values: Values, distance: Floats, time: Floats) -> Gradient:
    u, scale = _u(values, distance, time), 1 / (4 * np.pi * values["transmissivity"])
    response, edge = scale * exp1(u), scale * np.exp(-u)
    return response, {"transmissivity": edge - response, "storativity": -edge}


def _leaky_gradient(values: Values, distance: Floats, time: Floats) -> Gradient:
    transmissivity = values["transmissivity"]
    r_over_b = distance / (transmissivity * values["resistance"]) ** 0.5
    response, edge, slope = (
        part / (4 * np.pi * transmissivity) for part in _leaky(_u(values, distance, time), r_over_b)
    )
    return response, {
        "transmissivity": edge + slope - response,
        "storativity": -edge,
        "resistance": slope,
    }


def _leaky_response(values: Values, distance: Floats, time: Floats) -> Floats:
    return _leaky_gradient(values, distance, time)[0]


THEIS = ClosedForm(_theis_response, _theis_gradient)
HANTUSH_JACOB = ClosedForm(_leaky_response, _leaky_gradient)
