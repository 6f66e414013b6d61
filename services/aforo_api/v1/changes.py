"""/v1/changes: the feed that a portal follows to stay in step."""

from marshmallow import Schema, fields
from sqlalchemy import select

from aforo.types import Json
from aforo_api import lists
from aforo_api.call import Call
from aforo_api.routing import Access, Routes
from aforo_store.tables import changes
from aforo_store.versions import timestamp

routes = Routes("Changes")


class ChangeSchema(Schema):
    cursor = fields.Integer(required=True)
    at = fields.String(required=True)
    kind = fields.String(
        required=True, metadata={"description": "well, test, observations or a kind of analysis."}
    )
    id = fields.String(required=True, metadata={"description": "For observations, the test's."})
    action = fields.String(
        required=True,
        metadata={"description": "created, updated, deleted, version_added, published, withdrawn."},
    )
    url = fields.String(required=True)
    well = fields.String()
    version = fields.Integer()
    by = fields.String()


class FeedSchema(Schema):
    items = fields.List(fields.Nested(ChangeSchema), required=True)
    next = fields.String(required=True, allow_none=True)
    cursor = fields.Integer(required=True, metadata={"description": "The next call's `after`."})


def _url(kind: str, identifier: str, details: Json) -> str:
    if kind == "observations":
        return lists.link("tests", identifier, kind, details["well"])
    version = ("versions", details["version"]) if "version" in details else ()
    return lists.link(f"{kind}s", identifier, *version)


@routes.add(
    "GET", "/v1/changes", Access.READER, query=lists.NumberedPageQuery, returns={200: FeedSchema}
)
def list_changes(call: Call) -> Json:
    """List changes in the order that they were committed.

    Keep the reply's `cursor`, and send it as `after` next time: no change is missed or repeated.
    """
    found = lists.fetch(call, select(changes), changes.c.seq)
    items = [
        {
            "cursor": row.seq,
            "at": timestamp(row.created_at),
            "kind": row.kind,
            "id": row.id,
            "action": row.action,
            "url": _url(row.kind, row.id, row.details),
            **row.details,
        }
        for row in found.rows
    ]
    cursor = found.rows[-1].seq if found.rows else call.query.get("after", 0)
    return lists.listed(found, items) | {"cursor": cursor}
