"""/v1/tests/{id}/uploads: the files that a test's readings came from, as they were sent."""

from typing import Any

from flask import Response
from marshmallow import Schema, fields
from sqlalchemy import Row

from aforo.schemas.fields import Id
from aforo.types import Json
from aforo_api import downloads, lists
from aforo_api.call import Call
from aforo_api.routing import BINARY, Access, Routes
from aforo_store import observations, tables
from aforo_store.aquifer_tests import TESTS
from aforo_store.versions import timestamp

routes = Routes("Observations")


class OriginalQuery(lists.NumberedPageQuery):
    well = Id(metadata={"description": "Only the files of this well."})


class OriginalSchema(Schema):
    well = fields.String(required=True)
    role = fields.String(required=True, metadata={"description": "`file` or `barometer`."})
    filename = fields.String(required=True, allow_none=True)
    size = fields.Integer(required=True, metadata={"description": "Bytes."})
    sha256 = fields.String(required=True)
    in_use = fields.Boolean(required=True, metadata={"description": "False once replaced."})
    read_as = fields.Dict(required=True)
    created_at = fields.String(required=True)
    created_by = fields.String(required=True)
    file = fields.String(required=True, metadata={"description": "Where to download it."})


def file_link(upload: Row[Any]) -> str:
    return lists.link("tests", upload.test_id, "uploads", upload.seq)


def _described(upload: Row[Any]) -> Json:
    return {
        "well": upload.well_id,
        "role": upload.role,
        "filename": upload.filename,
        "size": upload.size,
        "sha256": upload.digest,
        "in_use": upload.in_use,
        "read_as": upload.read_as,
        "created_at": timestamp(upload.created_at),
        "created_by": upload.created_by,
        "file": file_link(upload),
    }


@routes.add(
    "GET",
    "/v1/tests/<test_id>/uploads",
    Access.READER,
    query=OriginalQuery,
    path_example={"test_id": "textbook-8-11"},
    returns={200: lists.page_of(OriginalSchema)},
)
def list_uploads(call: Call, test_id: str) -> Json:
    """List the original files of a test's readings, newest first."""
    TESTS.get(call.read, test_id)
    query = observations.uploads_of(test_id, call.query.get("well"))
    found = lists.fetch(call, query, tables.uploads.c.seq, newest_first=True)
    return lists.listed(found, list(map(_described, found.rows)))


@routes.add(
    "GET",
    "/v1/tests/<test_id>/uploads/<number>",
    Access.READER,
    path_example={"test_id": "textbook-8-11", "number": "1"},
    returns={200: {downloads.UNKNOWN_TYPE: BINARY}},
)
def download_upload(call: Call, test_id: str, number: str) -> Response:
    """Download an original file, byte for byte."""
    upload = observations.get_upload(call.read, test_id, number)
    suffix = {"xlsx": "xlsx", "xle": "xle", "json": "json"}.get(upload.read_as.get("format"), "txt")
    filename = upload.filename or f"{test_id}-{upload.well_id}-{number}.{suffix}"
    return downloads.send_blob(call, upload.digest, filename, uploaded=True)
