"""Probes for supervisors and load balancers."""

from flask import Response, jsonify
from marshmallow import Schema, fields

from aforo.types import Json
from aforo_api import problems
from aforo_api.call import Call
from aforo_api.routing import Access, Routes
from aforo_store import workers
from aforo_store.queue import broker_answers

routes = Routes("Service")


class HealthSchema(Schema):
    status = fields.String(required=True)


@routes.add("GET", "/healthz", Access.ANYONE, returns={200: HealthSchema})
def get_health(call: Call) -> Json:
    """Whether the process is up."""
    return {"status": "ok"}


@routes.add("GET", "/readyz", Access.ANYONE, returns={200: HealthSchema})
def get_readiness(call: Call) -> Response:
    """Whether the database, the broker and a worker answer.

    If not, the reply is a 503 that says which.
    """
    has_worker = workers.answering(call.read) > 0
    call.stop_reading()
    if not broker_answers(call.settings):
        return problems.reply(503, "The broker does not answer. Jobs are accepted, and run later.")
    if not has_worker:
        return problems.reply(503, "No worker answers. Start one with `aforo worker`.")
    return jsonify(status="ok")
