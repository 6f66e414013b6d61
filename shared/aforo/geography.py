"""Coordinate reference systems and true ground distances. `x` is always east or longitude."""

import math
import re
from functools import lru_cache
from typing import Any

from pyproj import CRS, Geod, Transformer
from pyproj.exceptions import CRSError

from aforo.errors import InputError
from aforo.types import Json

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
    start = to_lonlat(systems[0], first["x"], first["y"])
    end = to_lonlat(systems[1], second["x"], second["y"])
    return float(ELLIPSOID.inv(*start, *end)[2])
