"""/v1/jobs"""

from datetime import datetime
from typing import Any

from flask import Response, jsonify
from marshmallow import Schema, fields, validate
from sqlalchemy import Connection, Row

from aforo.analyses.catalogue import KINDS
from aforo.types import Json
from aforo_api import lists
from aforo_api.call import Call
from aforo_api.lists import link
from aforo_api.problems import ProblemSchema
from aforo_api.routing import Access, Routes
from aforo_store import ledger, tables
from aforo_store.versions import timestamp

routes = Routes("Jobs")

STATUSES = (*ledger.OPEN, *ledger.ENDED)


class ProgressSchema(Schema):
    """What jobs and re-analyses share."""

    id = fields.String(required=True)
    status = fields.String(required=True, validate=validate.OneOf(STATUSES))
    progress = fields.Float(required=True, metadata={"description": "From 0 to 1."})
    error = fields.Nested(ProblemSchema, required=True, allow_none=True)
    created_by = fields.String(required=True)
    created_at = fields.String(required=True)
    started_at = fields.String(required=True, allow_none=True)
    finished_at = fields.String(required=True, allow_none=True)


class JobSchema(ProgressSchema):
    kind = fields.String(required=True, validate=validate.OneOf(list(KINDS)))
    analysis_id = fields.String(required=True)
    analysis = fields.String(required=True, metadata={"description": "A link."})
    version = fields.String(required=True, allow_none=True, metadata={"description": "A link."})
    attempts = fields.Integer(required=True)


class JobQuery(lists.NumberedPageQuery):
    status = fields.String(validate=validate.OneOf(STATUSES))


def history(row: Row[Any]) -> Json:
    moments: dict[str, datetime | None] = {
        name: row._mapping[name] for name in ("created_at", "started_at", "finished_at")
    }
    return {"created_by": row.created_by} | {
        name: moment and timestamp(moment) for name, moment in moments.items()
    }


def describe(job: Row[Any]) -> Json:
    analysis = link(KINDS[job.kind].plural, job.analysis_id)
    return {
        "id": job.id,
        "status": job.status,
        "progress": job.progress,
        "kind": job.kind,
        "analysis_id": job.analysis_id,
        "analysis": analysis,
        "version": job.version and f"{analysis}/versions/{job.version}",
        "error": job.error,
        "attempts": job.attempts,
    } | history(job)


def follow(connection: Connection, job_id: str) -> Json:
    return describe(ledger.get(connection, job_id))


def start(call: Call, analysis_seq: int) -> Response:
    """Put a job in line, and answer with it."""
    [job_id] = ledger.add(call.write, [analysis_seq], call.caller.name)
    call.wake_after_commit()
    response = jsonify(follow(call.write, job_id))
    response.status_code, response.location = 202, link("jobs", job_id)
    return response


@routes.add(
    "GET", "/v1/jobs", Access.READER, query=JobQuery, returns={200: lists.page_of(JobSchema)}
)
def list_jobs(call: Call) -> Json:
    """List jobs, newest first."""
    query = ledger.WITH_ANALYSIS
    if "status" in call.query:
        query = query.where(tables.jobs.c.status == call.query["status"])
    found = lists.fetch(call, query, tables.jobs.c.seq, newest_first=True)
    return lists.listed(found, [describe(job) for job in found.rows])


@routes.add("GET", "/v1/jobs/<job_id>", Access.READER, follow=follow, returns={200: JobSchema})
def get_job(call: Call, job_id: str) -> Json:
    """Get a job."""
    return follow(call.read, job_id)


@routes.add("DELETE", "/v1/jobs/<job_id>", Access.WRITER, returns={200: JobSchema})
def cancel_job(call: Call, job_id: str) -> Json:
    """Cancel a job.

    It stores nothing. If it has succeeded or failed already, the reply is a 409.
    """
    ledger.cancel(call.write, job_id)
    return follow(call.write, job_id)
