"""Publishing: a person's decision, which nothing else ever changes."""

from typing import Any

from sqlalchemy import ColumnElement, Connection, Row, exists, select

from aforo_store.database import record_change
from aforo_store.tables import analyses, published_sources, versions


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
    behind = [
        {"analysis": analysis.seq, "kind": kind, "id": identifier}
        for kind in ("well", "test")
        for identifier in (version.sources[kind] if version else ())
    ]
    if behind:
        connection.execute(published_sources.insert(), behind)
    action = "published" if version else "withdrawn"
    record_change(
        connection, analysis.kind, analysis.id, action, version=number or analysis.published, by=by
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
