"""/v1/tests/{id}/observations: a test's readings, well by well."""

from collections.abc import Mapping

from flask import Response, jsonify, request
from marshmallow import Schema, fields

from aforo.readers import ReadOptionsSchema, Upload, read_observations
from aforo.schemas.aquifer_tests import AquiferTestSchema
from aforo.schemas.fields import NoticeSchema, load
from aforo.types import Json
from aforo_api import access, caching, uploads
from aforo_api.call import Call
from aforo_api.lists import link, page_of
from aforo_api.routing import Access, Routes
from aforo_api.v1.originals import file_link
from aforo_store import aquifer_tests, blobs, observations, publication, wells
from aforo_store.aquifer_tests import TESTS
from aforo_store.documents import Original, always
from aforo_store.errors import ConflictError
from aforo_store.versions import timestamp

routes = Routes("Observations")

_DEMO_ROWS = ("1,0.204", "2,0.304", "4,0.417", "8,0.53", "18,0.67", "40,0.807", "100,0.963")
EXAMPLE = {"text/csv": "\n".join(["time_min,drawdown_m", *_DEMO_ROWS])}
_SHEET_EXAMPLE = "\n".join(["well,time_min,drawdown_m", *(f"T-60,{row}" for row in _DEMO_ROWS)])
_ALL_SERIES = "/v1/tests/<test_id>/observations"
_SERIES = f"{_ALL_SERIES}/<well_id>"
_READING_BYTES = 16
_OF_DEMO = {"test_id": "textbook-8-11", "well_id": "T-60"}


class ReadingsSchema(Schema):
    time = fields.List(fields.Float(), required=True, metadata={"description": "Days."})
    drawdown = fields.List(fields.Float(), required=True, metadata={"description": "Metres."})


class UploadSchema(Schema):
    readings = fields.Integer(required=True, metadata={"description": "As many as are now stored."})
    read_as = fields.Dict(required=True)
    warnings = fields.List(fields.Nested(NoticeSchema), required=True)
    schedule = fields.List(
        fields.Dict(), metadata={"description": "The test's new one, with `rates_as_schedule`."}
    )


class SheetUploadSchema(UploadSchema):
    wells = fields.Dict(
        values=fields.Integer(), required=True, metadata={"description": "`readings` by well."}
    )


class SeriesSchema(Schema):
    well = fields.String(required=True)
    readings = fields.Integer(required=True)
    digest = fields.String(required=True, metadata={"description": "As in a fit's inputs."})
    link = fields.String(required=True)
    read_as = fields.List(fields.Dict(), metadata={"description": "Of its latest uploads."})
    original = fields.String(metadata={"description": "Where to download its latest file."})
    updated_at = fields.String()


_TAKES_FILE: Json = {
    "query": ReadOptionsSchema,
    "body": uploads.described(uploads.BAROMETER),
    "max_bytes": uploads.MAX_UPLOAD_BYTES,
}
_TAKES_SERIES = _TAKES_FILE | {
    "example": EXAMPLE,
    "path_example": _OF_DEMO,
    "guarded": True,
    "returns": {200: UploadSchema, 201: UploadSchema},
}
_TAKES_SHEET = _TAKES_FILE | {
    "example": {"text/csv": _SHEET_EXAMPLE},
    "path_example": {"test_id": _OF_DEMO["test_id"]},
    "returns": {200: SheetUploadSchema, 201: SheetUploadSchema},
}


def _read(
    call: Call, test_id: str, well_id: str | None, files: Mapping[str, Original], add: bool
) -> Upload:
    """Read the files outside any transaction, and return with the test locked."""
    test = TESTS.get(call.read, test_id)
    if well_id:
        observations.require_observed(test.body, well_id)
    names = wells.names(call.read, test_id)
    stored = observations.of_test(call.read, test_id) if add else []
    earlier = {row.well_id: row.read_as[-1] for row in stored if row.read_as}
    call.stop_reading()
    air = files[uploads.BAROMETER].data if uploads.BAROMETER in files else None
    upload = read_observations(
        files["file"].data, call.query, test.body, well_id, air, names=names, earlier=earlier
    )
    if TESTS.get(call.write, test_id, lock=True).etag != test.etag:
        raise ConflictError("The test was changed while the file was read. Send it again.")
    if upload.schedule:
        pumping = test.body["pumping"][0] | {"schedule": upload.schedule}
        aquifer_tests.save(
            call.write, load(AquiferTestSchema(), test.body | {"pumping": [pumping]})
        )
    return upload


