"""How far a cone of depression reaches."""

from collections.abc import Callable

import numpy as np

from aforo.types import Floats
from aforo.wellfield.boundaries import Layout, Positions

_SAMPLES = 40  # along each side
_ROUNDS = 12
_LEAST_MARGIN = 10.0  # m around the wells


def cone_corners(
    drawdown: Callable[[Positions], Floats],
    layout: Layout,
    wells: Positions,
    level: float,
    farthest: float,
) -> tuple[complex, complex]:
    """South-west and north-east corners around the wells and all drawdown or rise past `level` [m].

    The search starts `farthest` [m] from the wells and closes in, so that a cone that is shallow in
    the middle, as in recovery, cannot mislead it.
    """
    outermost = _corners(wells, farthest * (1 + 1j))
    low, high = outermost
    for _ in range(_ROUNDS):
        steps = np.linspace(0, 1, _SAMPLES)
        size = high - low
        lattice = (low + size.real * steps + 1j * size.imag * steps[:, None]).ravel()
        # Moved onto its edges, the samples find even a strip that is narrower than their spacing.
        lattice = layout.nearest_inside(lattice)
        felt = np.concatenate([lattice[np.abs(drawdown(lattice)) >= level], wells])
        around = _corners(felt, 1.5 * size / (_SAMPLES - 1) + _LEAST_MARGIN * (1 + 1j))
        low, high = _overlap(around, outermost)
        if (high - low).real > 0.8 * size.real and (high - low).imag > 0.8 * size.imag:
            break
    return low, high


def _corners(positions: Positions, margin: complex) -> tuple[complex, complex]:
    low = complex(positions.real.min(), positions.imag.min())
    return low - margin, complex(positions.real.max(), positions.imag.max()) + margin


def _overlap(*boxes: tuple[complex, complex]) -> tuple[complex, complex]:
    lows, highs = np.array(boxes).T
    return _corners(lows, 0)[1], _corners(highs, 0)[0]
