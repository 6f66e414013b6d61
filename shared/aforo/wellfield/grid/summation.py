"""The sum of many wells' drawdown over a lattice, in a time that grows as wells plus cells.

Away from its well a cone is smooth. So the sum is taken on a lattice four times coarser and
interpolated, and in a patch around each well that well's interpolated share is swapped for its
exact one. The coarser sum is found in the same way, until the lattice is small.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from aforo.types import Floats, Progress, no_progress
from aforo.wellfield import lagrange
from aforo.wellfield.grid.frame import Frame
from aforo.wellfield.grid.profiles import Indices
from aforo.wellfield.grid.snapshot import Snapshot, batches
from aforo.wellfield.stages import stage

_RATIO = 4
_FEW_NODES = 48  # along an axis that is not worth coarsening
_REACH = 8  # coarse steps from a well, beyond which interpolation errs by under 1e-6 Q/(4πT)
_WEIGHTS = lagrange.weights(np.arange(_RATIO) / _RATIO)


@dataclass(frozen=True)
class Axis:
    """Evenly spaced places along u or v of a frame."""

    first: float
    step: float
    count: int

    @classmethod
    def centres(cls, cells: int) -> "Axis":
        return cls(-1 + 1 / cells, 2 / cells, cells)

    @property
    def places(self) -> Floats:
        return self.at(np.arange(self.count))

    def at(self, nodes: Indices) -> Floats:
        return self.first + self.step * nodes


@dataclass(frozen=True)
class _Coarsening:
    """An axis, and the coarser one from which it is interpolated. A `ratio` of 1 keeps it."""

    fine: Axis
    ratio: int

    @property
    def margin(self) -> int:
        return 0 if self.ratio == 1 else lagrange.NODES - 1

    @property
    def intervals(self) -> int:
        return math.ceil(self.fine.count / self.ratio)

    @property
    def coarse(self) -> Axis:
        step = self.fine.step * self.ratio
        first = self.fine.first - self.margin // 2 * step
        return Axis(first, step, self.intervals + self.margin)

    def refine(self, values: Floats) -> Floats:
        """Interpolate along the last axis but one."""
        if self.ratio == 1:
            return values
        windows = sliding_window_view(values, lagrange.NODES, axis=-2).swapaxes(-1, -2)
        return (_WEIGHTS @ windows).reshape(*values.shape[:-2], -1, values.shape[-1])

    def windows(self, places: Floats, reach: float) -> tuple[Indices, int, NDArray[np.bool_]]:
        """First interval of a window around each place, their length, and whether each is needed.

        A window that would overhang the axis is moved back onto it.
        """
        step = self.fine.step * self.ratio
        centres, half = (places - self.fine.first) / step, reach / step
        length = min(math.ceil(2 * half), self.intervals)
        span = length - 1 / self.ratio  # from a window's first fine node to its last
        first = np.clip(np.rint(centres - span / 2), 0, self.intervals - length).astype(np.intp)
        return first, length, (centres > -half) & (centres < self.intervals + half)

    def patch_places(self, first: Indices, length: int) -> tuple[Floats, Floats]:
        """The fine places of windows, and the coarse ones that they are interpolated from."""
        fine = self.fine.at(self.ratio * first[:, None] + np.arange(self.ratio * length))
        return fine, self.coarse.at(first[:, None] + np.arange(length + self.margin))


def lattice_sum(
    snapshot: Snapshot, frame: Frame, columns: Axis, rows: Axis, progress: Progress = no_progress
) -> Floats:
    """Drawdown [m] at each of `rows` and `columns`."""
    places = frame.places(snapshot.positions)
    metres = np.array(frame.size) / 2  # for a unit of u, and of v
    levels = []
    while max(columns.count, rows.count) > _FEW_NODES:
        across, down = _coarsen(columns, rows, metres)
        levels.append((across, down))
        columns, rows = across.coarse, down.coarse
    stages = len(levels) + 1
    east, north = frame.mesh(columns.places, rows.places)
    total = snapshot.at((east + 1j * north).ravel(), stage(progress, 0, stages)).reshape(east.shape)
    for number, (across, down) in enumerate(reversed(levels), start=1):
        total = _refine(total, across, down)
        _patch(total, snapshot, frame, places, across, down, stage(progress, number, stages))
        total = total[: down.fine.count, : across.fine.count]
    return total


def _coarsen(columns: Axis, rows: Axis, metres: Floats) -> tuple[_Coarsening, _Coarsening]:
    """Oblong cells are coarsened along their short side first, which keeps the patches small."""
    steps = [
        axis.step * scale if axis.count > _FEW_NODES else math.inf
        for axis, scale in zip((columns, rows), metres, strict=True)
    ]
    ratios = [_RATIO if step < 2 * min(steps) else 1 for step in steps]
    return _Coarsening(columns, ratios[0]), _Coarsening(rows, ratios[1])


def _refine(values: Floats, across: _Coarsening, down: _Coarsening) -> Floats:
    wide = across.refine(np.ascontiguousarray(values.swapaxes(-1, -2)))
    return down.refine(np.ascontiguousarray(wide.swapaxes(-1, -2)))


def _patch(
    total: Floats,
    snapshot: Snapshot,
    frame: Frame,
    places: Floats,
    across: _Coarsening,
    down: _Coarsening,
    progress: Progress,
) -> None:
    """Around each source, swap its interpolated share of `total` for its exact one."""
    half_width, half_height = np.array(frame.size) / 2
    step = max(
        axis.coarse.step * metres
        for axis, metres in ((across, half_width), (down, half_height))
        if axis.ratio > 1
    )
    # A profile has a corner at its well's face, which no interpolation may straddle.
    reaches = _REACH + np.floor(snapshot.profiles.radii[snapshot.wells] / step)
    for reach in np.unique(reaches):
        column, width, near_across = across.windows(places[0], reach * step / half_width)
        row, height, near_down = down.windows(places[1], reach * step / half_height)
        sources = np.flatnonzero((reaches == reach) & near_across & near_down)
        for batch in batches(sources, width * across.ratio * height * down.ratio, progress):
            exact, coarse = (
                snapshot.shares(batch[:, None, None], frame.mesh(u, v))
                for u, v in zip(
                    across.patch_places(column[batch], width),
                    down.patch_places(row[batch], height),
                    strict=True,
                )
            )
            exact -= _refine(coarse, across, down)
            corners = zip(row[batch] * down.ratio, column[batch] * across.ratio, strict=True)
            for (top, left), patch in zip(corners, exact, strict=True):
                total[top : top + patch.shape[0], left : left + patch.shape[1]] += patch
