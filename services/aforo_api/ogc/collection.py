"""What a collection of features is. The routes are written once, over this."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any

from marshmallow import fields
from sqlalchemy import ColumnElement, Select

from aforo.geography import Box
from aforo.types import Json
from aforo_api.call import Call
from aforo_store.paging import page

Span = tuple[datetime | None, datetime | None]  # None is an open end

TEXT: Json = {"type": "string", "nullable": True}
NUMBER: Json = {"type": "number", "nullable": True}
INTEGER: Json = {"type": "integer", "nullable": True}
BOOLEAN: Json = {"type": "boolean", "nullable": True}
TIMESTAMP: Json = TEXT | {"format": "date-time"}

_ROWS_WHILE_SIFTING = 500


@dataclass(frozen=True)
class Selection:
    """`box` is in degrees; `equal` holds values of a collection's `filters`.

    A feature with no place is in no `box`, and a test or contour with no date in no `span`:
    docs/gis.md says why. `wanted` is about how many features will be read.
    """

    box: Box | None = None
    span: Span | None = None
    equal: Json = field(default_factory=dict)
    identifier: str | None = None
    wanted: int = 1


@dataclass(frozen=True)
class Collection:
    """`features` gives GeoJSON in degrees, in an order that never changes, from after an id.

    `count` gives their number, or None if that would be slow to find. Both heed
    `call.published_only`. `extent` gives a box that holds them all, if any has a place.
    """

    name: str
    title: str
    description: str
    geometry: str
    properties: Mapping[str, Json]
    filters: Mapping[str, fields.Field]
    features: Callable[[Call, Selection, str | None], Iterator[Json]]
    count: Callable[[Call, Selection], int | None]
    extent: Callable[[Call], Box | None]
    example: str  # the id of a feature of the demo

    def feature_schema(self) -> Json:
        """In OpenAPI's dialect, with one type to a property, as GDAL reads it."""
        geometry = {
            "type": "object",
            "nullable": True,
            "properties": {"type": {"type": "string", "enum": [self.geometry]}},
        }
        return {
            "type": "object",
            "required": ["type", "id", "geometry", "properties"],
            "properties": {
                "type": {"type": "string", "enum": ["Feature"]},
                "id": {"type": "string"},
                "geometry": geometry,
                "properties": {"type": "object", "properties": dict(self.properties)},
            },
        }


def rows_after(
    call: Call, query: Select[Any], key: ColumnElement[Any], after: str | None, at_once: int
) -> Iterator[Any]:
    """All the rows by their key, fetched only as they are needed."""
    while True:
        found = page(call.read, query, key, at_once, after)
        yield from found.rows
        if (after := found.next_after) is None:
            return
        at_once = max(at_once, _ROWS_WHILE_SIFTING)


def feature(identifier: str, geometry: Json | None, properties: Json) -> Json:
    return {"type": "Feature", "id": identifier, "geometry": geometry, "properties": properties}
