"""/v1/tests/{id}/observations: a test's readings, well by well."""

import io
from collections.abc import Mapping

import numpy as np
from flask import Response, jsonify, request
from marshmallow import Schema, fields

from aforo.readers import ReadOptionsSchema, Upload, read_observations
from aforo.schemas.fields import NoticeSchema
from aforo.types import Json
from aforo_api import access, caching, uploads
from aforo_api.call import Call
from aforo_api.lists import link
from aforo_api.routing import Access, Routes
from aforo_store import blobs, observations, publication
from aforo_store.aquifer_tests import TESTS
from aforo_store.documents import Original
from aforo_store.errors import ConflictError

routes = Routes("Observations")

EXAMPLE = {"text/csv": "time_min,drawdown_m\n300,1.165\n360,1.197\n"}
_SERIES = "/v1/tests/<test_id>/observations/<well_id>"
_OF_DEMO = {"test_id": "textbook-8-11", "well_id": "T-60"}


class ReadingsSchema(Schema):
    time = fields.List(fields.Float(), required=True, metadata={"description": "Days."})
    drawdown = fields.List(fields.Float(), required=True, metadata={"description": "Metres."})


class UploadSchema(Schema):
    readings = fields.Integer(required=True, metadata={"description": "As many as are now stored."})
    read_as = fields.Dict(required=True)
    warnings = fields.List(fields.Nested(NoticeSchema), required=True)


_TAKES_FILE: Json = {
    "query": ReadOptionsSchema,
    "body": uploads.described(uploads.BAROMETER),
    "example": EXAMPLE,
    "max_bytes": uploads.MAX_UPLOAD_BYTES,
    "guarded": True,
    "returns": {200: UploadSchema, 201: UploadSchema},
}


def _read(call: Call, test_id: str, well_id: str, files: Mapping[str, Original]) -> Upload:
    """Read the files outside any transaction, and return with the test locked and unchanged."""
    test = TESTS.get(call.read, test_id)
    observations.require_observed(test.body, well_id)
    call.stop_reading()
    air = files[uploads.BAROMETER].data if uploads.BAROMETER in files else None
    upload = read_observations(files["file"].data, call.query, test.body, well_id, air)
    if TESTS.get(call.write, test_id, lock=True).etag != test.etag:
        raise ConflictError("The test was changed while the file was read. Send it again.")
    return upload


def _store(call: Call, test_id: str, well_id: str, add: bool) -> Response:
    files = uploads.received(uploads.BAROMETER)
    upload = _read(call, test_id, well_id, files)
    count, is_new = observations.save(
        call.write,
        test_id,
        well_id,
        upload.series[well_id],
        upload.read_as,
        files,
        created_by=call.caller.name,
        add=add,
        precondition=caching.precondition,
    )
    warnings = [warning.as_json() for warning in upload.warnings]
    response = jsonify(readings=count, read_as=upload.read_as, warnings=warnings)
    if is_new:
        response.status_code = 201
        response.location = link("tests", test_id, "observations", well_id)
    return response


@routes.add("PUT", _SERIES, Access.WRITER, path_example=_OF_DEMO, **_TAKES_FILE)
def replace_readings(call: Call, test_id: str, well_id: str) -> Response:
    """Replace a well's readings with those of a file."""
    return _store(call, test_id, well_id, add=False)


@routes.add("POST", _SERIES, Access.WRITER, path_example=_OF_DEMO, **_TAKES_FILE)
def add_readings(call: Call, test_id: str, well_id: str) -> Response:
    """Add a file's readings to a well's. The same rows sent twice add nothing."""
    return _store(call, test_id, well_id, add=True)


@routes.add(
    "GET",
    _SERIES,
    Access.PUBLIC,
    path_example=_OF_DEMO,
    returns={200: {"application/json": ReadingsSchema, "text/csv": {"type": "string"}}},
)
def get_readings(call: Call, test_id: str, well_id: str) -> Response:
    """Get a well's readings, as JSON or, by `Accept`, as CSV."""
    if call.published_only:
        shown = publication.readings_shown(call.read, test_id)
        if (digest := shown.get(well_id)) is None:
            raise access.key_needed()
    else:
        digest = observations.get(call.read, test_id, well_id).digest
    readings = blobs.load_readings(call.read, digest)
    if request.accept_mimetypes.best_match(["application/json", "text/csv"]) != "text/csv":
        document = jsonify(time=readings.time.tolist(), drawdown=readings.drawdown.tolist())
        return caching.tagged(document, digest)
    text = io.StringIO()
    rows = np.column_stack([readings.time, readings.drawdown])
    np.savetxt(text, rows, fmt="%s", delimiter=",", header="time_d,drawdown_m", comments="")
    return caching.tagged(Response(text.getvalue(), mimetype="text/csv"), f"{digest}.csv")


@routes.add(
    "DELETE", _SERIES, Access.WRITER, path_example=_OF_DEMO, guarded=True, returns={204: None}
)
def delete_readings(call: Call, test_id: str, well_id: str) -> Response:
    """Delete a well's readings.

    If a fit rests on them, the reply is a 409.
    """
    observations.delete(call.write, test_id, well_id, caching.precondition)
    return Response(status=204)
