"""What becomes of a job that does not end well."""

import logging
from typing import Any

from sqlalchemy import Connection, Row

from aforo.types import Json
from aforo_store import analyses, ledger
from aforo_store.errors import problem

log = logging.getLogger(__name__)


def fail(connection: Connection, job: Row[Any], error: Json) -> None:
    """End a job as failed, if it is still under the claim that `job` shows."""
    attention = ledger.ATTENTION_FAILED if job.reanalysis else None
    if ledger.end(connection, job, ledger.FAILED, error=error, attention=attention):
        log.warning("The job failed: %s", error["detail"], extra={"facts": {"job_id": job.id}})


def break_down(connection: Connection, job: Row[Any], detail: str) -> None:
    """Fail a job through no fault of its request, so that the next re-analysis tries it again."""
    if job.analysis:
        analyses.note_attempt(connection, job.analysis, None)
    fail(connection, job, problem(500, detail))


def retry(connection: Connection, job: Row[Any]) -> None:
    """Put an interrupted job back in line, unless it has had all its attempts."""
    if job.attempts < ledger.MAX_ATTEMPTS:
        ledger.release(connection, job)
    else:
        break_down(
            connection,
            job,
            f"The job was interrupted {job.attempts} times: its worker died or lost the database. "
            "It may need more memory than a worker has. Make the request smaller, or run it again.",
        )
