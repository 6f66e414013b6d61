"""A mesh of triangles over a map, fine wherever a contour may run.

A raster's cells are too coarse for the contours of a steep cone, which may circle a well within one
cell. Here right triangles are halved across their longest side until they are small beside their
distance to the nearest well (a 4-8 mesh). Two that share that side make a diamond, known by its
centre, and are halved together, so that no corner lies on another's side. Diamonds stand upright
in even generations, and on a corner in odd ones.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from aforo.types import Floats
from aforo.wellfield.boundaries import Positions
from aforo.wellfield.grid.frame import Frame

# A vertex is a pair of whole numbers up to _SPAN, packed so that a mean of two is their midpoint.
Keys = NDArray[np.int64]
_SHIFT = 32
_SPAN = 2**29
_DIAGONAL = np.array([[1, -1, 1, -1], [1, -1, -1, 1]])  # opposite corners come in pairs
_STRAIGHT = np.array([[1, -1, 0, 0], [0, 0, 1, -1]])

_NEAR_WELL = 0.2  # a contour's longest step, over its distance to a well: chords err by 0.5%
_ACROSS_MAP = 120  # steps, at the least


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
        # The first cells are about square on the ground, and a power of two along each side.
        counts = [min(16 * side / min(frame.size), 2048) for side in frame.size]
        self._cell = np.array([[_SPAN >> round(math.log2(count))] for count in counts])
        self._keys: Keys = np.empty(0, np.int64)
        self.positions: Positions = np.empty(0, complex)
        self.values: Floats = np.empty(0)
        across, down = (np.arange(0, _SPAN + 1, side) for side in self._cell.ravel())
        lattice = across[:, None] << _SHIFT | down
        halved = self._choose(((lattice[:-1, :-1] + lattice[1:, 1:]) // 2).ravel())
        self._add_parents(halved)
        self._evaluate(np.concatenate(halved))
        self.triangles = self._keys.searchsorted(_triangulate(lattice, halved))

    def _half_size(self, generation: int) -> Keys:
        return self._cell >> (generation // 2 + 1)

    def _corners(self, centres: Keys, generation: int) -> Keys:
        """Four rows. A corner that would lie off the map is moved onto its edge."""
        offsets = self._half_size(generation) * (_STRAIGHT if generation % 2 else _DIAGONAL)
        x, y = (_unpack(centres)[:, None] + offsets[..., None]).clip(0, _SPAN)
        return x << _SHIFT | y

    def _choose(self, centres: Keys) -> list[Keys]:
        """By generation, the diamonds that are too coarse."""
        halved: list[Keys] = []
        while len(centres) and self._half_size(len(halved)).min() > 1:
            corners = self._corners(centres, len(halved))
            coarse = self._is_too_coarse(self._evaluate(corners))
            halved.append(centres[coarse])
            sides = (corners[:2, None, coarse] + corners[None, 2:, coarse]) // 2
            centres = self._of_generation(sides.ravel(), len(halved))
        return halved

    def _of_generation(self, keys: Keys, generation: int) -> Keys:
        """The distinct centres of that generation among `keys`."""
        half = self._half_size(generation)
        place = _unpack(keys) & (2 * half - 1)
        is_odd, is_whole = place == half, (place & (half - 1) == 0).all(axis=0)
        return _distinct(keys[is_whole & (is_odd.sum(axis=0) == 2 - generation % 2)])

    def _add_parents(self, halved: list[Keys]) -> None:
        """A diamond can be halved only once the two that make its triangles are."""
        for generation in range(len(halved) - 1, 0, -1):
            corners = self._corners(halved[generation], generation).ravel()
            parents = self._of_generation(corners, generation - 1)
            halved[generation - 1] = _distinct(np.concatenate([halved[generation - 1], parents]))

    def _evaluate(self, keys: Keys) -> NDArray[np.intp]:
        """The indices of `keys` in `positions` and `values`, to which the new ones are added."""
        distinct, back = np.unique(keys, return_inverse=True)
        new = distinct[~_is_among(distinct, self._keys)]
        if len(new):
            positions = self._frame.positions(*(2 * _unpack(new) / _SPAN - 1))
            slots = self._keys.searchsorted(new)
            self._keys = np.insert(self._keys, slots, new)
            self.positions = np.insert(self.positions, slots, positions)
            self.values = np.insert(self.values, slots, self._surface.at(positions))
        return self._keys.searchsorted(distinct)[back].reshape(keys.shape)

    def _is_too_coarse(self, corners: NDArray[np.intp]) -> NDArray[np.bool_]:
        positions, values = self.positions[corners], self.values[corners]
        size, centre = np.abs(positions[::2] - positions[1::2]).max(axis=0), positions.mean(axis=0)
        distances, wells = self._tree.query(np.column_stack([centre.real, centre.imag]), k=2)
        (nearest, second), well = distances.T, wells[:, 0]
        low, high = values.min(axis=0), values.max(axis=0)
        low, high = low - (high - low) / 8, high + (high - low) / 8  # the surface is curved
        # The corners tell nothing of a cone that stands between them.
        low = np.where(nearest < size, np.minimum(low, self._in_wells[well]), low)
        high = np.where(nearest < size, np.maximum(high, self._in_wells[well]), high)
        holds_level = self._levels.searchsorted(high) > self._levels.searchsorted(low)
        allowed = np.minimum(
            _NEAR_WELL * np.maximum(nearest, self._surface.radii[well]),
            max(self._frame.size) / _ACROSS_MAP,
        )
        return (holds_level | (second < size)) & (size > allowed)


def _triangulate(lattice: Keys, halved: list[Keys]) -> Keys:
    """A triangle's first two corners are the ends of its longest side."""
    a, b, c, d = lattice[:-1, :-1], lattice[1:, :-1], lattice[1:, 1:], lattice[:-1, 1:]
    triangles, done = np.stack([c, a, b, a, c, d], axis=-1).reshape(-1, 3), []
    for centres in halved:
        middles = (triangles[:, 0] + triangles[:, 1]) // 2
        cut = _is_among(middles, centres)
        done.append(triangles[~cut])
        (first, second, apex), middle = triangles[cut].T, middles[cut]
        triangles = np.column_stack([apex, first, middle, second, apex, middle]).reshape(-1, 3)
    return np.concatenate([*done, triangles])


def _unpack(keys: Keys) -> Keys:
    return np.array([keys >> _SHIFT, keys & (1 << _SHIFT) - 1])


def _distinct(keys: Keys) -> Keys:
    ordered = np.sort(keys)  # several times quicker than `np.unique`, which hashes
    return ordered[np.diff(ordered, prepend=-1) > 0]


def _is_among(keys: Keys, ordered: Keys) -> NDArray[np.bool_]:
    return np.append(ordered, -1)[ordered.searchsorted(keys)] == keys
