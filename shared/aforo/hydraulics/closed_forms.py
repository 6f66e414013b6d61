"""The line source's drawdown in time, for the models that have a formula for it."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np
from scipy.special import exp1, k0

from aforo.types import Floats

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(48)


def theis(u):
    return exp1(u)


def _leaky(u, x):
    u, x = np.broadcast_arrays(np.asarray(u, float), np.asarray(x, float))
    mirror = x * x / (4 * u)
    big, small = np.maximum(u, mirror), np.minimum(u, mirror)
    span = np.log1p(36 / big + 6 * np.sqrt(x) / big)[..., None]
    e = np.exp(span * (_NODES + 1) / 2)
    f = np.exp(-big[..., None] * e - small[..., None] / e) * span * _WEIGHTS / 2
    tail = f.sum(-1)
    from scipy.special import k1

    with np.errstate(all="ignore"):
        w = np.where(u >= mirror, tail, 2 * k0(x) - tail)
        slope = np.where(
            u >= mirror,
            (f * small[..., None] / e).sum(-1),
            x * k1(x) - (f * big[..., None] * e).sum(-1),
        )
    return w, slope


def hantush_jacob(u, r_over_b):
    return _leaky(u, r_over_b)[0]


@dataclass(frozen=True)
class ClosedForm:
    """`response(values, distance, time)` is drawdown per unit rate, for time > 0.

    `gradient` gives it too, with its derivative by the logarithm of each parameter.
    """

    response: Callable[[Mapping[str, float], Floats, Floats], Floats]
    gradient: Callable[[Mapping[str, float], Floats, Floats], tuple[Floats, dict[str, Floats]]]


def _u(v, r, t):
    return r * r * v["storativity"] / (4 * v["transmissivity"] * t)


def _theis_gradient(v, r, t):
    u, k = _u(v, r, t), 1 / (4 * np.pi * v["transmissivity"])
    s, e = k * exp1(u), k * np.exp(-u)
    return s, {"transmissivity": e - s, "storativity": -e}


def _leaky_gradient(v, r, t):
    u, k = _u(v, r, t), 1 / (4 * np.pi * v["transmissivity"])
    x = r / np.sqrt(v["transmissivity"] * v["resistance"])
    w, slope = _leaky(u, x)
    e = k * np.exp(-u - x * x / (4 * u))
    return k * w, {
        "transmissivity": e + k * (slope - w),
        "storativity": -e,
        "resistance": k * slope,
    }


THEIS = ClosedForm(
    lambda v, r, t: exp1(_u(v, r, t)) / (4 * np.pi * v["transmissivity"]), _theis_gradient
)
HANTUSH_JACOB = ClosedForm(lambda v, r, t: _leaky_gradient(v, r, t)[0], _leaky_gradient)
