"""Analyses: saved requests, whatever their kind."""

from collections.abc import Sequence
from functools import partial
from typing import Any

from sqlalchemy import Connection, Row, Select, exists, func, select

from aforo.analyses.catalogue import KINDS
from aforo.analyses.kind import Kind, Outcome
from aforo.analyses.memory import ENGINE
from aforo.types import Json
from aforo_store import blobs, files, uses
from aforo_store.database import record_change, upsert
from aforo_store.documents import Precondition, always, check, etag_of, new_id, taken
from aforo_store.errors import ConflictError, NotFoundError
from aforo_store.registry import Resolution, SqlRegistry
from aforo_store.tables import (
    analyses,
    analysis_uses,
    jobs,
    observations,
    version_readings,
    versions,
)


def find(
    connection: Connection, kind: Kind, analysis_id: str, lock: bool = False
) -> Row[Any] | None:
    query = select(analyses).where(analyses.c.kind == kind.name, analyses.c.id == analysis_id)
    return connection.execute(query.with_for_update(key_share=True) if lock else query).first()


def get(connection: Connection, kind: Kind, analysis_id: str, lock: bool = False) -> Row[Any]:
    if (row := find(connection, kind, analysis_id, lock)) is None:
        raise NotFoundError.of(kind.name, analysis_id)
    return row


def by_seq(connection: Connection, seq: int, lock: bool = False) -> Row[Any] | None:
    query = select(analyses).where(analyses.c.seq == seq)
    return connection.execute(query.with_for_update(key_share=True) if lock else query).first()


def edit_tag(analysis: Row[Any]) -> str:
    """Covers what people set, so that a job's progress does not spoil a guarded edit."""
    return etag_of([analysis.request, analysis.published])


def examine(connection: Connection, kind: Kind, request: Json) -> Resolution:
    """Resolve a request, and refuse it if it can be seen to be wrong."""
    resolution = SqlRegistry(connection).resolve(kind, request)
    kind.check(resolution.resolved.inputs, partial(blobs.load_readings, connection))
    return resolution


def save(
    connection: Connection,
    kind: Kind,
    analysis_id: str,
    request: Json,
    resolution: Resolution,
    precondition: Precondition = always,
    replace: bool = True,
) -> int:
    """Store a request that `examine` passed, and return the analysis's `seq`."""
    values = {"request": request, "fingerprint": resolution.fingerprint}
    insert = upsert(connection, analyses).values(kind=kind.name, id=analysis_id, **values)
    seq = connection.scalar(insert.on_conflict_do_nothing().returning(analyses.c.seq))
    if seq is not None:
        check(precondition, None, kind.name)
        record_change(connection, kind.name, analysis_id, "created")
    elif not replace:
        raise taken(kind.name, analysis_id)
    elif (former := find(connection, kind, analysis_id, lock=True)) is None:  # deleted meanwhile
        return save(connection, kind, analysis_id, request, resolution, precondition)
    else:
        check(precondition, edit_tag(former), kind.name)
        seq = former.seq
        if former.latest:
            del values["fingerprint"]
        connection.execute(analyses.update().where(analyses.c.seq == seq).values(values))
        if former.request != request:
            record_change(connection, kind.name, analysis_id, "updated")
    uses.replace(connection, seq, resolution.uses)
    return seq


def unfitted_tests(connection: Connection) -> Sequence[str]:
    """The tests that have readings and no fit."""
    fitted = exists().where(analysis_uses.c.test_id == observations.c.test_id)
    query = select(observations.c.test_id).where(~fitted).distinct()
    return connection.scalars(query.order_by(observations.c.test_id)).all()


def adopt(connection: Connection, test_id: str, request: Json) -> None:
    """Save a fit of a test unexamined, so that its first job tells what is wrong with it."""
    for analysis_id in (f"{test_id[:60]}-fit", f"{test_id[:43]}-fit-{new_id()}"):
        insert = upsert(connection, analyses).values(kind="fit", id=analysis_id, request=request)
        if seq := connection.scalar(insert.on_conflict_do_nothing().returning(analyses.c.seq)):
            uses.replace(connection, seq, [{"test_id": test_id}])
            record_change(connection, "fit", analysis_id, "created")
            return


