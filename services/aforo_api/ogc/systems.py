"""Coordinate systems as OGC names them: by URI, with the axes in the authority's order."""

import re
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np
import shapely
from pyproj import Transformer

from aforo.geography import Box, system
from aforo.types import Json

CRS84 = "http://www.opengis.net/def/crs/OGC/1.3/CRS84"
_EPSG = "http://www.opengis.net/def/crs/EPSG/0/"
ALWAYS_OFFERED = (CRS84, f"{_EPSG}4326", f"{_EPSG}3857")


def uri_of(crs: str) -> str:
    return _EPSG + crs.removeprefix("EPSG:")


@lru_cache(maxsize=64)
def _from_degrees(uri: str) -> Transformer:
    name = "OGC:CRS84" if uri == CRS84 else re.sub(r".*/", "EPSG:", uri)
    return Transformer.from_crs(system("OGC:CRS84"), system(name))


def projected(geometry: Json | None, uri: str) -> Json | None:
    """A point or a line in degrees, in the system `uri`; None where that cannot show it."""
    if geometry is None or uri == CRS84:
        return geometry
    moved = np.transpose(_from_degrees(uri).transform(*np.transpose(geometry["coordinates"])))
    return geometry | {"coordinates": moved.tolist()} if np.isfinite(moved).all() else None


def shape_of_box(box: Box) -> shapely.Geometry:
    """A box of degrees, in two parts if it crosses the antimeridian. It may be a mere point."""
    west, south, east, north = box
    spans = [(west, east)] if west <= east else [(west, 180), (-180, east)]
    corners = [shapely.MultiPoint([(left, south), (right, north)]) for left, right in spans]
    return shapely.GeometryCollection([shapely.make_valid(each.envelope) for each in corners])


@dataclass(frozen=True)
class Area:
    """A request's `bbox`, in the system `uri`."""

    box: Box
    uri: str

    @property
    def is_in_degrees(self) -> bool:
        return self.uri in ALWAYS_OFFERED[:2]

    def in_degrees(self) -> Box | None:
        """The box itself, or a box of degrees that holds it; None if none can be trusted to."""
        a, b, c, d = self.box
        if self.is_in_degrees:
            return self.box if self.uri == CRS84 else (b, a, d, c)
        to_system = _from_degrees(self.uri)
        west, south, east, north = to_system.transform_bounds(a, b, c, d, direction="INVERSE")
        if not (-180 <= west <= east <= 180 and east - west < 40 and -80 < south <= north < 80):
            return None
        spare = 1e-6 + 1e-2 * max(east - west, north - south)  # its edges are curves in degrees
        return max(west - spare, -180), south - spare, min(east + spare, 180), north + spare

    @cached_property
    def _shape(self) -> shapely.Geometry:
        return shape_of_box(self.box)

    def holds(self, geometry: Json | None) -> bool:
        moved = projected(geometry, self.uri)
        return bool(moved and self._shape.intersects(shapely.geometry.shape(moved)))
