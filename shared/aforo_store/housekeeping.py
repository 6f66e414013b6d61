"""Removing what nothing needs any more. Versions and what they rest on are never removed."""

import time
from datetime import timedelta

from sqlalchemy import Connection, exists

from aforo_store import ledger, tables
from aforo_store.database import clock

KEPT_FOR = timedelta(days=1)

# Whether a job works on readings that were replaced since it began, and that nothing holds yet.
_IN_FLIGHT = exists().where(
    tables.jobs.c.status == ledger.RUNNING,
    tables.analysis_uses.c.analysis == tables.jobs.c.analysis,
    tables.observations.c.test_id == tables.analysis_uses.c.test_id,
    tables.observations.c.updated_at >= tables.jobs.c.started_at,
)


def tidy(connection: Connection) -> None:
    before = tables.now() - KEPT_FOR
    holders = (tables.observations, tables.uploads, tables.version_readings, tables.files)
    unused = [~exists().where(holder.c.digest == tables.blobs.c.digest) for holder in holders]
    for deletion in (
        tables.blobs.delete().where(tables.blobs.c.stored_at < before, *unused, ~_IN_FLIGHT),
        tables.sessions.delete().where(tables.sessions.c.expires_at < tables.now()),
        tables.replies.delete().where(tables.replies.c.created_at < before),
        tables.request_counts.delete().where(
            tables.request_counts.c.minute < time.time() // 60 - 5
        ),
        tables.workers.delete().where(
            tables.workers.c.seen_at < clock(connection) - KEPT_FOR.total_seconds()
        ),
    ):
        connection.execute(deletion)
