"""From the Laplace domain to time, by the trapezoid rule along a hyperbola.

Diffusion puts every singularity on the negative real axis. A contour that opens to the left around
it makes exp(p t) die away fast, and one set of nodes serves decades of time (Weideman and
Trefethen 2007).
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from aforo.types import Complexes, Floats

_SIZE = 2.0  # of the hyperbola, times a window's last time. Rounding errors grow as its exponential


def hyperbola(tilt: float, along: ArrayLike) -> tuple[Complexes, Complexes]:
    """z = sin(`tilt` + i x) and dz/(i dx). Its arms lean `tilt` [rad] right of the vertical."""
    angle = tilt + 1j * np.asarray(along)
    return np.asarray(np.sin(angle), complex), np.asarray(np.cos(angle), complex)


@dataclass(frozen=True)
class Contour:
    """Nodes for times that span the ratio `window`, with errors near exp(−`exponent`).

    The transform must be analytic up to `clearance` [rad] to the left of the imaginary axis.
    """

    exponent: float
    window: float
    clearance: float

    @property
    def _step(self) -> float:
        return math.pi * self.clearance / (self.exponent + _SIZE)

    def _count(self, ratio: float) -> int:
        """Nodes until exp(p t) is negligible at a time `ratio` times before the window's last."""
        end = (1 + self.exponent * ratio / _SIZE) / math.sin(self.clearance / 2)
        return math.ceil(math.acosh(end) / self._step) + 1

    @cached_property
    def _rule(self) -> tuple[Complexes, Complexes]:
        """The upper half of the contour for a last time of 1. The lower half is its conjugate."""
        point, slope = hyperbola(
            -self.clearance / 2, self._step * np.arange(self._count(self.window))
        )
        weights = _SIZE * self._step / math.pi * slope
        weights[0] /= 2
        return _SIZE * (1 + point), weights

    def windows(self, times: Floats) -> Iterator[tuple[slice, Complexes, Complexes]]:
        """Splits sorted, positive `times` into slices, each with its nodes p and their weights."""
        nodes, weights = self._rule
        end = times.size
        while end:
            last = float(times[end - 1])
            start = int(times.searchsorted(last / self.window))
            count = self._count(last / float(times[start]))
            yield slice(start, end), nodes[:count] / last, weights[:count] / last
            end = start


def invert(weighted: Complexes, p: Complexes, times: Floats) -> Floats:
    """Rows of a transform at the nodes `p`, times their weights, as rows of values at `times`."""
    return (weighted @ np.exp(p[:, None] * times)).real
