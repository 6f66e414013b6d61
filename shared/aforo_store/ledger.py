"""The job ledger. SQL is the truth; a message on the queue only wakes a worker to look here.

A worker claims a job with one conditional UPDATE, and keeps a lease on it. Only the holder of the
claim can end the job, and it does so in the transaction that stores the outcome. A job whose lease
runs out goes back in line. So a message may be lost or doubled, or a worker die, and no job is.

Whoever locks both an analysis and its job locks the analysis first.
"""

from collections.abc import Sequence
from typing import Any

from sqlalchemy import Connection, Row, Update, select

from aforo.types import Json
from aforo_store import job_totals, workers
from aforo_store.database import clock
from aforo_store.documents import new_id
from aforo_store.errors import ConflictError, NotFoundError, problem
from aforo_store.tables import analyses, jobs, now

ACCEPTED, RUNNING = OPEN = "accepted", "running"
SUCCESSFUL, FAILED, DISMISSED = ENDED = "successful", "failed", "dismissed"

# The order of a re-analysis's report: what needs a look comes first.
ATTENTION_FAILED, ATTENTION_FLAGGED, ATTENTION_NONE = range(3)

LEASE_SECONDS = 12
MAX_ATTEMPTS = 3

WITH_ANALYSIS = select(jobs, analyses.c.kind, analyses.c.id.label("analysis_id")).join(analyses)


def add(
    connection: Connection,
    analysis_seqs: Sequence[int | None],
    created_by: str,
    reanalysis: int | None = None,
) -> list[str]:
    """Put one job for each analysis in line, and return their ids. Wake workers after commit."""
    common = {
        "status": ACCEPTED,
        "rank": 0 if reanalysis is None else 1,  # a person's job never waits behind the night's
        "reanalysis": reanalysis,
        "created_by": created_by,
    }
    ids = [new_id() for _ in analysis_seqs]
    if ids:
        rows = [common | {"id": i, "analysis": s} for i, s in zip(ids, analysis_seqs, strict=True)]
        connection.execute(jobs.insert(), rows)
    return ids


def get(connection: Connection, job_id: str) -> Row[Any]:
    if (job := connection.execute(WITH_ANALYSIS.where(jobs.c.id == job_id)).first()) is None:
        raise NotFoundError(f"There is no job {job_id}. Follow the Location that you were given.")
    return job


def cancel(connection: Connection, job_id: str) -> None:
    open_job = jobs.update().where(jobs.c.id == job_id, jobs.c.status.in_(OPEN))
    dismissal = open_job.values(status=DISMISSED, claim=None, finished_at=now())
    if get(connection, job_id).reanalysis:  # whose report would otherwise count it as unchanged
        error = problem(409, "Its job was cancelled, so it is still out of date. Run it again.")
        dismissal = dismissal.values(attention=ATTENTION_FAILED, error=error)
    connection.execute(dismissal)
    if (status := get(connection, job_id).status) != DISMISSED:
        raise ConflictError(f"Job {job_id} has ended as {status}. There is nothing to cancel.")


def claim_next(connection: Connection, worker: str) -> Row[Any] | None:
    """The first job in line. A worker that has left, or whose main process has died, gets none."""
    first_in_line = (
        select(jobs.c.seq)
        .where(jobs.c.status == ACCEPTED)
        .order_by(jobs.c.rank, jobs.c.seq)
        .limit(1)
        .with_for_update(skip_locked=True)
    )
    claim = (
        jobs.update()
        .where(jobs.c.seq == first_in_line.scalar_subquery(), jobs.c.status == ACCEPTED)
        .where(workers.is_answering(connection, worker))
        .values(
            status=RUNNING,
            worker=worker,
            claim=new_id(),
            attempts=jobs.c.attempts + 1,
            lease_until=clock(connection) + LEASE_SECONDS,
            started_at=now(),
        )
    )
    return connection.execute(claim.returning(jobs)).first()


def _while_held(job: Row[Any]) -> Update:
    return jobs.update().where(jobs.c.seq == job.seq, jobs.c.claim == job.claim)


def renew(connection: Connection, job: Row[Any], progress: float) -> bool:
    """Extend the lease. False if the job was cancelled, or has gone to another worker."""
    lease = clock(connection) + LEASE_SECONDS
    renewal = _while_held(job).values(lease_until=lease, progress=progress)
    return connection.execute(renewal).rowcount == 1


def end(connection: Connection, job: Row[Any], status: str, **outcome: Any) -> bool:
    """End a job. False if it is no longer this worker's, which must then store nothing."""
    if status == SUCCESSFUL:
        outcome["progress"] = 1
    ending = _while_held(job).values(status=status, claim=None, finished_at=now(), **outcome)
    if connection.execute(ending).rowcount == 0:
        return False
    job_totals.add(connection, job, status)
    return True


def release(connection: Connection, job: Row[Any], count_attempt: bool = True) -> None:
    """Put a claimed job back in line."""
    attempts = job.attempts if count_attempt else job.attempts - 1
    connection.execute(
        _while_held(job).values(status=ACCEPTED, claim=None, progress=0, attempts=attempts)
    )


def expired(connection: Connection) -> Sequence[Row[Any]]:
    """Running jobs whose worker has stopped renewing its lease."""
    query = select(jobs).where(jobs.c.status == RUNNING, jobs.c.lease_until < clock(connection))
    return connection.execute(query).all()


def annotate(connection: Connection, job: Row[Any], change: Json, attention: int) -> None:
    """Keep what a re-analysis's report says of a job."""
    connection.execute(
        jobs.update().filter_by(seq=job.seq), {"change": change, "attention": attention}
    )


def held_by(connection: Connection, worker: str) -> Sequence[Row[Any]]:
    return connection.execute(select(jobs).filter_by(status=RUNNING, worker=worker)).all()


def waiting(connection: Connection, most: int) -> int:
    """How many jobs are in line, counting no further than `most`."""
    return len(connection.execute(select(jobs.c.seq).filter_by(status=ACCEPTED).limit(most)).all())
