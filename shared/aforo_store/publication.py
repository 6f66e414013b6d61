"""Publishing: a person's decision, which nothing else ever changes."""

from collections.abc import Iterator
from typing import Any

from sqlalchemy import ColumnElement, Connection, Row, exists, select

from aforo.types import Json
from aforo_store.database import in_batches, record_change
from aforo_store.errors import ConflictError
from aforo_store.tables import analyses, published_sources, tests, versions, wells


def set_published(
    connection: Connection, analysis: Row[Any], version: Row[Any] | None, by: str
) -> None:
    """Publish `version`, or with None withdraw the published one. `analysis` must be locked."""
    number = version.number if version else None
    if number == analysis.published:
        return
    connection.execute(
        analyses.update().where(analyses.c.seq == analysis.seq).values(published=number)
    )
    connection.execute(
        published_sources.delete().where(published_sources.c.analysis == analysis.seq)
    )
    if version and (behind := list(_behind(connection, version))):
        connection.execute(published_sources.insert(), behind)
    action = "published" if version else "withdrawn"
    record_change(
        connection, analysis.kind, analysis.id, action, version=number or analysis.published, by=by
    )


def _behind(connection: Connection, version: Row[Any]) -> Iterator[Json]:
    """Leaves out what has been deleted since, even if something else now has its id."""
    for kind, table in (("well", wells), ("test", tests)):
        etags, stored = version.sources[kind], select(*table.c["id", "etag", "created_at"])
        for batch in in_batches(list(etags)):
            for row in connection.execute(stored.where(table.c.id.in_(batch))):
                if row.etag == etags[row.id] or row.created_at <= version.created_at:
                    yield {"analysis": version.analysis, "kind": kind, "id": row.id}


def refuse_deletion(connection: Connection, kind: str, identifier: str) -> None:
    """What a published version rests on stays, or the next thing to take its id would be public."""
    query = select(analyses).join(published_sources)
    query = query.where(published_sources.c.kind == kind, published_sources.c.id == identifier)
    if resting := connection.execute(query.limit(1)).first():
        raise ConflictError(
            f"Cannot delete {kind} {identifier}, on which the published version of {resting.kind} "
            f"{resting.id} rests. Withdraw it, or publish another, first."
        )


def shows(kind: str, identifier: ColumnElement[str] | str) -> ColumnElement[bool]:
    """Whether a well or a test is behind a published version."""
    return exists().where(published_sources.c.kind == kind, published_sources.c.id == identifier)


def is_shown(connection: Connection, kind: str, identifier: str) -> bool:
    return bool(connection.scalar(select(shows(kind, identifier))))


def readings_shown(connection: Connection, test_id: str) -> dict[str, str]:
    """The digest, by well, of the readings behind a test's published fits; the newest wins.

    These and not today's are public: a later upload has not been published.
    """
    query = (
        select(versions.c.sources)
        .select_from(published_sources.join(analyses).join(versions))
        .where(versions.c.number == analyses.c.published)
        .where(published_sources.c.kind == "test", published_sources.c.id == test_id)
    )
    shown: dict[str, str] = {}
    for sources in connection.scalars(query.order_by(versions.c.seq)):
        shown |= sources["readings"]
    return shown
