"""An analysis's versions: reading, comparing and publishing them, and their files."""

import re
from typing import Any

from flask import Response, jsonify
from marshmallow import Schema, fields, validate
from sqlalchemy import Row

from aforo.analyses.catalogue import KINDS
from aforo.analyses.kind import Kind
from aforo.errors import InputError
from aforo.schemas.fields import NoticeSchema, StrictSchema
from aforo.types import Json
from aforo_api import access, caching, downloads, lists
from aforo_api.call import Call
from aforo_api.lists import link
from aforo_api.routing import BINARY, Access, Routes
from aforo_api.v1.analyses import AnalysisSchema, demo_path, reply_with, visible
from aforo_store import analyses, comparison, files, publication, tables, versions
from aforo_store.documents import check
from aforo_store.errors import NotFoundError

_VERSION = re.compile(r"(latest|published|[1-9][0-9]{0,8})\Z")
_HOW_TO_NAME = "Name a version by its number, `latest` or `published`."


class VersionSummarySchema(Schema):
    version = fields.Integer(required=True)
    url = fields.String(required=True)
    created_at = fields.String(required=True)
    created_by = fields.String(metadata={"description": "The key's name. Shown only with a key."})
    engine = fields.String(required=True)
    fingerprint = fields.String(
        required=True, metadata={"description": "Of the inputs and the method's revision."}
    )


class _VersionSchema(VersionSummarySchema):
    request = fields.Dict(required=True)
    inputs = fields.Dict(required=True, metadata={"description": "All that the answer rests on."})
    about = fields.Dict(required=True, metadata={"description": "What a report tells besides."})
    files = fields.Dict(keys=fields.String(), values=fields.String(), required=True)


class PublicationSchema(StrictSchema):
    version = fields.Integer(
        required=True, strict=True, validate=validate.Range(1, lists.MAX_SERIAL)
    )


class MovedParameterSchema(Schema):
    former = fields.Float(data_key="from", required=True, allow_none=True)
    to = fields.Float(required=True, allow_none=True)
    unit = fields.String(required=True)
    left_interval = fields.Boolean(required=True)


class ChangeSummarySchema(Schema):
    why = fields.List(fields.Nested(NoticeSchema))
    flags = fields.List(fields.Nested(NoticeSchema), metadata={"description": "What needs a look."})
    parameters = fields.Dict(keys=fields.String(), values=fields.Nested(MovedParameterSchema))


class ComparisonSchema(ChangeSummarySchema):
    former = fields.Integer(data_key="from", required=True)
    to = fields.Integer(required=True)
    inputs = fields.List(fields.Dict(), metadata={"description": "Each has `path`, `from`, `to`."})
    result = fields.List(fields.Dict(), metadata={"description": "Each has `path`, `from`, `to`."})
    complete = fields.Boolean(
        metadata={"description": f"False if a list was cut at {comparison.MAX_DIFFERENCES}."}
    )


class ComparisonQuery(StrictSchema):
    former = fields.String(
        data_key="from",
        validate=validate.Regexp(_VERSION, error=_HOW_TO_NAME),
        metadata={"description": "The version before `to` unless given."},
    )
    to = fields.String(
        load_default="latest", validate=validate.Regexp(_VERSION, error=_HOW_TO_NAME)
    )


def _file_query(kind: Kind) -> type[Schema]:
    options = {
        option: fields.String(validate=validate.OneOf(choices))
        for drawing in kind.drawings.values()
        for option, choices in drawing.options.items()
    }
    return type(f"{kind.name.title()}FileQuery", (StrictSchema,), options)


def _find(call: Call, kind: Kind, analysis_id: str, which: str) -> Row[Any]:
    published = visible(call, kind, analysis_id).published
    if call.published_only and which not in ("published", str(published)):
        raise access.key_needed()
    if not _VERSION.match(which):
        raise NotFoundError(_HOW_TO_NAME)
    return versions.get(call.read, kind.name, analysis_id, int(which) if which.isdigit() else which)


def _summary(call: Call, kind: Kind, analysis_id: str, row: Row[Any]) -> Json:
    return {
        "version": row.number,
        "url": link(kind.plural, analysis_id, "versions", row.number),
        "created_at": versions.timestamp(row.created_at),
        **({} if call.published_only else {"created_by": row.created_by}),
        "engine": row.engine,
        "fingerprint": row.fingerprint,
    }


def _cached_if_numbered(call: Call, response: Response, which: str) -> Response:
    if which.isdigit():
        caching.keep_for_long(call, response)
    return response


