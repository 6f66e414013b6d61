"""The collection `contours`: the lines of every map that has a place on the globe.

A line's id is `MAP.VERSION.NUMBER`, and lines are listed in that order.
"""

import json
import re
from collections.abc import Iterator
from datetime import UTC, datetime
from typing import Any

import shapely
from marshmallow import fields
from sqlalchemy import Row, Select, func, select

from aforo.geography import LOCAL, Box
from aforo.schemas.fields import Id, Number
from aforo.schemas.scenarios import STEADY
from aforo.types import Json
from aforo_api.call import Call
from aforo_api.ogc.collection import (
    BOOLEAN,
    INTEGER,
    NUMBER,
    TEXT,
    TIMESTAMP,
    Collection,
    Selection,
    Span,
    feature,
    rows_after,
)
from aforo_api.ogc.systems import shape_of_box
from aforo_store import blobs, files
from aforo_store.tables import analyses, versions
from aforo_store.versions import timestamp

_ID = re.compile(r"(.+)\.([0-9]{1,9})\.([0-9]{1,9})")
CRS_OF_MAP = versions.c.result["crs"].as_string()


def shown_maps(call: Call) -> Select[Any]:
    """Each map's published version or, for a caller with a key, else its latest."""
    shown = func.coalesce(analyses.c.published, None if call.published_only else analyses.c.latest)
    return (
        select(analyses.c.id, analyses.c.published, *versions.c["seq", "number", "result"])
        .join_from(analyses, versions)
        .where(analyses.c.kind == "map", versions.c.number == shown, CRS_OF_MAP != LOCAL)
    )


def _selected_maps(call: Call, selection: Selection) -> Select[Any]:
    query = shown_maps(call)
    return (
        query.where(analyses.c.id == selection.equal["map"]) if "map" in selection.equal else query
    )


def _parts(identifier: str | None) -> tuple[str, int, int]:
    """An id that is none of a line comes before all lines."""
    match = _ID.fullmatch(identifier or "")
    return (match[1], int(match[2]), int(match[3])) if match else ("", 0, 0)


def _features(call: Call, selection: Selection, after: str | None) -> Iterator[Json]:
    start = _parts(after)
    query = _selected_maps(call, selection).where(analyses.c.id >= start[0])
    if selection.identifier is not None:
        query = query.where(analyses.c.id == _parts(selection.identifier)[0])
    area = shape_of_box(selection.box) if selection.box else None
    for row in rows_after(call, query, analyses.c.id, None, selection.wanted):
        if area and not area.intersects(shape_of_box(row.result["extent"])):
            continue
        for number, line in enumerate(_lines(call, row)):
            place = row.id, row.number, number
            # Where another version has come to be shown, all of its lines are new to the caller.
            if place[:2] == start[:2] and place <= start:
                continue
            found = feature(".".join(map(str, place)), line["geometry"], _properties(row, line))
            if _is_selected(found, selection, area):
                yield found


def _lines(call: Call, row: Row[Any]) -> list[Json]:
    digest = files.find(call.read, row.seq, "contours.geojson")
    return json.loads(blobs.get(call.read, digest))["features"] if digest else []


def _properties(row: Row[Any], line: Json) -> Json:
    told = line["properties"]
    steady, date = told["time"] == STEADY, told.get("date")
    return {
        "map": row.id,
        "version": row.number,
        "published": row.number == row.published,
        "drawdown": told["drawdown"],
        "time": None if steady else told["time"],
        "steady": steady,
        "date": date and timestamp(_instant(date)),
    }


def _instant(text: str) -> datetime:
    moment = datetime.fromisoformat(text)
    return moment.astimezone(UTC) if moment.tzinfo else moment.replace(tzinfo=UTC)


def _is_selected(found: Json, selection: Selection, area: shapely.Geometry | None) -> bool:
    properties = found["properties"]
    return (
        selection.identifier in (None, found["id"])
        and all(properties[name] == value for name, value in selection.equal.items())
        and (selection.span is None or _is_within(properties["date"], selection.span))
        and (area is None or area.intersects(shapely.geometry.shape(found["geometry"])))
    )


def _is_within(date: str | None, span: Span) -> bool:
    if date is None:
        return False
    moment, (start, end) = _instant(date), span
    return (start or moment) <= moment <= (end or moment)


def _count(call: Call, selection: Selection) -> int | None:
    if selection.box or selection.span or selection.equal.keys() - {"map"}:
        return None
    lines = func.sum(versions.c.result["contours"].as_integer())
    return int(call.read.scalar(_selected_maps(call, selection).with_only_columns(lines)) or 0)


def _extent(call: Call) -> Box | None:
    extents = call.read.scalars(shown_maps(call).with_only_columns(versions.c.result["extent"]))
    shapes = [shape_of_box(extent) for extent in extents]
    return shapely.GeometryCollection(shapes).bounds if shapes else None


CONTOURS = Collection(
    name="contours",
    title="Drawdown contours",
    description="The lines of each map's published version, or else its latest. `drawdown` is in "
    "metres, and `time` in days.",
    geometry="LineString",
    properties={
        "map": TEXT,
        "version": INTEGER,
        "published": BOOLEAN,
        "drawdown": NUMBER,
        "time": NUMBER,
        "steady": BOOLEAN,
        "date": TIMESTAMP,
    },
    filters={
        "map": Id(),
        "version": fields.Integer(),
        "published": fields.Boolean(),
        "drawdown": Number(),
        "time": Number(),
        "steady": fields.Boolean(),
    },
    features=_features,
    count=_count,
    extent=_extent,
    example="demo-map.1.0",
)
