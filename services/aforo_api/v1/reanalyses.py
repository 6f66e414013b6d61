"""/v1/reanalyses"""

from typing import Any

from flask import Response, jsonify
from marshmallow import fields
from sqlalchemy import Connection, Row, select

from aforo.schemas.fields import StrictSchema
from aforo.types import Json
from aforo_api import lists
from aforo_api.call import Call
from aforo_api.lists import link
from aforo_api.problems import ProblemSchema
from aforo_api.routing import Access, Routes
from aforo_api.v1 import jobs
from aforo_api.v1.versions import ChangeSummarySchema
from aforo_store import reanalyses, tables

routes = Routes("Re-analyses")


class NewReanalysisSchema(StrictSchema):
    fit_new_tests = fields.Boolean(
        truthy={True},
        falsy={False},
        load_default=False,
        metadata={"description": "Also fit each test that has readings and no fit."},
    )


class ReanalysisChangeSchema(ChangeSummarySchema):
    kind = fields.String(required=True)
    id = fields.String(required=True)
    analysis = fields.String(required=True, metadata={"description": "A link."})
    version = fields.String(required=True, allow_none=True, metadata={"description": "A link."})
    error = fields.Nested(ProblemSchema, required=True, allow_none=True)


class ReanalysisSchema(jobs.ProgressSchema):
    night = fields.String(required=True, allow_none=True, metadata={"description": "If nightly."})
    fit_new_tests = fields.Boolean(required=True)
    checked = fields.Integer(required=True)
    updated = fields.Integer(required=True)
    unchanged = fields.Integer(required=True)
    failed = fields.Integer(required=True)
    pending = fields.Integer(required=True)
    flagged = fields.Integer(required=True, metadata={"description": "Updated, and need a look."})


class ReanalysisReportSchema(ReanalysisSchema):
    changes = fields.List(
        fields.Nested(ReanalysisChangeSchema),
        required=True,
        metadata={"description": f"The first {lists.MAX_LIMIT}: failed, flagged, then the rest."},
    )
    more_changes = fields.String(
        required=True, allow_none=True, metadata={"description": "A link."}
    )


def describe(connection: Connection, row: Row[Any]) -> Json:
    return {
        "id": row.id,
        "status": row.status,
        **reanalyses.tally(connection, row),
        "error": row.error,
        "night": row.night and row.night.isoformat(),
        "fit_new_tests": row.fit_new_tests,
        **jobs.history(row),
    }


def _describe_change(job: Row[Any]) -> Json:
    described = jobs.describe(job)
    links = {name: described[name] for name in ("analysis", "version", "error")}
    return {"kind": job.kind, "id": job.analysis_id} | links | (job.change or {})


def report(connection: Connection, reanalysis_id: str) -> Json:
    row = reanalyses.get(connection, reanalysis_id)
    found = reanalyses.changes(connection, row, lists.MAX_LIMIT)
    more = f"{link('reanalyses', row.id, 'changes')}?after={found.next_after}"
    return describe(connection, row) | {
        "changes": [_describe_change(job) for job in found.rows],
        "more_changes": None if found.next_after is None else more,
    }


@routes.add(
    "POST",
    "/v1/reanalyses",
    Access.WRITER,
    body=NewReanalysisSchema,
    example={},
    follow=report,
    returns={202: ReanalysisReportSchema},
)
def start_reanalysis(call: Call) -> Response:
    """Bring every analysis up to date.

    `Location` is its report. If one is running, this one starts when that has ended.
    """
    reanalysis_id = reanalyses.request(call.write, call.caller.name, call.body["fit_new_tests"])
    call.wake_after_commit()
    response = jsonify(report(call.write, reanalysis_id))
    response.status_code, response.location = 202, link("reanalyses", reanalysis_id)
    return response


@routes.add(
    "GET",
    "/v1/reanalyses",
    Access.READER,
    query=lists.NumberedPageQuery,
    returns={200: lists.page_of(ReanalysisSchema)},
)
def list_reanalyses(call: Call) -> Json:
    """List re-analyses, newest first."""
    table = tables.reanalyses
    found = lists.fetch(call, select(table), table.c.seq, newest_first=True)
    return lists.listed(found, [describe(call.read, row) for row in found.rows])


@routes.add(
    "GET",
    "/v1/reanalyses/<reanalysis_id>",
    Access.READER,
    path_example={"reanalysis_id": "latest"},
    follow=report,
    returns={200: ReanalysisReportSchema},
)
def get_reanalysis(call: Call, reanalysis_id: str) -> Json:
    """Get a re-analysis's report, by its id or `latest`."""
    return report(call.read, reanalysis_id)


@routes.add(
    "GET",
    "/v1/reanalyses/<reanalysis_id>/changes",
    Access.READER,
    query=lists.NumberedPageQuery,
    path_example={"reanalysis_id": "latest"},
    returns={200: lists.page_of(ReanalysisChangeSchema)},
)
def list_reanalysis_changes(call: Call, reanalysis_id: str) -> Json:
    """List all that a re-analysis changed or failed at."""
    row = reanalyses.get(call.read, reanalysis_id)
    found = reanalyses.changes(call.read, row, call.query["limit"], call.query.get("after"))
    return lists.listed(found, [_describe_change(job) for job in found.rows])
