"""The registry of wells."""

from collections.abc import Sequence
from datetime import datetime
from typing import Any

from sqlalchemy import ColumnElement, Connection, Select, and_, bindparam, or_, select

from aforo.geography import LOCAL, to_lonlat
from aforo.types import Json
from aforo_store import publication, uses
from aforo_store.database import in_batches, record_change, take_turn
from aforo_store.documents import Documents, Precondition, always, check, some_of
from aforo_store.errors import ConflictError
from aforo_store.tables import analysis_uses, test_wells, wells

Box = tuple[float, float, float, float]  # west, south, east, north, in degrees


def _columns(well: Json) -> Json:
    crs = well["crs"] if "x" in well else None
    lon, lat = (
        (None, None) if crs in (None, LOCAL) else to_lonlat(well["crs"], well["x"], well["y"])
    )
    return {"crs": crs, "lon": lon, "lat": lat}


WELLS = Documents("well", wells, _columns)


def save(
    connection: Connection, well: Json, precondition: Precondition = always, replace: bool = True
) -> bool:
    """Store a well, and say whether it is new."""
    return WELLS.save(connection, well, precondition, replace) is None


def save_many(connection: Connection, bodies: Sequence[Json]) -> tuple[list[str], list[str]]:
    """Store or replace wells. Returns the ids of those created, and of those changed."""
    take_turn(connection, "well imports")  # two that lock the same wells could deadlock
    created: list[str] = []
    updated: list[str] = []
    for batch in in_batches(bodies):
        rows = [WELLS.row_of(body) for body in batch]
        stored = select(wells.c.id, wells.c.etag).where(wells.c.id.in_([r["id"] for r in rows]))
        locked = connection.execute(stored.with_for_update(key_share=True))
        etags = {row.id: row.etag for row in locked}
        if new := [row for row in rows if row["id"] not in etags]:
            connection.execute(wells.insert(), new)
        if changed := [row for row in rows if etags.get(row["id"], row["etag"]) != row["etag"]]:
            update = wells.update().where(wells.c.id == bindparam("stored_id"))
            connection.execute(update, [row | {"stored_id": row["id"]} for row in changed])
        created += [row["id"] for row in new]
        updated += [row["id"] for row in changed]
    for action, well_ids in (("created", created), ("updated", updated)):
        for well_id in well_ids:
            record_change(connection, "well", well_id, action)
    return created, updated


def names(connection: Connection, test_id: str) -> dict[str, str]:
    """By id, the names of those of a test's wells that have one."""
    bodies = (row.body for row in connection.execute(query(test=test_id)))
    return {body["id"]: body["name"] for body in bodies if "name" in body}


def delete(connection: Connection, well_id: str, precondition: Precondition = always) -> None:
    check(precondition, WELLS.get(connection, well_id, lock=True).etag, "well")
    in_tests = select(test_wells.c.test_id).where(test_wells.c.well_id == well_id).limit(6)
    if test_ids := list(connection.scalars(in_tests)):
        raise ConflictError(
            f"Cannot delete well {well_id}, which is part of these tests: {some_of(test_ids)}. "
            "Change or delete them first."
        )
    resting = uses.resting_on(connection, analysis_uses.c.well_id == well_id)
    uses.refuse_deletion(f"well {well_id}", resting)
    WELLS.delete(connection, well_id)


def in_box(box: Box) -> ColumnElement[bool]:
    """A box whose west is greater than its east crosses the antimeridian."""
    west, south, east, north = box
    span = and_ if west <= east else or_
    return and_(span(wells.c.lon >= west, wells.c.lon <= east), wells.c.lat.between(south, north))


def query(
    *,
    q: str = "",
    bbox: Box | None = None,
    test: str | None = None,
    updated_since: datetime | None = None,
    published_only: bool = False,
) -> Select[Any]:
    found = select(wells.c.id, wells.c.body).where(*WELLS.matching(q))
    if bbox:
        found = found.where(in_box(bbox))
    if test:
        found = found.join(test_wells).where(test_wells.c.test_id == test)
    if test and published_only:
        found = found.where(publication.shows("test", test))
    if updated_since:
        found = found.where(wells.c.updated_at >= updated_since)
    return found.where(publication.shows("well", wells.c.id)) if published_only else found
