"""Drawdown by slow, plain methods that share no code with the kernel, to measure its error.

The formulas are written out as published: modes are summed one by one from their roots, and the
inversion is Euler's, along a vertical line (Abate and Whitt 2006), or mpmath's in 30 digits.
"""

import math
from types import ModuleType
from typing import Any

import mpmath
import numpy as np
from scipy.special import comb, kve

from aforo.hydraulics import Aquifer, Screen, Well

_ORDER = 18
_EULER_NODES = _ORDER * math.log(10) / 3 + 1j * math.pi * np.arange(2 * _ORDER + 1)
_EULER_WEIGHTS = (
    10 ** (_ORDER / 3)
    * (-1.0) ** np.arange(2 * _ORDER + 1)
    * np.concatenate(
        [[0.5], np.ones(_ORDER), np.cumsum(comb(_ORDER, np.arange(_ORDER)))[::-1] / 2**_ORDER]
    )
)


def _q_squared(aquifer: Aquifer, p: Any, maths: ModuleType) -> Any:
    values, uptake = aquifer.parameters, p * aquifer.storativity
    if aquifer.model == "hantush_jacob":
        uptake = uptake + 1 / values["resistance"]
    elif aquifer.model == "hantush":
        x = maths.sqrt(p * values["aquitard_storativity"] * values["resistance"])
        uptake = uptake + x / maths.tanh(x) / values["resistance"]
    elif aquifer.model == "boulton":
        uptake = uptake + p * values["specific_yield"] / (1 + p * values["delay"])
    return uptake / aquifer.transmissivity


def by_mpmath(aquifer: Aquifer, well: Well, distance: float, time: float) -> float:
    """Drawdown per unit rate where depth does not matter."""
    radius = well.radius or 0

    def transform(p: Any) -> Any:
        q = mpmath.sqrt(_q_squared(aquifer, p, mpmath))
        flux = 1 if well.casing_radius is None else q * radius * mpmath.besselk(1, q * radius)
        inside = mpmath.besselk(0, q * radius) / flux + well.skin if radius else 0
        level = inside if distance <= radius else mpmath.besselk(0, q * distance) / flux
        storage = (well.casing_radius or 0) ** 2 * p * inside
        return level / (p * mpmath.pi * (2 * aquifer.transmissivity + storage))

    with mpmath.workdps(30):
        return float(mpmath.invertlaplace(transform, time, method="talbot", degree=36))


def _roots(aquifer: Aquifer, p: Any, count: int) -> Any:
    """λ tan λ = γ. While Re γ > 0, root n lies within π/2 to the right of nπ."""
    start = np.pi * np.arange(count)
    if aquifer.model != "neuman":
        return start
    gamma = p * aquifer.parameters["specific_yield"] * (aquifer.thickness or 0) ** 2
    gamma /= aquifer.anisotropy * aquifer.transmissivity
    first = np.sqrt(gamma / (1 + 4 * gamma / np.pi**2))
    root = np.where(start == 0, first, start + np.arctan(gamma / (start + 1)))
    for _ in range(50):
        step = (root - start - np.arctan(gamma / root)) / (1 + gamma / (root**2 + gamma**2))
        root = root - step
        if abs(step / root).max() < 1e-14:
            return root
    raise ArithmeticError("The roots did not converge.")


def _mean_cosine(aquifer: Aquifer, screen: Screen | None, root: Any) -> Any:
    low, high = 0.0, 1.0
    if screen and aquifer.thickness:
        low, high = (
            1 - (end - aquifer.top) / aquifer.thickness for end in (screen.bottom, screen.top)
        )
    return np.cos(root * (low + high) / 2) * np.sinc(root * (high - low) / (2 * np.pi))


def by_modes(
    aquifer: Aquifer,
    well: Well,
    distance: float,
    time: float,
    screen: Screen | None = None,
    count: int = 1,
) -> float:
    """Drawdown per unit rate from the first `count` vertical modes."""
    p, radius = _EULER_NODES[:, None] / time, well.radius or 0
    root = _roots(aquifer, p, count)
    vertical = aquifer.anisotropy / (aquifer.thickness or 1) ** 2
    q = np.sqrt(_q_squared(aquifer, p, np) + vertical * root**2)
    weight = _mean_cosine(aquifer, well.screen, root) * 2 / (1 + np.sinc(2 * root / np.pi))
    if well.casing_radius is not None:
        weight = weight / (q * radius * kve(1, q * radius))
    origin = 0 if well.casing_radius is None else radius

    def total(r: float, observed: Screen | None) -> Any:
        fall = np.exp(-q * (r - origin))
        radial = fall * kve(0, np.where(fall == 0, 1, q * r))
        return (weight * _mean_cosine(aquifer, observed, root) * radial).sum(axis=1)

    is_inside = distance <= radius
    inside = total(radius, well.screen) + well.skin if is_inside or well.casing_radius else 0
    level = inside if is_inside else total(distance, screen)
    storage = (well.casing_radius or 0) ** 2 * p[:, 0] * inside
    transform = level / (p[:, 0] * np.pi * (2 * aquifer.transmissivity + storage))
    return float(_EULER_WEIGHTS @ transform.real / time)
