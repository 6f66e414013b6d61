"""The job that opens a stage of a re-analysis: it adds a job for each outdated analysis."""

from contextlib import suppress
from typing import Any

from sqlalchemy import Row, select
from sqlalchemy.exc import IntegrityError

from aforo.analyses.catalogue import KINDS
from aforo.schemas.fields import load
from aforo.types import Progress
from aforo_store import analyses, ledger, reanalyses, tables
from aforo_store.database import Database
from aforo_store.paging import page

# For many more ids than this, PostgreSQL scans whole tables, and a survey takes quadratic time.
_BATCH = 400


def run(database: Database, job: Row[Any], progress: Progress) -> None:
    with database.read() as connection:
        query = select(tables.reanalyses).filter_by(seq=job.reanalysis)
        reanalysis = connection.execute(query).one()
    if reanalysis.fit_new_tests and reanalysis.stage == 0:
        _add_missing_fits(database, progress)
    of_stage = select(tables.analyses).where(
        tables.analyses.c.kind.in_(reanalyses.STAGES[reanalysis.stage])
    )
    checked, outdated, after = 0, list[int](), 0
    while after is not None:
        progress(0)
        with database.read() as connection:
            batch = page(connection, of_stage, tables.analyses.c.seq, _BATCH, after)
            outdated += sorted(analyses.outdated(connection, batch.rows))
        checked, after = checked + len(batch.rows), batch.next_after
    with database.write() as connection:
        if ledger.end(connection, job, ledger.SUCCESSFUL):
            reanalyses.add_survey(connection, job, checked, outdated)


def _add_missing_fits(database: Database, progress: Progress) -> None:
    """Save an automatic fit for each test without one. Having no version, each is then outdated."""
    schema = KINDS["fit"].request_schema()
    with database.read() as connection:
        test_ids = analyses.unfitted_tests(connection)
    for test_id in test_ids:
        progress(0)
        # An IntegrityError means that the test was deleted meanwhile.
        with suppress(IntegrityError), database.write() as connection:
            analyses.adopt(connection, test_id, load(schema, {"test": test_id}))
