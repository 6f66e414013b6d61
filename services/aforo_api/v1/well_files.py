"""/v1/wells/import and /v1/wells.csv, .xlsx and .geojson: the registry as a file."""

from flask import Response, jsonify
from marshmallow import Schema, fields

from aforo.readers import well_export
from aforo.readers.well_import import MAX_ERRORS, WellOptionsSchema, read_wells, refusal_by_row
from aforo.schemas.fields import NoticeSchema
from aforo.types import Json
from aforo_api import downloads, uploads
from aforo_api.call import Call
from aforo_api.routing import BINARY, Access, Routes
from aforo_api.v1.results import as_csv
from aforo_api.v1.wells import WellFilters
from aforo_store import tables, wells

routes = Routes("Wells")

_XLSX, _GEOJSON = downloads.MEDIA_TYPES[".xlsx"], downloads.MEDIA_TYPES[".geojson"]


class ImportQuery(WellOptionsSchema):
    replace = fields.Boolean(
        metadata={"description": "Let the file replace stored wells that differ from it."}
    )


class WellImportSchema(Schema):
    created = fields.Integer(required=True)
    updated = fields.Integer(required=True)
    unchanged = fields.Integer(required=True)
    read_as = fields.Dict(required=True)
    warnings = fields.List(fields.Nested(NoticeSchema), required=True)


@routes.add(
    "POST",
    "/v1/wells/import",
    Access.WRITER,
    query=ImportQuery,
    body=uploads.described(),
    example={"text/csv": "id,name,x,y,crs,radius_m\nP7,Pozo 7,346200,6297100,EPSG:32719,0.1\n"},
    max_bytes=uploads.MAX_UPLOAD_BYTES,
    returns={200: WellImportSchema},
)
def import_wells(call: Call) -> Json:
    """Import wells from CSV, xlsx or GeoJSON: all of them, or none.

    Errors are under `rows.LINE.FIELD`. The same file sent twice changes nothing.
    """
    read = read_wells(uploads.received()["file"].data, call.query)
    created, updated = wells.save_many(call.write, read.wells)
    if updated and not call.query.get("replace"):  # refusing undoes the transaction
        row_of = {well["id"]: row for well, row in zip(read.wells, read.rows, strict=True)}
        advice = "is stored with other fields. Change the id, or give `replace=true`."
        raise refusal_by_row(
            {f"rows.{row_of[well]}.id": [f"{well} {advice}"] for well in updated[:MAX_ERRORS]}
        )
    return {
        "created": len(created),
        "updated": len(updated),
        "unchanged": len(read.wells) - len(created) - len(updated),
        "read_as": read.read_as,
        "warnings": [warning.as_json() for warning in read.warnings],
    }


def _chosen(call: Call) -> list[Json]:
    query = wells.query(published_only=call.published_only, **call.query)
    found = [row.body for row in call.read.execute(query.order_by(tables.wells.c.id))]
    call.stop_reading()
    return found


@routes.add(
    "GET",
    "/v1/wells.csv",
    Access.PUBLIC,
    query=WellFilters,
    returns={200: {"text/csv": {"type": "string"}}},
)
def export_wells_as_csv(call: Call) -> Response:
    """Export wells as CSV."""
    return as_csv(well_export.table_of(_chosen(call)), "wells.csv")


@routes.add(
    "GET", "/v1/wells.xlsx", Access.PUBLIC, query=WellFilters, returns={200: {_XLSX: BINARY}}
)
def export_wells_as_workbook(call: Call) -> Response:
    """Export wells as a workbook."""
    response = Response(well_export.as_workbook(_chosen(call)), content_type=_XLSX)
    return downloads.name_download(response, "wells.xlsx")


@routes.add(
    "GET",
    "/v1/wells.geojson",
    Access.PUBLIC,
    query=WellFilters,
    returns={200: {_GEOJSON: {"type": "object"}}},
)
def export_wells_as_geojson(call: Call) -> Response:
    """Export wells as GeoJSON."""
    response = jsonify(well_export.as_geojson(_chosen(call)))
    response.content_type = _GEOJSON
    return downloads.name_download(response, "wells.geojson")
