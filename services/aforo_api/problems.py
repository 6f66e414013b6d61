"""Every error as an RFC 9457 problem document."""

import logging
from http import HTTPStatus

from flask import Response, g, jsonify, request
from marshmallow import Schema, fields
from sqlalchemy.exc import IntegrityError
from werkzeug.exceptions import HTTPException, MethodNotAllowed, RequestEntityTooLarge

from aforo.errors import InputError, TooLargeError
from aforo_store.database import is_outage
from aforo_store.errors import ChangedError, ConflictError, NotFoundError, problem

MEDIA_TYPE = "application/problem+json"
_STATUS_OF = {NotFoundError: 404, ConflictError: 409, ChangedError: 412}

log = logging.getLogger(__name__)


class ProblemSchema(Schema):
    type = fields.String(required=True)
    title = fields.String(required=True)
    status = fields.Integer(required=True)
    detail = fields.String(required=True, metadata={"description": "The cause and the cure."})
    errors = fields.Dict(
        keys=fields.String(),
        values=fields.List(fields.String()),
        metadata={"description": "Messages by field, such as `wells.0.radius`."},
    )


def reply(status: int, detail: str, errors: dict[str, list[str]] | None = None) -> Response:
    response = jsonify(problem(status, detail, errors))
    response.status_code, response.content_type = status, MEDIA_TYPE
    response.headers["Cache-Control"] = "no-store"
    return response


def from_exception(error: Exception) -> Response:
    if isinstance(error, InputError):
        refused = 400 if request.path.startswith("/ogc") else 422  # as that standard demands
        status = 413 if isinstance(error, TooLargeError) else refused
        return reply(status, error.message, error.errors or {"body": [error.message]})
    if isinstance(error, NotFoundError | ConflictError | ChangedError):
        return reply(_STATUS_OF[type(error)], str(error))
    if isinstance(error, HTTPException):
        return _from_http(error)
    if isinstance(error, IntegrityError):
        return reply(409, "Another request changed what this one refers to. Send it again.")
    if is_outage(error):
        log.warning("The database does not answer: %s", type(error).__name__)
        response = reply(503, "The database does not answer. Try again shortly.")
        response.headers["Retry-After"] = "5"
        return response
    log.error("A request failed", exc_info=error)
    return reply(500, f"Aforo failed, through no fault of yours. Report request {g.request_id}.")


def _from_http(error: HTTPException) -> Response:
    status = error.code or 500
    detail = error.description or HTTPStatus(status).phrase
    if isinstance(error, RequestEntityTooLarge) and request.max_content_length:
        detail = f"The body may hold {request.max_content_length / 2**20:g} MiB here. Send less."
    elif isinstance(error, MethodNotAllowed):
        detail = f"This route takes only: {', '.join(sorted(error.valid_methods or ()))}."
    elif status == 404 and request.url_rule is None:
        detail = f"There is no such route. See {request.script_root}/docs for those there are."
    response = reply(status, detail)
    response.headers.extend(header for header in error.get_headers() if header[0] != "Content-Type")
    if status == 401:
        # GIS programs send a password only once asked for one. A page's script gets no such
        # challenge, which would make the browser open a dialogue.
        from_script = request.headers.get("Sec-Fetch-Mode", "navigate") != "navigate"
        response.headers["WWW-Authenticate"] = "Bearer" if from_script else 'Basic realm="Aforo"'
    return response
