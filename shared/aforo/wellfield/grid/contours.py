"""Contour lines whose every vertex lies on the true contour, however coarse the raster."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from aforo.types import Floats
from aforo.wellfield.boundaries import Positions
from aforo.wellfield.grid.frame import Frame
from aforo.wellfield.grid.mesh import Mesh, Surface

Indices = NDArray[np.intp]

_ROUNDS = 12
_CLOSE = 1e-3  # of the rise along a side. One more step follows, and gains two digits more


def contour_lines(surface: Surface, frame: Frame, levels: Sequence[float]) -> list[list[Positions]]:
    """For each level, its lines. A closed line ends on its first point."""
    mesh = Mesh(surface, frame, np.array(levels))
    corners = mesh.values[mesh.triangles]
    lines = []
    for level in levels:
        sides, following = _crossed_sides(mesh, corners > level)
        points = _roots(surface, mesh.positions[sides], mesh.values[sides] - level, level)
        lines.append([points[chain] for chain in _chains(following)])
    return lines


def _crossed_sides(mesh: Mesh, above: NDArray[np.bool_]) -> tuple[Indices, Indices]:
    """The sides that a contour crosses, as rows of lower and upper ends, and the next of each."""
    crossed = above.any(axis=1) & ~above.all(axis=1)
    starts, above = mesh.triangles[crossed], above[crossed]
    ends, end_above = np.roll(starts, -1, axis=1), np.roll(above, -1, axis=1)
    # Around a triangle one side climbs through the level, and one falls through it.
    climbs, falls, count = ~above & end_above, above & ~end_above, len(mesh.values)
    pairs = [starts[climbs] * count + ends[climbs], ends[falls] * count + starts[falls]]
    sides, numbers = np.unique(np.concatenate(pairs), return_inverse=True)
    following = np.full(len(sides), -1)
    following[numbers[: len(starts)]] = numbers[len(starts) :]
    return np.array(np.divmod(sides, count)), following


def _roots(surface: Surface, ends: Positions, excess: Floats, level: float) -> Positions:
    """Where the surface has the level between each pair of `ends`: false position (Illinois)."""
    close, pull = _CLOSE * (excess[1] - excess[0]), np.ones(excess.shape)
    open_, last_moved = np.arange(ends.shape[1]), np.full(ends.shape[1], -1)
    for _ in range(_ROUNDS):
        if not len(open_):
            break
        guess = _between(ends[:, open_], (excess * pull)[:, open_])
        found = surface.at(guess) - level
        moved = (found > 0).astype(np.intp)
        ends[moved, open_], excess[moved, open_], pull[moved, open_] = guess, found, 1
        pull[1 - moved, open_] /= 1 + (moved == last_moved[open_])
        last_moved[open_] = moved
        open_ = open_[np.abs(found) > close[open_]]
    return _between(ends, excess)


def _between(ends: Positions, excess: Floats) -> Positions:
    return ends[0] + (ends[1] - ends[0]) * (excess[0] / (excess[0] - excess[1]))


def _chains(following: Indices) -> list[list[int]]:
    """The runs of a list of successors: those that have a start, and then the loops."""
    next_of, seen, chains = following.tolist(), [False] * len(following), []
    starts = np.setdiff1d(np.arange(len(following)), following).tolist()
    for first in [*starts, *range(len(following))]:
        chain, at = [], first
        while at >= 0 and not seen[at]:
            seen[at] = True
            chain.append(at)
            at = next_of[at]
        if chain:
            chains.append([*chain, first] if at == first else chain)
    return chains
