"""Running one analysis: resolve, fingerprint, run, and store a version in one commit."""

from functools import partial
from typing import Any

from sqlalchemy import Connection, Row

from aforo.analyses.catalogue import KINDS
from aforo.analyses.kind import Outcome
from aforo.errors import InputError
from aforo.readings import Readings
from aforo.types import Progress
from aforo_store import analyses, blobs, comparison, ledger, versions
from aforo_store.database import Database
from aforo_store.errors import problem
from aforo_store.ledger import ATTENTION_FLAGGED, ATTENTION_NONE
from aforo_store.registry import Resolution, SqlRegistry
from aforo_worker.failures import fail


def run(database: Database, job: Row[Any], progress: Progress) -> None:
    while not _attempt(database, job, progress):
        progress(0)


def _attempt(database: Database, job: Row[Any], progress: Progress) -> bool:
    """False if the analysis moved on meanwhile, so that the job has to start again."""
    resolution = None
    try:
        with database.read() as connection:
            if (analysis := analyses.by_seq(connection, job.analysis)) is None:
                return True  # deleted, and this job with it
            kind = KINDS[analysis.kind]
            resolution = SqlRegistry(connection).resolve(kind, analysis.request)
        outcome = None
        if not _is_current(analysis, resolution):
            load_readings = partial(_load_readings, database, {})
            kind.check(resolution.resolved.inputs, load_readings)
            outcome = kind.run(resolution.resolved.inputs, load_readings, progress)
    except InputError as error:
        with database.write() as connection:
            tried = resolution.fingerprint if resolution else None
            analyses.note_attempt(connection, job.analysis, tried)
            fail(connection, job, problem(422, error.message, error.errors))
        return True
    with database.write() as connection:
        return _finish(connection, job, analysis, resolution, outcome)


def _load_readings(database: Database, loaded: dict[str, Readings], digest: str) -> Readings:
    if digest not in loaded:
        with database.read() as connection:
            loaded[digest] = blobs.load_readings(connection, digest)
    return loaded[digest]


def _is_current(analysis: Row[Any], resolution: Resolution) -> bool:
    return bool(analysis.latest) and analysis.fingerprint == resolution.fingerprint


def _finish(
    connection: Connection,
    job: Row[Any],
    as_read: Row[Any],
    resolution: Resolution,
    outcome: Outcome | None,
) -> bool:
    analysis = analyses.by_seq(connection, job.analysis, lock=True)
    if analysis is None:
        return True
    if _is_current(analysis, resolution):
        ledger.end(connection, job, ledger.SUCCESSFUL, version=analysis.latest)
        return True
    if outcome is None or _outrun(connection, as_read, analysis, resolution):
        return False
    number = (analysis.latest or 0) + 1
    if ledger.end(connection, job, ledger.SUCCESSFUL, version=number):
        analyses.add_version(
            connection, analysis, as_read.request, resolution, outcome, job.created_by
        )
        if job.reanalysis:
            _note_change(connection, job, analysis, number)
    return True


def _outrun(
    connection: Connection, as_read: Row[Any], analysis: Row[Any], resolution: Resolution
) -> bool:
    """Whether our inputs are outdated, and our version would bury a better one.

    That is one which another run stored meanwhile, or one that an undone change made right again.
    """
    if not analysis.latest:
        return False
    current = SqlRegistry(connection).current_fingerprint(KINDS[analysis.kind], analysis.request)
    return current != resolution.fingerprint and (
        analysis.latest != as_read.latest or current == analysis.fingerprint
    )


def _note_change(connection: Connection, job: Row[Any], analysis: Row[Any], number: int) -> None:
    before = versions.find(connection, analysis.kind, analysis.id, number - 1)
    change = comparison.summary(
        before, versions.get(connection, analysis.kind, analysis.id, number)
    )
    ledger.annotate(
        connection, job, change, ATTENTION_FLAGGED if change["flags"] else ATTENTION_NONE
    )
