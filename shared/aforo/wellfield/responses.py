"""The drawdown that each well of a field causes for a unit rate, its images included."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

from aforo.hydraulics import Screen, Well, steady_response, unit_response
from aforo.types import Floats
from aforo.wellfield import lagrange
from aforo.wellfield.boundaries import Positions
from aforo.wellfield.field import Place, Source, WellField, seen_from_outside
from aforo.wellfield.inside import smooth_response

# Tables run in the logarithm of the gap to the well's face, in which every response is smooth.
_STEP = 0.05
_LEAST_GAP = 1e-7  # m
WORTH_A_TABLE = 400  # distances: about as many as a table has


@dataclass(frozen=True)
class Places:
    """Places, as arrays."""

    positions: Positions
    screens: NDArray[np.object_]
    inside: NDArray[np.intp]  # −1 for none
    radii: Floats  # of the wells that they are in

    @classmethod
    def of(cls, field: WellField, places: Sequence[Place]) -> "Places":
        inside = np.array([-1 if at.inside is None else at.inside for at in places], np.intp)
        return cls(
            np.array([place.position for place in places], complex),
            np.array([place.screen for place in places], object),
            inside,
            np.append(field.radii, 0)[inside],
        )


def shares_tables(field: WellField, well: Well, alike: int, screens: int) -> bool:
    """Where depth matters, a table for one observed screen costs no more than a few lone calls."""
    return alike > min(4 * screens, 30) and field.feels_depth(well)


class StepResponses:
    """Drawdown [m] at each of `lags` [d] after a well starts at 1 m³/d, without `Remainder`.

    `lags` may instead be infinity alone, for the steady state. `tables` is how many places will be
    asked for in all: wells of one build share a table over distance if that saves work.
    """

    def __init__(self, field: WellField, lags: Floats, tables: int = 0) -> None:
        self._field, self._lags = field, lags
        self._alike = Counter(seen_from_outside(s.well) for s in field.sources) if tables else {}
        self._places = tables
        self._insides: dict[Well, Floats] = {}
        self._rows: dict[tuple[Well, Screen | None], dict[int, Floats]] = {}

    def of(self, index: int, places: Places) -> Floats:
        """Source `index`'s, by place and lag. A well with no radius adds nothing to itself."""
        source = self._field.sources[index]
        images = self._field.layout.images(source.position, self._field.reach(self._lags.max()))
        distances = np.abs(places.positions[:, None] - images.positions)
        # Where wells overlap, each feels the other as at the face of the wider.
        face = np.maximum(places.radii, source.well.radius or 0) + _LEAST_GAP
        distances = np.maximum(distances, face[:, None])
        own = places.inside == index
        strengths = np.tile(images.strengths, (len(own), 1))
        strengths[own, 0] = 0
        total = self._outside(seen_from_outside(source.well), distances, strengths, places.screens)
        if own.any() and source.well.radius:
            total[own] += self._inside(source)
        return total

    def _inside(self, source: Source) -> Floats:
        if math.isinf(self._lags[0]):
            return self._evaluate(source.well, np.zeros(1), None)
        field, well = self._field, source.well
        if well not in self._insides:
            self._insides[well] = smooth_response(field.aquifer, source, self._lags, field.rough)
        return self._insides[well]

    def _outside(
        self, well: Well, distances: Floats, strengths: Floats, screens: NDArray[np.object_]
    ) -> Floats:
        if not self._field.feels_depth(well):
            screens = np.full(len(screens), None)
        groups = _group(screens)
        alike = self._alike.get(well, 0)
        uses = alike * distances.shape[1] * self._places / len(screens)
        is_shared = shares_tables(self._field, well, alike, len(groups))
        total, direct = np.empty((len(screens), len(self._lags))), np.ones(len(screens), bool)
        for screen, rows in groups.items():
            if is_shared or uses * len(rows) > WORTH_A_TABLE:
                total[rows] = self._look_up(well, screen, distances[rows], strengths[rows])
                direct[rows] = False
        if direct.any():
            seen_by = next(iter(groups)) if len(groups) == 1 else screens[direct, None, None]
            each = self._evaluate(well, distances[direct], seen_by)
            total[direct] = np.einsum("pi,pil->pl", strengths[direct], each)
        return total

    def _look_up(
        self, well: Well, screen: Screen | None, distances: Floats, strengths: Floats
    ) -> Floats:
        radius = well.radius or 0
        gaps = np.maximum(distances - radius, _LEAST_GAP)
        nodes, weights = lagrange.stencil(np.log(gaps) / _STEP)
        first = nodes.min()
        wanted = range(first, nodes.max() + 1)
        known = self._rows.setdefault((well, screen), {})
        if missing := [node for node in wanted if node not in known]:
            found = self._evaluate(well, radius + np.exp(_STEP * np.array(missing)), screen)
            known.update(zip(missing, found, strict=True))
        weights *= strengths[..., None]
        row_starts = np.arange(len(nodes) + 1) * nodes[0].size
        matrix = csr_array((weights.ravel(), nodes.ravel() - first, row_starts))
        return matrix @ np.array([known[node] for node in wanted])

    def _evaluate(
        self, well: Well, distances: Floats, screen: Screen | NDArray[np.object_] | None
    ) -> Floats:
        """The model's own answer, with the lags on a new last axis."""
        aquifer, distances = self._field.aquifer, distances[..., None]
        if math.isinf(self._lags[0]):
            with_river = self._field.layout.has_river
            return steady_response(aquifer, well, distances, screen, with_river=with_river)
        return unit_response(aquifer, well, distances, self._lags, screen, rough=self._field.rough)


def _group(screens: NDArray[np.object_]) -> dict[Screen | None, NDArray[np.intp]]:
    if not screens.any():
        return {None: np.arange(len(screens))}
    rows: dict[Screen | None, list[int]] = {}
    for row, screen in enumerate(screens):
        rows.setdefault(screen, []).append(row)
    return {screen: np.array(listed) for screen, listed in rows.items()}
