"""Interpolation between evenly spaced nodes, by the polynomial through the nearest eight."""

import numpy as np

from aforo.types import Floats

NODES = 8
BEFORE = NODES // 2 - 1  # nodes that come before the interval in which a point lies


def weights(fraction: Floats) -> Floats:
    """The weights of the eight nodes, on a new last axis, at `fraction` of the middle interval.

    >>> cubes = (np.arange(NODES) - BEFORE) ** 3
    >>> float((weights(np.array(0.5)) @ cubes).round(12))
    0.125
    """
    result = np.ones((*fraction.shape, NODES))
    for node in range(NODES):
        for other in range(NODES):
            if other != node:
                result[..., node] *= (fraction + BEFORE - other) / (node - other)
    return result
