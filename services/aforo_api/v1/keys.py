"""/v1/keys"""

from typing import Any

from flask import Response, jsonify
from marshmallow import Schema, fields, validate
from sqlalchemy import Row, select

from aforo.schemas.fields import StrictSchema, Text
from aforo.types import Json
from aforo_api import lists
from aforo_api.call import Call
from aforo_api.routing import Access, Routes
from aforo_store import keys, tables
from aforo_store.settings import ROLES
from aforo_store.versions import timestamp

routes = Routes("Keys")


class NewKeySchema(StrictSchema):
    name = Text(required=True, metadata={"description": "Whose it is. Versions record it."})
    role = fields.String(required=True, validate=validate.OneOf(ROLES))
    rate_limit = fields.Integer(
        strict=True,
        validate=validate.Range(0, 10**9),
        metadata={"description": "Requests a minute, 0 for no limit. The service's unless given."},
    )


class KeySchema(Schema):
    id = fields.String(required=True)
    name = fields.String(required=True)
    role = fields.String(required=True)
    rate_limit = fields.Integer(required=True, allow_none=True)
    created_at = fields.String(required=True)
    revoked_at = fields.String(required=True, allow_none=True)


class CreatedKeySchema(KeySchema):
    key = fields.String(
        required=True, allow_none=True, metadata={"description": "Shown only this once."}
    )


def _describe(key: Row[Any]) -> Json:
    return {
        "id": key.id,
        "name": key.name,
        "role": key.role,
        "rate_limit": key.rate_limit,
        "created_at": timestamp(key.created_at),
        "revoked_at": key.revoked_at and timestamp(key.revoked_at),
    }


@routes.add(
    "POST",
    "/v1/keys",
    Access.ADMIN,
    body=NewKeySchema,
    example={"name": "portal", "role": "reader"},
    secret="key",
    returns={201: CreatedKeySchema},
)
def create_key(call: Call) -> Response:
    """Make a key.

    Only its digest is stored, so it cannot be shown again.
    """
    row, secret = keys.create(call.write, **call.body)
    response = jsonify(_describe(row) | {"key": secret})
    response.status_code, response.headers["Cache-Control"] = 201, "no-store"
    return response


@routes.add(
    "GET", "/v1/keys", Access.ADMIN, query=lists.PageQuery, returns={200: lists.page_of(KeySchema)}
)
def list_keys(call: Call) -> Json:
    """List keys, without their secrets."""
    found = lists.fetch(call, select(tables.keys), tables.keys.c.id)
    return lists.listed(found, [_describe(key) for key in found.rows])


@routes.add("DELETE", "/v1/keys/<key_id>", Access.ADMIN, returns={204: None})
def revoke_key(call: Call, key_id: str) -> Response:
    """Revoke a key, at once and for good."""
    keys.revoke(call.write, key_id)
    return Response(status=204)
