"""Interpolation between evenly spaced nodes, by the polynomial through the nearest eight."""

import numpy as np
from numpy.typing import NDArray

from aforo.types import Floats

NODES = 8
_OFFSETS = np.arange(NODES) - (NODES // 2 - 1)  # from the start of the middle interval
# Centred on that interval, the powers stay small and the inverse keeps its digits.
_POLYNOMIALS = np.linalg.inv(np.vander(_OFFSETS - 0.5, increasing=True))


def weights(fraction: Floats) -> Floats:
    """The weights of the eight nodes, on a new last axis, at `fraction` of the middle interval."""
    powers = np.vander(fraction.ravel() - 0.5, NODES, increasing=True)
    return (powers @ _POLYNOMIALS).reshape(*fraction.shape, NODES)


def stencil(position: Floats) -> tuple[NDArray[np.intp], Floats]:
    """The whole numbers around each position, and their weights, both on a new last axis.

    >>> nodes, shares = stencil(np.array(10.5))
    >>> float((shares @ nodes**3).round(9)), 10.5**3
    (1157.625, 1157.625)
    """
    whole, fraction = np.divmod(position, 1)
    return whole.astype(np.intp)[..., None] + _OFFSETS, weights(fraction)
