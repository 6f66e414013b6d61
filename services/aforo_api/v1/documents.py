"""Create, read, replace and delete, which are the same for wells and for tests."""

from collections.abc import Callable
from typing import Protocol

from flask import Response, jsonify
from marshmallow import Schema
from sqlalchemy import Connection

from aforo.types import Json
from aforo_api import access, caching
from aforo_api.call import Call
from aforo_api.lists import link
from aforo_api.parsing import identified
from aforo_api.routing import Access, Routes
from aforo_store import publication
from aforo_store.documents import Documents, Precondition, etag_of


class Save(Protocol):
    def __call__(
        self, connection: Connection, body: Json, /, precondition: Precondition, replace: bool
    ) -> bool: ...


def add_routes(
    routes: Routes,
    stored: Documents,
    schema: type[Schema],
    save: Save,
    delete: Callable[[Connection, str, Precondition], None],
    example: Json,
    demo_id: str,
) -> None:
    """`example` is a new one, and `demo_id` names one that the demo has."""
    what = stored.what
    collection, one = f"/v1/{what}s", f"/v1/{what}s/<identifier>"
    of_example = {"identifier": example["id"]}

    def store(call: Call, body: Json, replace: bool) -> Response:
        is_new = save(call.write, body, precondition=caching.precondition, replace=replace)
        response = caching.tagged(jsonify(body), etag_of(body))
        if is_new:
            response.status_code, response.location = 201, link(f"{what}s", body["id"])
        return response

    @routes.add(
        "POST",
        collection,
        Access.WRITER,
        name=f"create_{what}",
        description=f"Create a {what}.\n\nWithout an `id` it gets one. A taken id is a 409.",
        body=schema,
        example=example,
        returns={201: schema},
    )
    def create(call: Call) -> Response:
        return store(call, identified(call.body), replace=False)

    @routes.add(
        "GET",
        one,
        Access.PUBLIC,
        name=f"get_{what}",
        description=f"Get a {what}.",
        path_example={"identifier": demo_id},
        returns={200: schema},
    )
    def get(call: Call, identifier: str) -> Response:
        if call.published_only and not publication.is_shown(call.read, what, identifier):
            raise access.key_needed()
        row = stored.get(call.read, identifier)
        return caching.tagged(jsonify(row.body), row.etag)

    @routes.add(
        "PUT",
        one,
        Access.WRITER,
        name=f"replace_{what}",
        description=f"Create or replace a {what}.",
        body=schema,
        example=example,
        path_example=of_example,
        guarded=True,
        returns={200: schema, 201: schema},
    )
    def replace(call: Call, identifier: str) -> Response:
        return store(call, identified(call.body, identifier), replace=True)

    @routes.add(
        "DELETE",
        one,
        Access.WRITER,
        name=f"delete_{what}",
        description=f"Delete a {what}.\n\nIf anything rests on it, a 409 says what.",
        path_example=of_example,
        guarded=True,
        returns={204: None},
    )
    def remove(call: Call, identifier: str) -> Response:
        delete(call.write, identifier, caching.precondition)
        return Response(status=204)
