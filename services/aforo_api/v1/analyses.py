"""/v1/fits, /v1/forecasts, /v1/maps and /v1/yields: saved requests, and running them."""

from collections.abc import Sequence
from typing import Any

from flask import Response, jsonify
from marshmallow import Schema, fields
from sqlalchemy import Row

from aforo.analyses.catalogue import KINDS
from aforo.analyses.kind import Kind
from aforo.schemas.fields import Id, Text
from aforo.types import Json
from aforo_api import access, caching, lists
from aforo_api.call import Call
from aforo_api.lists import link
from aforo_api.parsing import NoFieldsSchema, identified
from aforo_api.routing import Access, Routes
from aforo_api.v1 import jobs
from aforo_store import analyses, tables
from aforo_store.documents import etag_of


class AnalysisQuery(lists.PageQuery):
    q = Text(metadata={"description": "Part of the id."})
    test = Id(metadata={"description": "Only those that rest on this test."})
    fit = Id(metadata={"description": "Only those that rest on this fit."})
    published = fields.Boolean(metadata={"description": "Only those with, or without, one."})


class AnalysisSchema(Schema):
    """Someone with no key sees only `id` and `published`."""

    id = fields.String(required=True)
    request = fields.Dict(metadata={"description": "In metres and days."})
    latest = fields.Integer(allow_none=True)
    published = fields.Integer(required=True, allow_none=True)
    stale = fields.Boolean(
        metadata={"description": "What the latest version rests on has changed since."}
    )
    job = fields.String(allow_none=True, metadata={"description": "A link to the newest job."})


def demo_path(kind: Kind) -> dict[str, str]:
    """Names the demo's analysis of a kind, for the examples."""
    return {"analysis_id": "textbook-fit" if kind.name == "fit" else f"demo-{kind.name}"}


def visible(call: Call, kind: Kind, analysis_id: str) -> Row[Any]:
    if not call.published_only:
        return analyses.get(call.read, kind, analysis_id)
    analysis = analyses.find(call.read, kind, analysis_id)
    if analysis is None or analysis.published is None:
        raise access.key_needed()
    return analysis


def describe(call: Call, rows: Sequence[Row[Any]]) -> list[Json]:
    if call.published_only:
        return [{"id": row.id, "published": row.published} for row in rows]
    stale, last_jobs = analyses.stale(call.read, rows), analyses.last_jobs(call.read, rows)
    return [
        {
            "id": row.id,
            "request": row.request,
            "latest": row.latest,
            "published": row.published,
            "stale": row.seq in stale,
            "job": link("jobs", last_jobs[row.seq].id) if row.seq in last_jobs else None,
        }
        for row in rows
    ]


def reply_with(call: Call, analysis: Row[Any]) -> Response:
    [document] = describe(call, [analysis])
    etag = f"{analyses.edit_tag(analysis)}.{etag_of(document)[:12]}"
    return caching.tagged(jsonify(document), etag)


def save_and_run(call: Call, kind: Kind, body: Json, replace: bool) -> Response:
    request = {name: value for name, value in body.items() if name != "id"}
    resolution = analyses.examine(call.read, kind, request)
    seq = analyses.save(
        call.write, kind, body["id"], request, resolution, caching.precondition, replace
    )
    return jobs.start(call, seq)


def _routes_of(kind: Kind) -> Routes:
    routes = Routes(kind.plural.title())
    collection, one = f"/v1/{kind.plural}", f"/v1/{kind.plural}/<analysis_id>"
    example = kind.example | {"id": f"my-{kind.name}"}
    of_example = {"analysis_id": example["id"]}
    starts_job: Json = {"follow": jobs.follow, "returns": {202: jobs.JobSchema}}

    @routes.add(
        "POST",
        collection,
        Access.WRITER,
        name=f"create_{kind.name}",
        description=f"Save a {kind.name} and run it.\n\n`Location` is its job. What can be seen "
        "to be wrong at once is a 422, and stores nothing.",
        body=kind.request_schema,
        example=example,
        **starts_job,
    )
    def create(call: Call) -> Response:
        return save_and_run(call, kind, identified(call.body), replace=False)

    @routes.add(
        "GET",
        collection,
        Access.PUBLIC,
        name=f"list_{kind.plural}",
        description=f"List {kind.plural}, by id.",
        query=AnalysisQuery,
        returns={200: lists.page_of(AnalysisSchema)},
    )
    def list_all(call: Call) -> Json:
        query = analyses.query(kind, published_only=call.published_only, **lists.filters(call))
        found = lists.fetch(call, query, tables.analyses.c.id)
        return lists.listed(found, describe(call, found.rows))

    @routes.add(
        "GET",
        one,
        Access.PUBLIC,
        name=f"get_{kind.name}",
        description=f"Get a {kind.name}'s request and state.",
        path_example=demo_path(kind),
        returns={200: AnalysisSchema},
    )
    def get(call: Call, analysis_id: str) -> Response:
        return reply_with(call, visible(call, kind, analysis_id))

    @routes.add(
        "PUT",
        one,
        Access.WRITER,
        name=f"replace_{kind.name}",
        description=f"Create a {kind.name} or change its request, and run it.\n\n"
        "Its versions are kept.",
        body=kind.request_schema,
        example=example,
        path_example=of_example,
        guarded=True,
        **starts_job,
    )
    def replace(call: Call, analysis_id: str) -> Response:
        return save_and_run(call, kind, identified(call.body, analysis_id), replace=True)

    @routes.add(
        "POST",
        f"{one}/runs",
        Access.WRITER,
        name=f"run_{kind.name}",
        description=f"Run a {kind.name} again on today's data.\n\nOn unchanged inputs the job "
        "succeeds, and points to the version that is there already.",
        body=NoFieldsSchema,
        example={},
        path_example=demo_path(kind),
        **starts_job,
    )
    def run(call: Call, analysis_id: str) -> Response:
        analysis = analyses.get(call.read, kind, analysis_id)
        analyses.examine(call.read, kind, analysis.request)
        return jobs.start(call, analysis.seq)

    @routes.add(
        "DELETE",
        one,
        Access.WRITER,
        name=f"delete_{kind.name}",
        description=f"Delete a {kind.name} with all its versions.\n\nIf one is published, or "
        "another analysis rests on it, the reply is a 409.",
        path_example=of_example,
        guarded=True,
        returns={204: None},
    )
    def delete(call: Call, analysis_id: str) -> Response:
        analyses.delete(call.write, kind, analysis_id, caching.precondition)
        return Response(status=204)

    return routes


routes = [route for kind in KINDS.values() for route in _routes_of(kind)]
