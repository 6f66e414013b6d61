"""The way that every request to a route takes."""

import re

from flask import Flask, Response, make_response, request

from aforo.errors import InputError
from aforo.schemas.fields import ID_PATTERN
from aforo_api import access, caching, idempotency, parsing, waiting
from aforo_api.call import Call, current_service
from aforo_api.routing import Access, Route
from aforo_store.errors import NotFoundError

_PATH_PART = re.compile(ID_PATTERN)
_FEATURE_ID = re.compile(rf"{ID_PATTERN}(\.[0-9]{{1,9}}){{0,2}}")  # a contour's extends its map's


def register(app: Flask, route: Route) -> None:
    def serve(**path: str) -> Response:
        return _answer(route, path)

    app.add_url_rule(route.path, route.name, serve, methods=[route.method])


def _answer(route: Route, path: dict[str, str]) -> Response:
    service = current_service()
    request.max_content_length = route.max_bytes
    caller = access.admit(service, route.access)
    check_path(path)
    with Call(service, caller) as call:
        if route.access != Access.ANYONE or route.query:  # monitors add parameters of their own
            call.query = parsing.load_query(route.query)
        if isinstance(route.body, type):
            call.body = parsing.load_body(route.body)
        response = idempotency.once(call, route, lambda: make_response(route.view(call, **path)))
    if route.follow:
        waiting.hold(service.database, route.follow, response)
    return caching.conditional(response)


def check_path(path: dict[str, str]) -> None:
    for name, part in path.items():
        pattern = _FEATURE_ID if name == "feature_id" else _PATH_PART
        if not pattern.fullmatch(part) or part in (".", ".."):
            message = f"{part[:70]!r} is not an id: 1 to 64 letters, digits or . _ ~ - characters."
            raise InputError(message, "id") if request.method == "PUT" else NotFoundError(message)
