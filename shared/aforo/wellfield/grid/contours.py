"""Contour lines whose every vertex lies on the true contour, however coarse the raster."""

from collections.abc import Sequence

import numpy as np

from aforo.types import Floats
from aforo.wellfield.boundaries import Positions
from aforo.wellfield.grid.frame import Frame
from aforo.wellfield.grid.mesh import Mesh, Surface
from aforo.wellfield.grid.profiles import Indices

_ROUNDS = 12
_CLOSE = 1e-2  # of the rise along a side. One more step follows, and gains two digits more


def contour_lines(surface: Surface, frame: Frame, levels: Sequence[float]) -> list[list[Positions]]:
    """For each level, its lines. A closed line ends on its first point."""
    if not levels:
        return []
    mesh = Mesh(surface, frame, np.array(levels))
    corners = mesh.values[mesh.triangles]
    low, high = corners.min(axis=1), corners.max(axis=1)
    crossings = [
        _crossed_sides(mesh, mesh.triangles[(low <= level) & (level < high)], level)
        for level in levels
    ]
    sides = np.hstack([sides for sides, _ in crossings])
    counts = [len(following) for _, following in crossings]
    wanted = np.repeat(levels, counts)
    points = _roots(surface, mesh.positions[sides], mesh.values[sides] - wanted, wanted)
    by_level = zip(np.split(points, np.cumsum(counts)[:-1]), crossings, strict=True)
    return [[some[chain] for chain in _chains(following)] for some, (_, following) in by_level]


def _crossed_sides(mesh: Mesh, starts: Indices, level: float) -> tuple[Indices, Indices]:
    """The crossed sides of triangles `starts`, as lower and upper ends, and the next of each."""
    above = mesh.values[starts] > level
    ends, end_above = np.roll(starts, -1, axis=1), np.roll(above, -1, axis=1)
    # Around a triangle one side climbs through the level, and one falls through it.
    climbs, falls, count = ~above & end_above, above & ~end_above, len(mesh.values)
    pairs = [starts[climbs] * count + ends[climbs], ends[falls] * count + starts[falls]]
    sides, numbers = np.unique(np.concatenate(pairs), return_inverse=True)
    following = np.full(len(sides), -1)
    following[numbers[: len(starts)]] = numbers[len(starts) :]
    return np.array(np.divmod(sides, count)), following


def _roots(surface: Surface, ends: Positions, excess: Floats, levels: Floats) -> Positions:
    """Where the surface has its level between each pair of `ends`: false position (Illinois)."""
    close, pull = _CLOSE * (excess[1] - excess[0]), np.ones(excess.shape)
    open_, last_moved = np.arange(ends.shape[1]), np.full(ends.shape[1], -1)
    for _ in range(_ROUNDS):
        if not len(open_):
            break
        guess = _between(ends[:, open_], (excess * pull)[:, open_])
        found = surface.at(guess) - levels[open_]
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
    starts = np.flatnonzero(np.bincount(following + 1, minlength=len(seen) + 1)[1:] == 0).tolist()
    for first in [*starts, *range(len(following))]:
        if seen[first]:
            continue
        chain, at = [], first
        while at >= 0 and not seen[at]:
            seen[at] = True
            chain.append(at)
            at = next_of[at]
        chains.append([*chain, first] if at == first else chain)
    return chains