def _reading_routes(routes: Routes, kind: Kind) -> None:
    base = f"/v1/{kind.plural}/<analysis_id>"
    result = {"result": fields.Nested(kind.result_schema, required=True)}

    @routes.add(
        "GET",
        f"{base}/versions",
        Access.PUBLIC,
        name=f"list_{kind.name}_versions",
        description=f"List a {kind.name}'s versions, oldest first.",
        query=lists.NumberedPageQuery,
        path_example=demo_path(kind),
        returns={200: lists.page_of(VersionSummarySchema)},
    )
    def list_all(call: Call, analysis_id: str) -> Json:
        query = versions.summaries(visible(call, kind, analysis_id), call.published_only)
        found = lists.fetch(call, query, tables.versions.c.number)
        return lists.listed(found, [_summary(call, kind, analysis_id, row) for row in found.rows])

    @routes.add(
        "GET",
        f"{base}/versions/<version>",
        Access.PUBLIC,
        name=f"get_{kind.name}_version",
        description=f"Get a version of a {kind.name}, with its result.\n\n{_HOW_TO_NAME}",
        path_example=demo_path(kind) | {"version": "latest"},
        returns={200: type(f"{kind.name.title()}VersionSchema", (_VersionSchema,), result)},
    )
    def get(call: Call, analysis_id: str, version: str) -> Response:
        row = _find(call, kind, analysis_id, version)
        summary = _summary(call, kind, analysis_id, row)
        names = files.names(call.read, kind, row)
        document = summary | {
            "result": row.result,
            "files": {name: f"{summary['url']}/files/{name}" for name in names},
            "request": row.request,
            "inputs": row.inputs,
            "about": row.about,
        }
        return _cached_if_numbered(call, jsonify(document), version)

    @routes.add(
        "GET",
        f"{base}/versions/<version>/files/<name>",
        Access.PUBLIC,
        name=f"get_{kind.name}_file",
        description=f"Download a file of a {kind.name}'s version.\n\nHEAD and Range work.",
        query=_file_query(kind),
        path_example=demo_path(kind) | {"version": "latest", "name": "report.html"},
        returns={200: {"*/*": BINARY}, 206: {"*/*": BINARY}},
    )
    def get_file(call: Call, analysis_id: str, version: str, name: str) -> Response:
        row = _find(call, kind, analysis_id, version)
        call.stop_reading()
        digest = files.obtain(call.database, kind, row, name, call.query)
        response = downloads.send_blob(call, digest, f"{analysis_id}-v{row.number}-{name}")
        return _cached_if_numbered(call, response, version)

    @routes.add(
        "GET",
        f"{base}/comparison",
        Access.READER,
        name=f"compare_{kind.name}_versions",
        description=f"Compare two versions of a {kind.name}.\n\n{_HOW_TO_NAME}",
        query=ComparisonQuery,
        path_example=demo_path(kind),
        returns={200: ComparisonSchema},
    )
    def compare(call: Call, analysis_id: str) -> Json:
        after = _find(call, kind, analysis_id, call.query["to"])
        former = call.query.get("former", str(max(after.number - 1, 1)))
        return comparison.compare(_find(call, kind, analysis_id, former), after)


def _publishing_routes(routes: Routes, kind: Kind) -> None:
    path = f"/v1/{kind.plural}/<analysis_id>/published"

    def set_published(call: Call, analysis_id: str, number: int | None) -> None:
        analysis = analyses.get(call.write, kind, analysis_id, lock=True)
        check(caching.precondition, analyses.edit_tag(analysis), kind.name)
        version = versions.find(call.write, kind.name, analysis_id, number) if number else None
        if number and version is None:
            cure = f"Its latest is {analysis.latest}." if analysis.latest else "It has none yet."
            raise InputError(f"The {kind.name} has no version {number}. {cure}", "version")
        publication.set_published(call.write, analysis, version, call.caller.name)

    @routes.add(
        "PUT",
        path,
        Access.WRITER,
        name=f"publish_{kind.name}",
        description=f"Publish a version of a {kind.name}.\n\nNothing else ever changes which.",
        body=PublicationSchema,
        example={"version": 1},
        path_example=demo_path(kind),
        guarded=True,
        returns={200: AnalysisSchema},
    )
    def publish(call: Call, analysis_id: str) -> Response:
        set_published(call, analysis_id, call.body["version"])
        return reply_with(call, analyses.get(call.write, kind, analysis_id))

    @routes.add(
        "DELETE",
        path,
        Access.WRITER,
        name=f"withdraw_{kind.name}",
        description=f"Withdraw a {kind.name}'s published version.\n\nThe version itself is kept.",
        path_example=demo_path(kind),
        guarded=True,
        returns={204: None},
    )
    def withdraw(call: Call, analysis_id: str) -> Response:
        set_published(call, analysis_id, None)
        return Response(status=204)


def _routes_of(kind: Kind) -> Routes:
    routes = Routes(kind.plural.title())
    _reading_routes(routes, kind)
    _publishing_routes(routes, kind)
    return routes


routes = [route for kind in KINDS.values() for route in _routes_of(kind)]
