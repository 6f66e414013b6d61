"""The sum of many wells' drawdown at scattered points, without pairing each well with each point.

Over a square, the sum of the wells that lie well away from it is smooth, so a polynomial holds it.
Squares are quartered, each handing on its polynomial and its near wells, until few of those remain.
"""

from dataclasses import dataclass

import numpy as np
from numpy.polynomial.chebyshev import chebpts1, chebvander

from aforo.types import Floats, Progress, no_progress
from aforo.wellfield.boundaries import Positions
from aforo.wellfield.grid.profiles import Indices
from aforo.wellfield.grid.snapshot import Snapshot, batches

_TERMS = 8
_FAR = 3  # half sides from a square's centre: the error is then a few millionths of Q/(4πT)
_FEW_SOURCES = 12
_LEAST_HALF_SIDE = 1.0  # m
_NODES = chebpts1(_TERMS)
_LATTICE = (_NODES[:, None] + 1j * _NODES).ravel()
_TO_SERIES = np.linalg.inv(chebvander(_NODES, _TERMS - 1))
_QUARTERS = np.array([-1 - 1j, -1 + 1j, 1 - 1j, 1 + 1j])
_TO_EAST_HALF, _TO_NORTH_HALF = (
    _TO_SERIES @ chebvander((_NODES + sides[:, None]) / 2, _TERMS - 1)
    for sides in (_QUARTERS.real, _QUARTERS.imag)
)


@dataclass(frozen=True)
class _Squares:
    """One generation. Square s has the near sources `near[firsts[s] : firsts[s + 1]]`."""

    half: float
    centres: Positions
    series: Floats
    near: Indices
    firsts: Indices

    @property
    def crowded(self) -> Indices:
        many = np.diff(self.firsts) > _FEW_SOURCES
        return np.flatnonzero(many & (self.half > _LEAST_HALF_SIDE))

    def pairs(self, squares: Indices) -> tuple[Indices, Indices]:
        """Each index into `squares` with each of that square's near sources."""
        counts = np.diff(self.firsts)[squares]
        owners = np.repeat(np.arange(len(squares)), counts)
        shifts = self.firsts[squares] - np.cumsum(counts) + counts
        return owners, self.near[np.arange(len(owners)) + shifts[owners]]


class ScatteredSum:
    """Quick within the square that holds `outline`, and right everywhere."""

    def __init__(
        self, snapshot: Snapshot, outline: Positions, progress: Progress = no_progress
    ) -> None:
        self._snapshot = snapshot
        half = 0.505 * max(np.ptp(outline.real), np.ptp(outline.imag))
        east, north = ((part.min() + part.max()) / 2 for part in (outline.real, outline.imag))
        sources, nothing = np.arange(len(snapshot.wells)), np.zeros((1, _TERMS, _TERMS))
        centres, firsts = np.array([east + 1j * north]), np.array([0, len(sources)])
        self._generations = [_Squares(half, centres, nothing, sources, firsts)]
        while len(self._generations[-1].crowded):
            self._generations.append(self._quarter(self._generations[-1], progress))

    def at(self, positions: Positions) -> Floats:
        """Drawdown [m]."""
        whole, total = self._generations[0], np.empty(len(positions))
        outside = _side_distance(positions - whole.centres) > whole.half
        if outside.any():
            total[outside] = self._snapshot.at(positions[outside])
        points = np.flatnonzero(~outside)
        squares = np.zeros_like(points)
        for generation in self._generations:
            first_quarter = np.full(len(generation.centres), -1)
            first_quarter[generation.crowded] = 4 * np.arange(len(generation.crowded))
            deeper = first_quarter[squares] >= 0
            for some in batches(np.flatnonzero(~deeper), _FEW_SOURCES, no_progress):
                total[points[some]] = self._sum(generation, squares[some], positions[points[some]])
            points, squares = points[deeper], squares[deeper]
            offsets = positions[points] - generation.centres[squares]
            squares = first_quarter[squares] + 2 * (offsets.real > 0) + (offsets.imag > 0)
        return total

    def _sum(self, generation: _Squares, squares: Indices, positions: Positions) -> Floats:
        here = (positions - generation.centres[squares]) / generation.half
        across, down = chebvander([here.real, here.imag], _TERMS - 1)
        far = (across[:, None] @ generation.series[squares] @ down[..., None]).ravel()
        owners, sources = generation.pairs(squares)
        near = self._snapshot.shares(sources, _rows(positions[owners]))
        return far + np.bincount(owners, near, len(positions))

    def _quarter(self, parents: _Squares, progress: Progress) -> _Squares:
        snapshot, crowded, half = self._snapshot, parents.crowded, parents.half / 2
        centres = (parents.centres[crowded, None] + half * _QUARTERS).ravel()
        owners, sources = parents.pairs(np.repeat(crowded, 4))
        east, north = snapshot.positions[:, sources]
        radii = snapshot.profiles.radii[snapshot.wells[sources]]
        is_far = _side_distance(east + 1j * north - centres[owners]) - radii > _FAR * half
        sampled = np.zeros((len(centres), _LATTICE.size))
        for some in batches(np.flatnonzero(is_far), _LATTICE.size, progress):
            lattices = centres[owners[some], None] + half * _LATTICE
            shares = snapshot.shares(sources[some, None], _rows(lattices))
            squares, firsts = np.unique(owners[some], return_index=True)
            sampled[squares] += np.add.reduceat(shares, firsts)
        handed_on = _TO_EAST_HALF @ parents.series[crowded, None] @ _TO_NORTH_HALF.swapaxes(1, 2)
        added = _TO_SERIES @ sampled.reshape(-1, _TERMS, _TERMS) @ _TO_SERIES.T
        firsts = np.searchsorted(owners[~is_far], np.arange(len(centres) + 1))
        series = handed_on.reshape(added.shape) + added
        return _Squares(half, centres, series, sources[~is_far], firsts)


def _side_distance(offsets: Positions) -> Floats:
    return np.maximum(np.abs(offsets.real), np.abs(offsets.imag))


def _rows(positions: Positions) -> Floats:
    return np.array([positions.real, positions.imag])
