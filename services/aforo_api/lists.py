"""Links, and lists that come a page at a time."""

from collections.abc import Sequence
from datetime import UTC, datetime
from functools import cache
from typing import Any
from urllib.parse import urlencode

from flask import request
from marshmallow import Schema, fields, validate
from sqlalchemy import Column, Select

from aforo.schemas.fields import Id, StrictSchema, Timestamp
from aforo.types import Json
from aforo_api.call import Call
from aforo_store.paging import Page, page

DEFAULT_LIMIT, MAX_LIMIT = 100, 1000
MAX_SERIAL = 2**31 - 1


def link(*parts: object) -> str:
    """The path of a route of /v1, under the prefix that the service is reached by."""
    return "/".join([request.script_root, "v1", *map(str, parts)])


class PageQuery(StrictSchema):
    limit = fields.Integer(load_default=DEFAULT_LIMIT, validate=validate.Range(1, MAX_LIMIT))
    after = Id(metadata={"description": "Where the page starts. `next` sets it."})


class NumberedPageQuery(StrictSchema):
    limit = fields.Integer(load_default=DEFAULT_LIMIT, validate=validate.Range(1, MAX_LIMIT))
    after = fields.Integer(
        validate=validate.Range(0, 2**62),
        metadata={"description": "Where the page starts. `next` sets it."},
    )


class Instant(Timestamp):
    """A filter's timestamp, in UTC unless it names its zone."""

    def _deserialize(self, value: Any, attr: Any, data: Any, **kwargs: Any) -> Any:
        # An unescaped + in a query string arrives as a space.
        text = value[:11] + value[11:].replace(" ", "+")
        moment = datetime.fromisoformat(super()._deserialize(text, attr, data, **kwargs))
        return moment if moment.tzinfo else moment.replace(tzinfo=UTC)


def filters(call: Call, *besides: str) -> Json:
    """The query's parameters other than those of paging."""
    return {k: v for k, v in call.query.items() if k not in ("limit", "after", *besides)}


def fetch(call: Call, query: Select[Any], key: Column[Any], newest_first: bool = False) -> Page:
    limit, after = call.query["limit"], call.query.get("after")
    return page(call.read, query, key, limit, after, newest_first=newest_first)


def continued(after: object) -> str:
    """This request's own link, starting after `after`."""
    arguments = request.args.to_dict() | {"after": after}
    return f"{request.script_root}{request.path}?{urlencode(arguments)}"


def listed(found: Page, items: Sequence[Json]) -> Json:
    return {
        "items": items,
        "next": None if found.next_after is None else continued(found.next_after),
    }


@cache
def page_of(item: type[Schema]) -> type[Schema]:
    return type(
        f"{item.__name__.removesuffix('Schema')}PageSchema",
        (Schema,),
        {
            "items": fields.List(fields.Nested(item), required=True),
            "next": fields.String(required=True, allow_none=True),
        },
    )
