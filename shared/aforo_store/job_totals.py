"""How many jobs have ended, how, and how long they took. Kept in SQL, so all processes agree."""

from bisect import bisect_left
from typing import Any

from sqlalchemy import Connection, Row, select

from aforo_store.database import upsert
from aforo_store.tables import analyses, job_totals, now

# Upper ends [s]. Stored rows refer to these by position; the position after the last has no end.
BUCKETS = (0.01, 0.03, 0.1, 0.3, 1, 3, 10, 30, 100, 300, 1000)
SURVEY = "survey"


def add(connection: Connection, job: Row[Any], status: str) -> None:
    seconds = max((now() - job.started_at).total_seconds(), 0)
    of_analysis = select(analyses.c.kind).filter_by(seq=job.analysis).scalar_subquery()
    connection.execute(
        upsert(connection, job_totals)
        .values(
            kind=of_analysis if job.analysis else SURVEY,
            status=status,
            bucket=bisect_left(BUCKETS, seconds),
            jobs=1,
            seconds=seconds,
        )
        .on_conflict_do_update(
            index_elements=["kind", "status", "bucket"],
            set_={"jobs": job_totals.c.jobs + 1, "seconds": job_totals.c.seconds + seconds},
        )
    )
