"""A mesh of triangles over a map, fine wherever a contour may run.

A raster's cells are too coarse for the contours of a steep cone, which may circle a well within one
cell. Here triangles are halved across their longest side until they are small beside their distance
to the nearest well, and their neighbours are halved too so that no corner lies on another's side
(newest vertex bisection).
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from aforo.types import Floats
from aforo.wellfield.boundaries import Positions
from aforo.wellfield.grid.frame import Frame

# A vertex is a pair of whole numbers, packed so that the mean of two is their midpoint.
Keys = NDArray[np.int64]
_SHIFT = 32
_SPAN = 2**29
_EITHER_ODD = 1 << _SHIFT | 1

_NEAR_WELL = 0.15  # a contour's steps, over their distance to a well: its chords err by 0.3%
_ACROSS_MAP = 150  # steps, at the least


@dataclass(frozen=True)
class Surface:
    """A function of position that is smooth but near `wells`, and level within their `radii`."""

    at: Callable[[Positions], Floats]
    wells: Positions
    radii: Floats


class Mesh:
    """`triangles` are rows of three indices into `positions` and `values`, all turning one way."""

    def __init__(self, surface: Surface, frame: Frame, levels: Floats) -> None:
        from scipy.spatial import KDTree

        self._surface, self._frame, self._levels = surface, frame, np.sort(levels)
        self._tree = KDTree(np.column_stack([surface.wells.real, surface.wells.imag]))
        self._in_wells = surface.at(surface.wells)
        self._keys: Keys = np.empty(0, np.int64)
        self.positions: Positions = np.empty(0, complex)
        self.values: Floats = np.empty(0)
        fresh = _first_triangles(frame)
        self._add(fresh)
        settled = fresh[:0]
        while len(fresh):
            settled = np.concatenate([settled, *self._refine(fresh)])
            cut = self._has_corner_on_side(settled)
            settled, fresh = settled[~cut], self._halve(settled[cut])
        self.triangles = self._keys.searchsorted(settled)

    def _refine(self, triangles: Keys) -> list[Keys]:
        done = []
        while len(triangles):
            coarse = self._is_too_coarse(triangles) | self._has_corner_on_side(triangles)
            done.append(triangles[~coarse])
            triangles = self._halve(triangles[coarse])
        return done

    def _add(self, keys: Keys) -> None:
        new = np.unique(keys)
        new = new[~self._knows(new)]
        if not len(new):
            return
        u, v = (2 * whole / _SPAN - 1 for whole in np.divmod(new, 1 << _SHIFT))
        positions, slots = self._frame.positions(u, v), self._keys.searchsorted(new)
        self._keys = np.insert(self._keys, slots, new)
        self.positions = np.insert(self.positions, slots, positions)
        self.values = np.insert(self.values, slots, self._surface.at(positions))

    def _knows(self, keys: Keys) -> NDArray[np.bool_]:
        return np.append(self._keys, -1)[self._keys.searchsorted(keys)] == keys

    def _halve(self, triangles: Keys) -> Keys:
        """A triangle's first two corners are the ends of its longest side."""
        first, second, apex = triangles.T
        middle = (first + second) // 2
        self._add(middle)
        halves = np.column_stack([apex, first, middle, second, apex, middle])
        return halves.reshape(-1, 3)

    def _has_corner_on_side(self, triangles: Keys) -> NDArray[np.bool_]:
        sums = triangles + np.roll(triangles, 1, axis=1)
        return (self._knows(sums // 2) & (sums & _EITHER_ODD == 0)).any(axis=1)

    def _is_too_coarse(self, triangles: Keys) -> NDArray[np.bool_]:
        corners = self._keys.searchsorted(triangles).T
        positions, values = self.positions[corners], self.values[corners]
        size, centre = np.abs(positions[0] - positions[1]), positions.mean(axis=0)
        distances, wells = self._tree.query(np.column_stack([centre.real, centre.imag]), k=2)
        (nearest, second), well = distances.T, wells[:, 0]
        low, high = values.min(axis=0), values.max(axis=0)
        low, high = low - (high - low) / 4, high + (high - low) / 4  # the surface is curved
        # The corners tell nothing of a cone that stands between them.
        low = np.where(nearest < size, np.minimum(low, self._in_wells[well]), low)
        high = np.where(nearest < size, np.maximum(high, self._in_wells[well]), high)
        holds_level = self._levels.searchsorted(high) > self._levels.searchsorted(low)
        allowed = np.minimum(
            _NEAR_WELL * np.maximum(nearest, self._surface.radii[well]),
            max(self._frame.size) / _ACROSS_MAP,
        )
        # The margin of one halving leaves room for those that neighbours ask for.
        can_halve = (triangles[:, 0] | triangles[:, 1]) & (3 * _EITHER_ODD) == 0
        return (holds_level | (second < size)) & (size > allowed) & can_halve


def _first_triangles(frame: Frame) -> Keys:
    """Two to each cell of a lattice whose cells are about square on the ground."""
    counts = (2 ** round(math.log2(min(16 * side / min(frame.size), 2048))) for side in frame.size)
    across, down = (np.arange(0, _SPAN + 1, _SPAN // count) for count in counts)
    keys = across[:, None] << _SHIFT | down
    first, second, third, fourth = keys[:-1, :-1], keys[1:, :-1], keys[1:, 1:], keys[:-1, 1:]
    return np.stack([third, first, second, first, third, fourth], axis=-1).reshape(-1, 3)
