"""What each analysis rests on, so that it cannot be deleted from under it."""

from collections.abc import Sequence
from typing import Any

from sqlalchemy import ColumnElement, Connection, Row, select

from aforo.types import Json
from aforo_store.documents import some_of
from aforo_store.errors import ConflictError
from aforo_store.tables import analyses, analysis_uses

_NOTHING = {"well_id": None, "test_id": None, "fit": None, "follows_latest": None}


def replace(connection: Connection, analysis: int, uses: Sequence[Json]) -> None:
    connection.execute(analysis_uses.delete().where(analysis_uses.c.analysis == analysis))
    if uses:
        rows = [_NOTHING | use | {"analysis": analysis} for use in uses]
        connection.execute(analysis_uses.insert(), rows)


def resting_on(connection: Connection, use: ColumnElement[bool]) -> Sequence[Row[Any]]:
    query = select(analyses).where(analyses.c.seq.in_(select(analysis_uses.c.analysis).where(use)))
    return connection.execute(query.order_by(analyses.c.seq)).all()


def refuse_deletion(what: str, resting: Sequence[Row[Any]]) -> None:
    if resting:
        names = some_of([f"{analysis.kind} {analysis.id}" for analysis in resting])
        raise ConflictError(
            f"Cannot delete {what}, on which these analyses rest: {names}. "
            "Change or delete them first."
        )
