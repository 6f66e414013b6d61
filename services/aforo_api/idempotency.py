"""`Idempotency-Key`: a POST that is sent again gets the first reply, and changes nothing more."""

import hashlib
import json
import re
from collections.abc import Callable

from flask import Response, request

from aforo.errors import InputError
from aforo_api.call import Call
from aforo_api.routing import Access, Route
from aforo_store import traffic
from aforo_store.database import take_turn

HEADER = "Idempotency-Key"
_KEPT_HEADERS = ("Content-Type", "Location", "ETag")


def applies_to(route: Route) -> bool:
    return route.method == "POST" and route.access in (Access.WRITER, Access.ADMIN)


def once(call: Call, route: Route, respond: Callable[[], Response]) -> Response:
    """The reply is kept in the change's transaction, so there is never one without the other."""
    key = request.headers.get(HEADER)
    if key is None or not applies_to(route):
        return respond()
    if not re.fullmatch(r"[ -~]{1,255}", key):
        raise InputError(f"An {HEADER} is 1 to 255 ASCII characters, such as a UUID.", HEADER)
    digest = _request_digest()
    take_turn(call.write, f"{call.caller.id} {key}")
    if kept := traffic.find_reply(call.write, call.caller.id, key):
        if kept.request_digest != digest:
            raise InputError(f"This {HEADER} came with another request. Use a new one.", HEADER)
        return Response(kept.body, kept.status, kept.headers | {"Idempotent-Replayed": "true"})
    response = respond()
    body = response.get_data()
    if route.secret:
        body = json.dumps(json.loads(body) | {route.secret: None}).encode()
    traffic.keep_reply(
        call.write,
        caller=call.caller.id,
        idempotency_key=key,
        request_digest=digest,
        status=response.status_code,
        headers={
            name: response.headers[name] for name in _KEPT_HEADERS if name in response.headers
        },
        body=body,
    )
    return response


def _request_digest() -> str:
    # A client makes up a new multipart boundary each time that it sends the same files.
    body = request.get_data().replace(request.mimetype_params.get("boundary", "").encode(), b"")
    return hashlib.sha256(request.full_path.encode() + b"\n" + body).hexdigest()
