"""Declaring a route once, for Flask, for access control and for the OpenAPI document.

routes = Routes("Wells")

@routes.add("GET", "/v1/wells/<well_id>", Access.PUBLIC, returns={200: WellSchema})
def get_well(call: Call, well_id: str) -> Json:
    '''The first line is the summary; the rest is the description.'''
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from enum import StrEnum
from typing import Any, TypeVar

from flask.typing import ResponseReturnValue
from marshmallow import Schema
from sqlalchemy import Connection

from aforo.types import Json

MAX_JSON_BYTES = 16 * 2**20
BINARY: Json = {"type": "string", "format": "binary"}

View = Callable[..., ResponseReturnValue]
_View = TypeVar("_View", bound=View)

# A body: a schema of JSON, or a schema or plain OpenAPI description for each media type.
Content = type[Schema] | Mapping[str, type[Schema] | Json]


class Access(StrEnum):
    ANYONE = "anyone"
    # A reader or, where the settings allow it, someone with no key. The view must then heed
    # `call.published_only`.
    PUBLIC = "public"
    READER = "reader"
    WRITER = "writer"
    ADMIN = "admin"


@dataclass(frozen=True)
class Route:
    method: str
    path: str
    access: Access
    view: View
    tag: str
    name: str
    description: str
    returns: Mapping[int, Content | None]
    # Loaded into `call.query`. Any other query parameter is refused.
    query: type[Schema] | None = None
    # A schema is loaded into `call.body`. With media types, the view reads the request itself.
    body: Content | None = None
    max_bytes: int = MAX_JSON_BYTES
    # These run on the demo's data: the body (by media type, if it has any), and the path.
    example: Any = None
    path_example: Mapping[str, str] = field(default_factory=dict)
    guarded: bool = False  # the view heeds If-Match, through `caching.precondition`
    # For a reply that has an `id` and a job's `status`: how `Prefer: wait` gets it afresh.
    follow: Callable[[Connection, str], Json] | None = None
    # A field of the reply that is shown once, and not kept for an `Idempotency-Key`.
    secret: str | None = None


class Routes(list[Route]):
    """The routes of one topic. `aforo_api.app` lists the topics."""

    def __init__(self, tag: str) -> None:
        super().__init__()
        self.tag = tag

    def add(
        self, method: str, path: str, access: Access, **details: Any
    ) -> Callable[[_View], _View]:
        """`details` are a `Route`'s. Its name and description are the view's unless given."""

        def declare(view: _View) -> _View:
            defaults: Json = {"name": view.__name__, "description": view.__doc__, "tag": self.tag}
            self.append(Route(method, path, access, view, **(defaults | details)))
            return view

        return declare
