"""Coordinate reference systems and true ground distances. `x` is always east or longitude."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from pyproj import CRS, Geod, Transformer
from pyproj.exceptions import CRSError

from aforo.errors import InputError
from aforo.types import Floats, Json

LOCAL = "local"  # plain metres, with no place on the globe
LONLAT = "EPSG:4326"
ELLIPSOID = Geod(ellps="WGS84")

# Agencies stretch a UTM zone over their whole territory, so a position may lie this many degrees
# outside the area that a system is meant for.
_AREA_MARGIN = 10.0


def crs_name(text: str) -> str:
    """`local`, or a checked code of a geographic or projected system written as `EPSG:n`."""
    if text.strip().lower() == LOCAL:
        return LOCAL
    match = re.fullmatch(r"\s*epsg:([0-9]{4,6})\s*", text, re.IGNORECASE)
    if match:
        name = f"EPSG:{int(match[1])}"
        try:
            if system(name).is_geographic or system(name).is_projected:
                return name
        except CRSError:
            pass
    raise InputError(
        f"{text[:40]!r} is not a known map system. Give an EPSG code such as 'EPSG:32719', "
        "or 'local' for plain metres.",
        "crs",
    )


@lru_cache(maxsize=256)
def system(crs: str) -> CRS:
    return CRS.from_user_input(crs)


@lru_cache(maxsize=256)
def transformer(source: str, target: str) -> Transformer:
    return Transformer.from_crs(system(source), system(target), always_xy=True)


@lru_cache(maxsize=256)
def _to_degrees_near(crs: str, centre: tuple[float, float]) -> Transformer:
    """From `crs` to degrees, by the one datum shift that suits `centre`.

    Old datums such as PSAD56 and ED50 have a shift for each region. Left to choose one for each
    point, PROJ would tear a site that lies on a seam apart by metres, or by hundreds of them.
    """
    choosing = transformer(crs, LONLAT)
    if choosing.definition.startswith("proj="):  # there is only one
        return choosing
    choosing.transform(*centre, direction="INVERSE")
    return _pipeline(choosing.get_last_used_operation().definition)


_pipeline = lru_cache(maxsize=256)(Transformer.from_pipeline)


def to_lonlat(crs: str, x: Any, y: Any) -> tuple[Any, Any]:
    """Longitude and latitude on WGS 84 of numbers or arrays."""
    return (x, y) if crs == LONLAT else transformer(crs, LONLAT).transform(x, y)


def check_position(crs: str, x: float, y: float) -> None:
    """Refuse coordinates that cannot belong to `crs`: most often the wrong system, or swapped."""
    if crs == LOCAL:
        return
    lon, lat = to_lonlat(crs, x, y)
    looks_like_degrees = system(crs).is_projected and abs(x) <= 180 and abs(y) <= 90
    if not (abs(lon) <= 180 and abs(lat) <= 90) or not _in_area(
        crs, lon, lat, 0 if looks_like_degrees else _AREA_MARGIN
    ):
        raise InputError(
            f"x = {x:.10g}, y = {y:.10g} lies outside {crs} ({system(crs).name}). Give the `crs` "
            "that the coordinates are in, with x east or longitude and y north or latitude.",
            "x",
        )


def _in_area(crs: str, lon: float, lat: float, margin: float) -> bool:
    area = system(crs).area_of_use
    if area is None:
        return True
    width = (area.east - area.west) % 360 or 360
    return (
        area.south - margin <= lat <= area.north + margin
        and (lon - area.west + margin) % 360 <= width + 2 * margin
    )


def distance_between(first: Json, second: Json) -> float | None:
    """Ground distance [m] between two wells, or None if their coordinates do not tell."""
    if "x" not in first or "x" not in second:
        return None
    systems = [well.get("crs", LONLAT) for well in (first, second)]
    if systems == [LOCAL, LOCAL]:
        return math.hypot(first["x"] - second["x"], first["y"] - second["y"])
    if LOCAL in systems:
        return None
    centre = to_lonlat(systems[0], first["x"], first["y"])
    start, end = (
        _to_degrees_near(crs, centre).transform(well["x"], well["y"])
        for crs, well in zip(systems, (first, second), strict=True)
    )
    return float(ELLIPSOID.inv(*start, *end)[2])


Box = tuple[float, float, float, float]  # west, south, east, north


@dataclass(frozen=True)
class Ground:
    """A plane in metres on the ground, east and north of a centre: azimuthal equidistant.

    Distances from the centre are exact. Between two places d away from it they are too long by at
    most (d/R)²/6: 4e-7 at 10 km and 4e-5 at 100 km. With no centre the plane is `local` itself.
    """

    centre: tuple[float, float] | None = None  # longitude and latitude

    @classmethod
    def around(cls, places: Sequence[Json]) -> "Ground":
        """The plane centred among `places`, each with `x`, `y` and `crs`."""
        if places[0]["crs"] == LOCAL:
            return cls()
        lon, lat = np.radians([to_lonlat(at["crs"], at["x"], at["y"]) for at in places]).T
        # The mean of directions, unlike that of longitudes, holds across the antimeridian.
        equatorial, polar = np.mean(np.cos(lat) * np.exp(1j * lon)), np.mean(np.sin(lat))
        centre = np.angle(equatorial), math.atan2(polar, abs(equatorial))
        return cls((math.degrees(centre[0]), math.degrees(centre[1])))

    def from_crs(self, crs: str, x: ArrayLike, y: ArrayLike) -> tuple[Floats, Floats]:
        """East and north [m] of coordinates in `crs`."""
        x, y = np.broadcast_arrays(np.asarray(x, float), np.asarray(y, float))
        if self.centre is None:
            return x, y
        lon, lat = (np.full(x.shape, angle) for angle in self.centre)
        degrees = _to_degrees_near(crs, self.centre).transform(x, y)
        azimuth, _, distance = ELLIPSOID.inv(lon, lat, *degrees)
        return distance * np.sin(np.radians(azimuth)), distance * np.cos(np.radians(azimuth))

    def to_crs(self, crs: str, east: ArrayLike, north: ArrayLike) -> tuple[Floats, Floats]:
        """Coordinates in `crs` of places on the plane."""
        east, north = np.broadcast_arrays(np.asarray(east, float), np.asarray(north, float))
        if self.centre is None:
            return east, north
        lon, lat = (np.full(east.shape, angle) for angle in self.centre)
        azimuth = np.degrees(np.arctan2(east, north))
        lon, lat, _ = ELLIPSOID.fwd(lon, lat, azimuth, np.hypot(east, north))
        x, y = _to_degrees_near(crs, self.centre).transform(lon, lat, direction="INVERSE")
        return np.asarray(x), np.asarray(y)

    def to_unbroken_crs(self, crs: str, east: Floats, north: Floats) -> tuple[Floats, Floats]:
        """As `to_crs`, but x counts on past the antimeridian in place of jumping back."""
        x, y = self.to_crs(crs, east, north)
        if self.centre is None:
            return x, y
        # A system that breaks there has the same place a whole period apart, on its two edges.
        edges = np.array([-180.0, 180.0]), np.full(2, self.centre[1])
        period = np.ptp(transformer(LONLAT, crs).transform(*edges)[0])
        if system(crs).is_geographic:
            period = 2 * math.pi / system(crs).axis_info[0].unit_conversion_factor
        if 1 < period < math.inf and np.ptp(x) > period / 2:
            x = np.where(x < (x.min() + x.max()) / 2, x + period, x)
        return x, y


def box_around(lon: float, lat: float, distance: float) -> Box:
    """A box of degrees that holds all within `distance` [m]. It may cross the antimeridian."""
    half_height = distance / 110_000  # no degree of latitude is shorter
    south, north = max(lat - half_height, -90), min(lat + half_height, 90)
    half_width = half_height / math.cos(math.radians(max(-south, north)))
    if half_width >= 180:
        return -180, south, 180, north
    return (lon - half_width + 180) % 360 - 180, south, (lon + half_width + 180) % 360 - 180, north
