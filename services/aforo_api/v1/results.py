"""/v1/fits.csv and the like: many analyses' results as one table, for a portal or a sheet."""

import csv
import io
from collections.abc import Iterable, Iterator

from flask import Response
from marshmallow import fields, validate

from aforo.analyses.catalogue import KINDS
from aforo.analyses.kind import Kind
from aforo.analyses.tables import TABLES
from aforo.readers.spreadsheet_text import guarded
from aforo.schemas.fields import Id, StrictSchema, Text
from aforo_api import access, downloads
from aforo_api.call import Call
from aforo_api.routing import Access, Routes
from aforo_store import analyses, versions

_ABOUT = ("id", "version", "published", "created_at", "fingerprint")


class ResultsQuery(StrictSchema):
    version = fields.String(
        validate=validate.OneOf(("latest", "published")),
        metadata={"description": "`latest` unless given; with no key, `published`."},
    )
    q = Text(metadata={"description": "Part of the id."})
    test = Id(metadata={"description": "Only those that rest on this test."})
    fit = Id(metadata={"description": "Only those that rest on this fit."})


def as_csv(rows: Iterable[Iterable[object]], filename: str) -> Response:
    text = io.StringIO()
    text.write("\ufeff")  # without it, Excel reads UTF-8 as a Windows code page
    for_sheet = ([guarded(cell) if isinstance(cell, str) else cell for cell in row] for row in rows)
    csv.writer(text).writerows(for_sheet)
    return downloads.name_download(Response(text.getvalue(), mimetype="text/csv"), filename)


def _rows(call: Call, kind: Kind) -> Iterator[Iterable[object]]:
    filters = dict(call.query)
    which = filters.pop("version", "published" if call.published_only else "latest")
    if call.published_only and which != "published":
        raise access.key_needed()
    table = TABLES[kind.name]
    yield (*_ABOUT, *table.columns)
    for row in call.read.execute(versions.results(analyses.query(kind, **filters), which)):
        published = "true" if row.is_published else "false"
        about = row.id, row.number, published, versions.timestamp(row.created_at), row.fingerprint
        for cells in table.rows(row.request, row.result):
            yield (*about, *(cells.get(column) for column in table.columns))


def _route_of(kind: Kind) -> Routes:
    routes = Routes(kind.plural.title())

    @routes.add(
        "GET",
        f"/v1/{kind.plural}.csv",
        Access.PUBLIC,
        name=f"export_{kind.plural}",
        description=f"Export the results of {kind.plural} as CSV.\n\nEach heading names its unit.",
        query=ResultsQuery,
        returns={200: {"text/csv": {"type": "string"}}},
    )
    def export(call: Call) -> Response:
        return as_csv(_rows(call, kind), f"{kind.plural}.csv")

    return routes


routes = [route for kind in KINDS.values() for route in _route_of(kind)]
