"""The parameters of a request for features."""

import re
from datetime import datetime, timedelta
from typing import Any

from marshmallow import ValidationError, fields, post_load, validate, validates_schema

from aforo.schemas.fields import Number, StrictSchema, Text
from aforo.types import Json
from aforo_api.lists import Instant
from aforo_api.ogc.collection import Span
from aforo_api.ogc.systems import CRS84, Area

DEFAULT_LIMIT, MAX_LIMIT = 1000, 10_000
_EARLIEST, _LATEST = "1800-01-01", "3000-12-31"  # that a timestamp may be


class _Bbox(fields.Field[Any]):
    def _deserialize(self, value: Any, attr: Any, data: Any, **kwargs: Any) -> Any:
        numbers = [Number().deserialize(part) for part in value.split(",")]
        if len(numbers) not in (4, 6):
            raise ValidationError("Give four numbers: the lower corner, then the upper one.")
        upper = len(numbers) // 2  # heights are passed over
        return *numbers[:2], *numbers[upper : upper + 2]


def _end_of_span(text: str) -> datetime | None:
    if text in ("", ".."):
        return None
    if re.match(r"[0-9]{4}-", text):  # clients write the years 1 and 9999 for ends that are open
        text = min(max(text, _EARLIEST), _LATEST)
    moment: Any = Instant().deserialize(text)
    return moment


class _Datetime(fields.String):
    def _deserialize(self, value: Any, attr: Any, data: Any, **kwargs: Any) -> Any:
        first, slash, last = value.upper().partition("/")
        last = last if slash else first
        start, end = _end_of_span(first), _end_of_span(last)
        if end and len(last) == len("2026-03-02"):
            end += timedelta(days=1, microseconds=-1)
        if not (start or end) or (start and end and end < start):
            raise ValidationError("Give a time, or `start/end` in that order, with `..` for one.")
        span: Span = start, end
        return span


def _system_field(description: str, **options: Any) -> fields.String:
    metadata = {"description": f"{description} One of the collection's `crs`.", "format": "uri"}
    return Text(load_default=CRS84, metadata=metadata, **options)


class FormatQuery(StrictSchema):
    f = fields.String(
        validate=validate.OneOf(("json", "geojson")),
        metadata={"description": "Some clients send it. Replies are always JSON."},
    )


class FeatureQuery(FormatQuery):
    crs = _system_field("Of the reply's coordinates.")


class FeaturesQuery(FeatureQuery):
    limit = fields.Integer(
        load_default=DEFAULT_LIMIT,
        validate=validate.Range(min=1),
        metadata={"description": f"More than {MAX_LIMIT} counts as that.", "maximum": MAX_LIMIT},
    )
    after = Text(metadata={"description": "Where the page starts. The `next` link sets it."})
    bbox = _Bbox(
        metadata={
            "description": "Lower corner, then upper: `west,south,east,north` in degrees.",
            "type": "array",
            "items": {"type": "number"},
            "minItems": 4,
            "maxItems": 6,
        }
    )
    bbox_crs = _system_field("Of `bbox`.", data_key="bbox-crs")
    datetime = _Datetime(
        metadata={"description": "A time or a day, or `start/end` with `..` for an open end."}
    )

    @validates_schema
    def _check_box(self, query: Json, **kwargs: Any) -> None:
        if "bbox" not in query:
            return
        area = Area(query["bbox"], query["bbox_crs"])
        if area.is_in_degrees:
            west, south, east, north = area.in_degrees() or area.box
            if not (abs(west) <= 180 and abs(east) <= 180 and -90 <= south <= north <= 90):
                raise ValidationError(
                    "Give degrees within ±180 and ±90, south before north, or name the `bbox-crs`.",
                    "bbox",
                )
        elif area.box[0] > area.box[2] or area.box[1] > area.box[3]:
            raise ValidationError("Give the lower corner first, then the upper one.", "bbox")

    @post_load
    def _cap_limit(self, query: Json, **kwargs: Any) -> Json:
        return query | {"limit": min(query["limit"], MAX_LIMIT)}
