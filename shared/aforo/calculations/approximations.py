"""Well functions that fit in one cell of a spreadsheet (Mora, Jégat, Méndez and Mejías 2011).

Nothing is fitted or forecast with them. Their errors and ranges were measured against the exact
functions, and the tests measure them again.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.special import k0

from aforo.types import Floats

LEAST_U, MOST_U = 1e-7, 100.0  # the span over which they were measured

_STEHFEST = np.array(
    [1, -385, 2558, -46871, 101093, -473915, 322210, -1020215, 109375, -13125]
) / np.array([6, 12, 3, 6, 3, 6, 3, 12, 3, 2])
_LAGUERRE_NODES, _LAGUERRE_WEIGHTS = np.polynomial.laguerre.laggauss(5)


@dataclass(frozen=True)
class Approximation:
    """Within the relative `error` of `function` from `LEAST_U` to `most_u`, and to `most_r_over_b`.

    `formula` is in the terms of docs/calculations.md.
    """

    formula: str
    evaluate: Callable[..., Floats]
    error: float
    most_u: float = MOST_U
    function: str = "theis"
    most_r_over_b: float | None = None

    def holds(self, u: Floats, r_over_b: float = 0) -> bool:
        within = u.min() >= LEAST_U and u.max() <= self.most_u
        return bool(within and r_over_b <= (self.most_r_over_b or 0))


def _j(u: Floats) -> Floats:
    return -np.euler_gamma - np.log(u)


def _ja(u: Floats) -> Floats:
    return np.log(2.25 / (4 * u))


def _r(u: Floats, k: float) -> Floats:
    return u * (k - u) / (8 * u + k)


def _ratio(u: Floats, above: list[float], below: list[float]) -> Floats:
    return np.polyval(above, u) / np.polyval(below, u)


def _p(u: Floats, k: float) -> Floats:
    return u * _ratio(u, [41, 774, k], [297, 3024, k])


def _e(u: Floats) -> Floats:
    return _ratio(u, [0.0414, 1.9704, 11.1641, -0.0207], [0.6171, 4.7627, 11.173])


def _c(u: Floats) -> Floats:
    return u * _ratio(u, [4.3096, 205.371, 1163.7], [64.2779, 496.1083, 1163.7])


def _scaled_l3(u: Floats) -> Floats:
    return _ratio(u, [1, 8, 11], [1, 9, 18, 6])


def _l3(u: Floats) -> Floats:
    return np.exp(-u) * _scaled_l3(u)


def _l5(u: Floats) -> Floats:
    return np.exp(-u) * _ratio(u, [1, 24, 177, 444, 274], [1, 25, 200, 600, 600, 120])


def _blend(weight: Floats, small: Floats, large: Floats) -> Floats:
    return (1 - weight) * small + weight * large


def _smooth_r(u: Floats) -> Floats:
    return _blend(np.sin(math.pi / 2 * np.tanh(u) ** 3) ** 2, _j(u) + _r(u, 36.47), _l3(u))


def _smooth_p(u: Floats) -> Floats:
    return _blend(np.sin(math.pi / 2 * np.tanh(u) ** 4) ** 3, _j(u) + _p(u, 9000), _l5(u))


def _z(u: Floats, x: float) -> Floats:
    return k0(np.sqrt(x * x + np.arange(1, 11) * math.log(16) * u[:, None])) @ _STEHFEST


def _leaky_l3(u: Floats, r_over_b: float) -> Floats:
    large = _l3(u) * np.exp(-_scaled_l3(u) * r_over_b**2 / 4)
    return _blend(np.tanh(u / 2) ** 9, _z(u, r_over_b), large)


def _leaky_laguerre(u: Floats, r_over_b: float) -> Floats:
    y = u[:, None] + _LAGUERRE_NODES
    large = np.exp(-u) * ((np.exp(-(r_over_b**2) / (4 * y)) / y) @ _LAGUERRE_WEIGHTS)
    return _blend(np.tanh(u) ** 5, _z(u, r_over_b), large)


APPROXIMATIONS = {
    "j_r36": Approximation("J + R(36)", lambda u: _j(u) + _r(u, 36), 0.01, 1.13),
    "j_r36_47": Approximation("J + R(36.47)", lambda u: _j(u) + _r(u, 36.47), 0.01, 1.56),
    "ja_r": Approximation("Ja + R(35.882)", lambda u: _ja(u) + _r(u, 35.882), 0.01, 1.25),
    "j_p9000": Approximation("J + P(9000)", lambda u: _j(u) + _p(u, 9000), 0.01, 2.15),
    "j_p8983": Approximation("J + P(8983)", lambda u: _j(u) + _p(u, 8983), 0.01, 2.72),
    "ja_p": Approximation("Ja + P(8946)", lambda u: _ja(u) + _p(u, 8946), 0.01, 2.94),
    "ja_e": Approximation("Ja + E", lambda u: _ja(u) + _e(u), 0.01, 3.87),
    "j_c": Approximation("J + C", lambda u: _j(u) + _c(u), 0.01, 4.12),
    "piecewise_r": Approximation(
        "Ja + R(35.882) up to u = 1.23, then L3",
        lambda u: np.where(u <= 1.23, _ja(u) + _r(u, 35.882), _l3(u)),
        0.0086,
    ),
    "piecewise_e": Approximation(
        "Ja + E up to u = 3.26, then L3",
        lambda u: np.where(u <= 3.26, _ja(u) + _e(u), _l3(u)),
        0.00052,
    ),
    "smooth_r": Approximation(
        "(1 − w)(J + R(36.47)) + w L3, w = sin²(π/2 tanh³u)", _smooth_r, 0.0056
    ),
    "smooth_p": Approximation(
        "(1 − w)(J + P(9000)) + w L5, w = sin³(π/2 tanh⁴u)", _smooth_p, 0.0003
    ),
    "leaky_l3": Approximation(
        "(1 − w) Z + w L3 exp(−L3 exp(u) x²/4), w = tanh⁹(u/2)",
        _leaky_l3,
        0.0099,
        function="hantush_jacob",
        most_r_over_b=2,
    ),
    "leaky_laguerre": Approximation(
        "(1 − w) Z + w G, w = tanh⁵u",
        _leaky_laguerre,
        0.0123,
        function="hantush_jacob",
        most_r_over_b=20,
    ),
}
