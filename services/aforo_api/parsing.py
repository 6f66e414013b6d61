"""From a request's bytes to loaded, checked values."""

import json
from collections import Counter
from functools import cache
from typing import Any

from flask import request
from marshmallow import Schema, ValidationError, fields
from werkzeug.exceptions import BadRequest

from aforo.errors import InputError
from aforo.schemas.fields import StrictSchema, load
from aforo.types import Json
from aforo_store.documents import new_id
from aforo_store.wells import Box


@cache
def _instance(schema: type[Schema]) -> Schema:
    return schema()  # building one costs more than loading a small request with it


def load_query(schema: type[Schema] | None) -> Json:
    if schema is None:
        for name in request.args:
            raise InputError(f"This route takes no parameter `{name[:64]}`. Leave it out.", name)
        return {}
    loader = _instance(schema)
    lists = {
        field.data_key or name
        for name, field in loader.load_fields.items()
        if isinstance(field, fields.List)
    }
    given: Json = {}
    for name, values in request.args.lists():
        if len(values) > 1 and name not in lists:
            raise InputError(f"`{name[:64]}` is given {len(values)} times. Give it once.", name)
        given[name] = values if name in lists else values[0]
    return load(loader, given)


def load_body(schema: type[Schema]) -> Json:
    data = request.get_data()
    return load(_instance(schema), parse_json(data) if data.strip() else {})


def parse_json(data: bytes) -> Any:
    """Whatever the Content-Type says: `curl -d` labels JSON as a form."""
    try:
        return json.loads(data, object_pairs_hook=_without_repeats)
    except InputError:
        raise
    except RecursionError:
        raise BadRequest("The body's JSON is nested too deeply. Flatten it.") from None
    except ValueError as error:
        raise BadRequest(f"The body is not JSON ({error}). Send one JSON object.") from None


def _without_repeats(pairs: list[tuple[str, Any]]) -> Json:
    found = dict(pairs)
    if len(found) < len(pairs):
        name = Counter(name for name, _ in pairs).most_common(1)[0][0][:64]
        raise InputError(f"`{name}` is given twice in one object. Keep one.", name)
    return found


def identified(body: Json, in_path: str | None = None) -> Json:
    """`body` with the id of the path, its own, or a new one."""
    if in_path and body.get("id", in_path) != in_path:
        raise InputError(
            f"The body's id, {body['id']}, is not the path's, {in_path}. Leave it out.", "id"
        )
    return {"id": in_path or new_id()} | body


class BoundingBox(fields.String):
    def __init__(self) -> None:
        super().__init__(metadata={"description": "`west,south,east,north` in degrees."})

    def _deserialize(self, value: Any, attr: Any, data: Any, **kwargs: Any) -> Any:
        try:
            west, south, east, north = map(float, value.split(","))
        except ValueError:
            raise ValidationError("Give four numbers: west,south,east,north.") from None
        if not (abs(west) <= 180 and abs(east) <= 180 and -90 <= south <= north <= 90):
            raise ValidationError("Give degrees of longitude and latitude: west,south,east,north.")
        box: Box = west, south, east, north
        return box


class NoFieldsSchema(StrictSchema):
    """The body of a POST that needs none."""