def store_upload(call: Call, test_id: str, well_id: str | None, add: bool) -> Response:
    """One well's readings or, with no `well_id`, those of each well in the file."""
    files = uploads.received(uploads.BAROMETER)
    upload = _read(call, test_id, well_id, files, add)
    originals = observations.keep(call.write, files)
    counts, any_new = {}, False
    for well, readings in upload.series.items():
        counts[well], is_new = observations.save(
            call.write,
            test_id,
            str(well),
            readings,
            upload.read_as if well_id else upload.read_as["wells"][well],
            originals,
            created_by=call.caller.name,
            add=add,
            precondition=caching.precondition if well_id else always,
        )
        any_new |= is_new
    reply = {"readings": sum(counts.values())} | ({} if well_id else {"wells": counts})
    response = jsonify(
        reply
        | {"read_as": upload.read_as, "warnings": [each.as_json() for each in upload.warnings]}
        | ({"schedule": upload.schedule} if upload.schedule else {})
    )
    if any_new:
        response.status_code = 201
        response.location = link("tests", test_id, "observations", *filter(None, [well_id]))
    return response


@routes.add("PUT", _SERIES, Access.WRITER, **_TAKES_SERIES)
def replace_readings(call: Call, test_id: str, well_id: str) -> Response:
    """Replace a well's readings with those of a file."""
    return store_upload(call, test_id, well_id, add=False)


@routes.add("POST", _SERIES, Access.WRITER, **_TAKES_SERIES)
def add_readings(call: Call, test_id: str, well_id: str) -> Response:
    """Add a file's readings to a well's. The same rows sent twice add nothing."""
    return store_upload(call, test_id, well_id, add=True)


@routes.add("PUT", _ALL_SERIES, Access.WRITER, **_TAKES_SHEET)
def replace_readings_of_wells(call: Call, test_id: str) -> Response:
    """Replace the readings of each well that a sheet holds. Other wells keep theirs."""
    return store_upload(call, test_id, None, add=False)


@routes.add("POST", _ALL_SERIES, Access.WRITER, **_TAKES_SHEET)
def add_readings_of_wells(call: Call, test_id: str) -> Response:
    """Add the readings of a sheet that holds several wells.

    It has a column for each well, a column that names each row's well, or a worksheet for each.
    """
    return store_upload(call, test_id, None, add=True)


@routes.add(
    "GET",
    _ALL_SERIES,
    Access.PUBLIC,
    path_example={"test_id": _OF_DEMO["test_id"]},
    returns={200: page_of(SeriesSchema)},
)
def list_series(call: Call, test_id: str) -> Json:
    """List the wells that have readings in a test, all on one page."""

    def item(well: str, digest: str, count: int) -> Json:
        path = link("tests", test_id, "observations", well)
        return {"well": well, "readings": count, "digest": digest, "link": path}

    if call.published_only:
        if not (shown := publication.readings_shown(call.read, test_id)):
            raise access.key_needed()
        sizes = {well: blobs.size(call.read, digest) for well, digest in sorted(shown.items())}
        items = [item(well, shown[well], size // _READING_BYTES) for well, size in sizes.items()]
        return {"items": items, "next": None}
    TESTS.get(call.read, test_id)
    latest = observations.latest_uploads(call.read, test_id)
    items = [
        item(row.well_id, row.digest, row.readings)
        | {"read_as": row.read_as, "updated_at": timestamp(row.updated_at)}
        | ({"original": file_link(latest[row.well_id])} if row.well_id in latest else {})
        for row in observations.of_test(call.read, test_id)
    ]
    return {"items": items, "next": None}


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
    rows = map("{!r},{!r}\n".format, readings.time.tolist(), readings.drawdown.tolist())
    table = Response("time_d,drawdown_m\n" + "".join(rows), mimetype="text/csv")
    return caching.tagged(table, f"{digest}.csv")


@routes.add(
    "DELETE", _SERIES, Access.WRITER, path_example=_OF_DEMO, guarded=True, returns={204: None}
)
def delete_readings(call: Call, test_id: str, well_id: str) -> Response:
    """Delete a well's readings.

    If a fit rests on them, the reply is a 409.
    """
    observations.delete(call.write, test_id, well_id, caching.precondition)
    return Response(status=204)
