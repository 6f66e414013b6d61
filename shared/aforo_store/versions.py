"""Versions: added, never changed."""

from datetime import datetime
from typing import Any

from sqlalchemy import Connection, Row, Select, select

from aforo.analyses.kind import Version
from aforo_store.errors import NotFoundError
from aforo_store.tables import analyses, versions

_IS_PUBLISHED = (versions.c.number == analyses.c.published).label("is_published")
WITH_ANALYSIS = select(
    versions,
    analyses.c.kind,
    analyses.c.id.label("analysis_id"),
    _IS_PUBLISHED,
).join(analyses)


def timestamp(moment: datetime) -> str:
    return moment.isoformat(timespec="milliseconds").replace("+00:00", "Z")


def of_analysis(kind: str, analysis_id: str) -> Select[Any]:
    return WITH_ANALYSIS.where(analyses.c.kind == kind, analyses.c.id == analysis_id)


def summaries(analysis: Row[Any], published_only: bool) -> Select[Any]:
    """An analysis's versions, without their large parts."""
    columns = versions.c["number", "created_at", "created_by", "engine", "fingerprint"]
    query = select(*columns).where(versions.c.analysis == analysis.seq)
    return query.where(versions.c.number == analysis.published) if published_only else query


def results(of: Select[Any], which: str) -> Select[Any]:
    """The `latest` or `published` version of each analysis that `of` selects, without inputs."""
    chosen = (versions.c.analysis == analyses.c.seq) & (versions.c.number == analyses.c[which])
    columns = versions.c["number", "created_at", "fingerprint", "request", "result"]
    query = of.with_only_columns(analyses.c.id, _IS_PUBLISHED, *columns).join(versions, chosen)
    return query.order_by(analyses.c.id).execution_options(yield_per=500)


def find(connection: Connection, kind: str, analysis_id: str, which: int | str) -> Row[Any] | None:
    """`which` is a number, `latest` or `published`."""
    number = which if isinstance(which, int) else analyses.c[which]
    query = of_analysis(kind, analysis_id).where(versions.c.number == number)
    return connection.execute(query).first()


def get(connection: Connection, kind: str, analysis_id: str, which: int | str) -> Row[Any]:
    if (row := find(connection, kind, analysis_id, which)) is None:
        wanted = f"version {which}" if isinstance(which, int) else f"{which} version"
        raise NotFoundError(
            f"There is no {wanted} of {kind} {analysis_id}. GET the {kind} to see what it has."
        )
    return row


def as_version(row: Row[Any]) -> Version:
    return Version(
        analysis=row.analysis_id,
        number=row.number,
        created_at=timestamp(row.created_at),
        engine=row.engine,
        fingerprint=row.fingerprint,
        request=row.request,
        inputs=row.inputs,
        about=row.about,
        result=row.result,
    )
