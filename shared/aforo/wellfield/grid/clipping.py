"""Cutting lines off where the aquifer or the map ends."""

from collections.abc import Iterable

import numpy as np
import shapely

from aforo.wellfield.boundaries import Layout, Positions
from aforo.wellfield.grid.frame import Frame


def _xy(positions: Positions) -> np.ndarray:
    return np.column_stack([positions.real, positions.imag])


def mapped_aquifer(frame: Frame, layout: Layout) -> shapely.Geometry:
    """The part of a map that lies within the boundaries."""
    outline = frame.outline()
    area = shapely.Polygon(_xy(outline))
    for boundary in layout.boundaries:
        reach = 2 * np.abs(outline - boundary.point).max() * boundary.inward
        area &= shapely.Polygon(_xy(boundary.point + reach * np.array([1j, -1j, 1 - 1j, 1 + 1j])))
    return area


def clip(lines: Iterable[Positions], area: shapely.Geometry) -> list[Positions]:
    """The parts of `lines` within `area`, each running the way that its line did."""
    shapely.prepare(area)
    kept = []
    for line in lines:
        shape = shapely.LineString(_xy(line))
        if area.covers(shape):
            kept.append(line)
            continue
        parts = [part for part in shapely.get_parts(shape & area) if part.length]
        joined = shapely.line_merge(shapely.MultiLineString(parts), directed=True)
        kept += [shapely.get_coordinates(part) @ [1, 1j] for part in shapely.get_parts(joined)]
    return kept
