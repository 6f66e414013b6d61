"""Lines on the ground as GeoJSON (RFC 7946), and back."""

import json
import math
from collections.abc import Sequence

import numpy as np

from aforo.geography import LONLAT, Ground
from aforo.types import Floats, Json, Progress
from aforo.wellfield.boundaries import Positions

Line = tuple[Positions, Json]  # with its properties

# Both are a tenth of a millimetre, for the contours that circle a well closely.
_DIGITS_OF_DEGREES = 9
_DIGITS_OF_METRES = 4


def line_features(lines: Sequence[Line], ground: Ground, progress: Progress) -> list[str]:
    """Features as text, in degrees and cut at the antimeridian. `local` metres stay as they are."""
    features = []
    for done, (positions, properties) in enumerate(lines):
        progress(done / len(lines))
        points = np.column_stack(ground.to_crs(LONLAT, positions.real, positions.imag))
        if ground.centre is None:
            parts = [points.round(_DIGITS_OF_METRES)]
        else:
            parts = [part.round(_DIGITS_OF_DEGREES) for part in _cut_at_antimeridian(points)]
        for part in parts:
            distinct = part[np.append(True, np.diff(part, axis=0).any(axis=1))]
            if len(distinct) > 1:
                geometry = {"type": "LineString", "coordinates": distinct.tolist()}
                feature = {"type": "Feature", "geometry": geometry, "properties": properties}
                features.append(json.dumps(feature, separators=(",", ":"), allow_nan=False))
    return features


def write_geojson(features: list[str]) -> bytes:
    return ('{"type":"FeatureCollection","features":[' + ",".join(features) + "]}").encode()


def read_lines(geojson: bytes, ground: Ground) -> list[Line]:
    lines = []
    for feature in json.loads(geojson)["features"]:
        east, north = ground.from_crs(LONLAT, *np.transpose(feature["geometry"]["coordinates"]))
        lines.append((east + 1j * north, feature["properties"]))
    return lines


def _cut_at_antimeridian(points: Floats) -> list[Floats]:
    """
    >>> [part.tolist() for part in _cut_at_antimeridian(np.array([[179.0, 0], [-179, 2]]))]
    [[[179.0, 0.0], [180.0, 1.0]], [[-180.0, 1.0], [-179.0, 2.0]]]
    """
    jumps = np.flatnonzero(np.abs(np.diff(points[:, 0])) > 180)
    parts = np.split(points, jumps + 1)
    for number, jump in enumerate(jumps):
        (lon, lat), (next_lon, next_lat) = points[jump : jump + 2]
        edge = math.copysign(180, lon)
        crossing = lat + (next_lat - lat) * (edge - lon) / (next_lon + 2 * edge - lon or 1)
        parts[number] = np.vstack([parts[number], [edge, crossing]])
        parts[number + 1] = np.vstack([[-edge, crossing], parts[number + 1]])
    return parts