def add_version(
    connection: Connection,
    analysis: Row[Any],
    request: Json,
    resolution: Resolution,
    outcome: Outcome,
    created_by: str,
) -> int:
    """Add the next version to a locked analysis, and return its number."""
    number = (analysis.latest or 0) + 1
    row = {
        "analysis": analysis.seq,
        "number": number,
        "engine": ENGINE,
        "revision": KINDS[analysis.kind].revision,
        "fingerprint": resolution.fingerprint,
        "request": request,
        "sources": resolution.sources,
        "inputs": resolution.resolved.inputs,
        "about": resolution.resolved.about,
        "result": outcome.result,
        "created_by": created_by,
    }
    seq = connection.execute(versions.insert().returning(versions.c.seq), row).scalar_one()
    if digests := set(resolution.sources["readings"].values()):
        kept = [{"version": seq, "digest": digest} for digest in digests]
        connection.execute(version_readings.insert(), kept)
    for name, data in outcome.files.items():
        files.add(connection, seq, name, data)
    connection.execute(
        analyses.update()
        .where(analyses.c.seq == analysis.seq)
        .values(latest=number, fingerprint=resolution.fingerprint)
    )
    record_change(connection, analysis.kind, analysis.id, "version_added", version=number)
    return number


def note_attempt(connection: Connection, seq: int, fingerprint: str | None) -> None:
    """Remember the inputs on which an analysis with no version was refused; None to try again."""
    unfinished = analyses.update().where(analyses.c.seq == seq, analyses.c.latest.is_(None))
    connection.execute(unfinished.values(fingerprint=fingerprint))


def delete(
    connection: Connection, kind: Kind, analysis_id: str, precondition: Precondition = always
) -> None:
    """Delete an analysis with its versions and jobs."""
    analysis = get(connection, kind, analysis_id, lock=True)
    check(precondition, edit_tag(analysis), kind.name)
    if analysis.published:
        raise ConflictError(
            f"Cannot delete {kind.name} {analysis_id}, whose version {analysis.published} is "
            "published. Withdraw it first, with DELETE on its /published."
        )
    resting = uses.resting_on(connection, analysis_uses.c.fit == analysis.seq)
    uses.refuse_deletion(f"{kind.name} {analysis_id}", resting)
    connection.execute(analyses.delete().where(analyses.c.seq == analysis.seq))
    record_change(connection, kind.name, analysis_id, "deleted")


def outdated(connection: Connection, rows: Sequence[Row[Any]]) -> set[int]:
    """The `seq` of those whose inputs are no longer the ones that they last ran on."""
    registry = SqlRegistry(connection)
    registry.prefetch(rows)
    return {
        row.seq
        for row in rows
        if row.fingerprint is None
        or row.fingerprint != registry.current_fingerprint(KINDS[row.kind], row.request)
    }


def stale(connection: Connection, rows: Sequence[Row[Any]]) -> set[int]:
    """Those whose latest version is outdated, or follows the latest of an outdated fit."""
    finished = [row for row in rows if row.latest]
    following = select(analysis_uses.c.analysis.label("follower"), analyses).where(
        analysis_uses.c.analysis.in_([row.seq for row in finished]),
        analysis_uses.c.follows_latest,
        analyses.c.seq == analysis_uses.c.fit,
    )
    fits = connection.execute(following).all()
    behind = outdated(connection, [*finished, *fits])
    return behind | {fit.follower for fit in fits if fit.seq in behind}


def stale_ids(connection: Connection, of: Select[Any]) -> set[str]:
    """The ids of the stale ones among those, of one kind, that `of` selects."""
    rows = connection.execute(of).all()
    behind = stale(connection, rows)
    return {row.id for row in rows if row.seq in behind}


def last_jobs(connection: Connection, rows: Sequence[Row[Any]]) -> dict[int, Row[Any]]:
    """The newest job of each analysis, by its `seq`."""
    of_these = jobs.c.analysis.in_([row.seq for row in rows])
    newest = select(func.max(jobs.c.seq)).where(of_these).group_by(jobs.c.analysis)
    query = select(jobs.c.analysis, jobs.c.id, jobs.c.status).where(jobs.c.seq.in_(newest))
    return {job.analysis: job for job in connection.execute(query)}


def query(
    kind: Kind,
    *,
    q: str = "",
    test: str | None = None,
    fit: str | None = None,
    published: bool | None = None,
    published_only: bool = False,
) -> Select[Any]:
    found = select(analyses).where(analyses.c.kind == kind.name)
    users = select(analysis_uses.c.analysis)
    if q:
        found = found.where(analyses.c.id.icontains(q, autoescape=True))
    if test:
        found = found.where(analyses.c.seq.in_(users.where(analysis_uses.c.test_id == test)))
    if fit:
        fits = analyses.alias()
        followers = users.join(fits, fits.c.seq == analysis_uses.c.fit).where(fits.c.id == fit)
        found = found.where(analyses.c.seq.in_(followers))
    if published is not None:
        found = found.where(analyses.c.published.is_not(None) == published)
    return found.where(analyses.c.published.is_not(None)) if published_only else found
