"""How one vertical mode, which decays at the rate q [1/m], spreads out from a well."""

from collections.abc import Callable

import numpy as np
from scipy.special import kve

from aforo.hydraulics.well import Well
from aforo.types import Complexes, Floats

# From the well, distances [m] and rates of decay, to a row of values for each distance.
Spread = Callable[[Well, Floats, Complexes], Complexes]

_LARGE = 1e8  # SciPy gives NaN from about 1e9 on; here two asymptotic terms are exact


def _scaled_k(order: int, z: Complexes) -> Complexes:
    """exp(z) K(z)."""
    is_large = abs(z) > _LARGE
    if not is_large.any():
        return kve(order, z)
    asymptote = np.sqrt(np.pi / (2 * z)) * (1 + (4 * order**2 - 1) / (8 * z))
    return np.where(is_large, asymptote, kve(order, np.where(is_large, 1, z)))


def source_radius(well: Well) -> float:
    """Where water leaves the aquifer [m]: at the well's face, or on the axis of a line source."""
    return 0.0 if well.casing_radius is None else well.radius or 0.0


def _attenuation(well: Well, distance: Floats, q: Complexes) -> Complexes:
    """exp(−q r), over q rw K1(q rw) if the radius is finite. Neither factor can overflow."""
    radius = source_radius(well)
    decay = np.exp((radius - distance[:, None]) * q)
    return decay / (radius * q * _scaled_k(1, radius * q)) if radius else decay


def cone(well: Well, distance: Floats, q: Complexes) -> Complexes:
    """2πT × drawdown per unit of inflow: K0(q r), over q rw K1(q rw) if the radius is finite."""
    return _scaled_k(0, distance[:, None] * q) * _attenuation(well, distance, q)


def river_inflow(well: Well, distance: Floats, q: Complexes) -> Complexes:
    """What a straight river gives per unit of inflow: the cone's gradient summed along its bank."""
    return _attenuation(well, distance, q)
