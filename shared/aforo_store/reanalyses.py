"""Re-analyses: bringing every analysis up to date.

One runs at a time, in two stages: fits, then the kinds that follow fits. A stage starts with a
survey job, which finds what is outdated and adds an ordinary job for each. So the work spreads
over all workers, and survives crashes as any job does.
"""

from datetime import date, datetime
from typing import Any

from sqlalchemy import BigInteger, Connection, Row, cast, func, select

from aforo.analyses.catalogue import KINDS
from aforo.types import Json
from aforo_store import ledger
from aforo_store.database import in_batches, take_turn, upsert
from aforo_store.documents import new_id
from aforo_store.errors import NotFoundError
from aforo_store.ledger import (
    ACCEPTED,
    ATTENTION_FAILED,
    ATTENTION_FLAGGED,
    ATTENTION_NONE,
    FAILED,
    OPEN,
    RUNNING,
    SUCCESSFUL,
)
from aforo_store.paging import Page, page
from aforo_store.tables import analyses, jobs, now, reanalyses, tests

STAGES = (("fit",), tuple(name for name in KINDS if name != "fit"))


def request(connection: Connection, created_by: str, fit_new_tests: bool) -> str:
    """Ask for a re-analysis, and return its id.

    While one runs, the next waits its turn, and all who ask meanwhile share it. Pointing them to
    the running one would miss what they changed after its survey.
    """
    take_turn(connection, "reanalyses")
    waiting = _first(connection, ACCEPTED)
    if waiting is None:
        reanalysis_id = _add(connection, created_by=created_by, fit_new_tests=fit_new_tests)
        advance(connection)
        return reanalysis_id
    if fit_new_tests:
        _update(connection, waiting, fit_new_tests=True)
    return waiting.id


def request_night(connection: Connection, night: date, due: datetime, fit_new_tests: bool) -> bool:
    """Ask for a night's re-analysis, unless it was asked for or nothing was stored by then."""
    if connection.scalar(select(reanalyses.c.id).filter_by(night=night)) or not any(
        connection.scalar(select(table.c.id).where(table.c.created_at < due).limit(1))
        for table in (analyses, tests)
    ):
        return False
    _add(connection, created_by="schedule", fit_new_tests=fit_new_tests, night=night)
    return advance(connection)


def _add(connection: Connection, **values: Any) -> str:
    reanalysis_id = new_id()
    insert = upsert(connection, reanalyses).values(id=reanalysis_id, status=ACCEPTED, **values)
    connection.execute(insert.on_conflict_do_nothing())
    return reanalysis_id


def _first(connection: Connection, status: str) -> Row[Any] | None:
    query = select(reanalyses).filter_by(status=status).order_by(reanalyses.c.seq).limit(1)
    return connection.execute(query).first()


def _update(connection: Connection, reanalysis: Row[Any], **values: Any) -> None:
    connection.execute(reanalyses.update().filter_by(seq=reanalysis.seq).values(values))


def can_advance(connection: Connection) -> bool:
    if (running := _first(connection, RUNNING)) is None:
        return _first(connection, ACCEPTED) is not None
    unfinished = select(jobs.c.seq).where(jobs.c.reanalysis == running.seq, jobs.c.status.in_(OPEN))
    return connection.scalar(unfinished.limit(1)) is None


def advance(connection: Connection) -> bool:
    """Move on if the current stage has ended. True if that added a job."""
    take_turn(connection, "reanalyses")
    if not can_advance(connection):
        return False
    if running := _first(connection, RUNNING):
        if running.stage + 1 < len(STAGES):
            return _begin(connection, running, stage=running.stage + 1)
        failed_survey = select(jobs.c.error).filter_by(
            reanalysis=running.seq, status=FAILED, analysis=None
        )
        error = connection.scalar(failed_survey.limit(1))
        status = FAILED if error else SUCCESSFUL
        _update(connection, running, status=status, error=error, finished_at=now())
    if waiting := _first(connection, ACCEPTED):
        return _begin(connection, waiting, status=RUNNING, started_at=now())
    return False


def _begin(connection: Connection, reanalysis: Row[Any], **values: Any) -> bool:
    _update(connection, reanalysis, **values)
    ledger.add(connection, [None], reanalysis.created_by, reanalysis.seq)
    return True


def add_survey(connection: Connection, job: Row[Any], checked: int, outdated: list[int]) -> None:
    """Store what a survey job found."""
    counted = reanalyses.update().values(checked=reanalyses.c.checked + checked)
    connection.execute(counted.filter_by(seq=job.reanalysis))
    for batch in in_batches(outdated):
        # Some may have been deleted since. The lock keeps the rest until they have their jobs.
        remaining = select(analyses.c.seq).where(analyses.c.seq.in_(batch)).order_by(analyses.c.seq)
        seqs = connection.scalars(remaining.with_for_update(read=True, key_share=True)).all()
        ledger.add(connection, seqs, job.created_by, job.reanalysis)


def get(connection: Connection, reanalysis_id: str) -> Row[Any]:
    """By its id, or the `latest`."""
    query = select(reanalyses).order_by(reanalyses.c.seq.desc()).limit(1)
    if reanalysis_id != "latest":
        query = query.filter_by(id=reanalysis_id)
    if (reanalysis := connection.execute(query).first()) is None:
        raise NotFoundError(
            f"There is no re-analysis {reanalysis_id}. POST /v1/reanalyses runs one."
        )
    return reanalysis


def tally(connection: Connection, reanalysis: Row[Any]) -> Json:
    """How many analyses were checked, and what has become of them."""
    query = (
        select(jobs.c.status, jobs.c.attention, func.count())
        .where(jobs.c.reanalysis == reanalysis.seq, jobs.c.analysis.is_not(None))
        .group_by(jobs.c.status, jobs.c.attention)
    )
    counts = dict.fromkeys(("updated", "failed", "flagged", "pending"), 0)
    for status, attention, count in connection.execute(query):
        counts["pending"] += count * (status in OPEN)
        counts["failed"] += count * (attention == ATTENTION_FAILED)
        counts["flagged"] += count * (attention == ATTENTION_FLAGGED)
        counts["updated"] += count * (attention in (ATTENTION_FLAGGED, ATTENTION_NONE))
    unchanged = reanalysis.checked - counts["updated"] - counts["failed"] - counts["pending"]
    # Fits are the first stage, and most of the work.
    share = (
        1 - counts["pending"] / max(reanalysis.checked - unchanged, 1) if reanalysis.checked else 0
    )
    progress = 1.0 if reanalysis.finished_at else 0.9 * (1 if reanalysis.stage else share)
    return {"progress": progress, "checked": reanalysis.checked, "unchanged": unchanged, **counts}


def changes(
    connection: Connection, reanalysis: Row[Any], limit: int, after: int | None = None
) -> Page:
    """The jobs that failed or added a version, those that need a look first."""
    place = (cast(jobs.c.attention, BigInteger) * 2**48 + jobs.c.seq).label("place")
    query = ledger.WITH_ANALYSIS.add_columns(place).where(
        jobs.c.reanalysis == reanalysis.seq, jobs.c.attention.is_not(None)
    )
    return page(connection, query, place, limit, after)
