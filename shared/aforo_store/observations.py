"""A test's readings, well by well, and the files that they came from."""

from collections.abc import Mapping, Sequence
from typing import Any

from sqlalchemy import ColumnElement, Connection, Row, Select, Table, func, select

from aforo.errors import TooLargeError
from aforo.readings import Readings
from aforo.types import Json
from aforo_store import blobs, uses
from aforo_store.aquifer_tests import TESTS
from aforo_store.database import record_change, upsert
from aforo_store.documents import Original, Precondition, always, check
from aforo_store.errors import NotFoundError
from aforo_store.tables import analysis_uses, now, observations, uploads
from aforo_store.tables import blobs as blob_table

MAX_READINGS = 20_000_000  # of one well in one test
_READ_AS_KEPT = 20  # a logger may add readings every hour; `uploads` keeps the whole history


def _of(table: Table, test_id: str, well_id: str) -> ColumnElement[bool]:
    return (table.c.test_id == test_id) & (table.c.well_id == well_id)


def require_observed(test: Json, well_id: str) -> None:
    if all(entry["well"] != well_id for entry in test["observed"]):
        raise NotFoundError(
            f"Test {test['id']} does not observe a well {well_id}. Add it to the test's `observed`."
        )


def find(connection: Connection, test_id: str, well_id: str) -> Row[Any] | None:
    query = select(observations).where(_of(observations, test_id, well_id))
    return connection.execute(query).first()


def get(connection: Connection, test_id: str, well_id: str) -> Row[Any]:
    require_observed(TESTS.get(connection, test_id).body, well_id)
    if (series := find(connection, test_id, well_id)) is None:
        raise NotFoundError(f"Well {well_id} has no readings in test {test_id}. Upload them.")
    return series


def of_test(connection: Connection, test_id: str) -> Sequence[Row[Any]]:
    query = select(observations).where(observations.c.test_id == test_id)
    return connection.execute(query.order_by(observations.c.well_id)).all()


def uploads_of(test_id: str, well_id: str | None = None) -> Select[Any]:
    """The files behind a test's readings, each with its `size`."""
    query = select(uploads, blob_table.c.size).join(blob_table).where(uploads.c.test_id == test_id)
    return query.where(uploads.c.well_id == well_id) if well_id else query


def latest_uploads(connection: Connection, test_id: str) -> dict[str, Row[Any]]:
    """By well, the newest file of readings."""
    newest = (
        select(func.max(uploads.c.seq))
        .where(uploads.c.test_id == test_id, uploads.c.role == "file", uploads.c.in_use)
        .group_by(uploads.c.well_id)
    )
    rows = connection.execute(select(uploads).where(uploads.c.seq.in_(newest)))
    return {row.well_id: row for row in rows}


def get_upload(connection: Connection, test_id: str, number: str) -> Row[Any]:
    serial = int(number) if number.isdigit() and len(number) <= 9 else 0
    upload = connection.execute(uploads_of(test_id).where(uploads.c.seq == serial)).first()
    if upload is None:
        raise NotFoundError(f"Test {test_id} has no upload {number}. List those that it has.")
    return upload


def keep(connection: Connection, originals: Mapping[str, Original]) -> list[Json]:
    """Store an upload's files, once however many wells they serve, for `save` to refer to."""
    return [
        {"role": role, "digest": blobs.put(connection, file.data), "filename": file.filename}
        for role, file in originals.items()
    ]


def save(
    connection: Connection,
    test_id: str,
    well_id: str,
    readings: Readings,
    read_as: Json,
    originals: Sequence[Json],
    *,
    created_by: str,
    add: bool = False,
    precondition: Precondition = always,
) -> tuple[int, bool]:
    """Replace a well's readings or add to them. Returns their number, and if they are the first."""
    require_observed(TESTS.get(connection, test_id, lock=True).body, well_id)
    former = find(connection, test_id, well_id)
    check(precondition, former.digest if former else None, "series of readings")
    history = [read_as]
    if former and add:
        readings = blobs.load_readings(connection, former.digest).joined(readings)
        history = [entry for entry in former.read_as if entry != read_as] + history
    if len(readings) > MAX_READINGS:
        raise TooLargeError(f"A well may have {MAX_READINGS:,} readings in a test. Thin them.")
    digest = blobs.put(connection, readings.to_bytes())
    changed = former is None or former.digest != digest
    if not changed and former and (add or former.read_as == history):
        return len(readings), False

    # The test's start may not change while any readings were counted from it.
    counted = [entry for entry in history[:-_READ_AS_KEPT] if "counted_from" in entry]
    row = {"digest": digest, "readings": len(readings)}
    row["read_as"] = counted[-1:] + history[-_READ_AS_KEPT:]
    row["updated_at"] = now()
    connection.execute(
        upsert(connection, observations)
        .values(test_id=test_id, well_id=well_id, **row)
        .on_conflict_do_update(index_elements=["test_id", "well_id"], set_=row)
    )
    if not add:
        _retire_uploads(connection, test_id, well_id)
    for original in originals:
        connection.execute(
            uploads.insert().values(
                test_id=test_id,
                well_id=well_id,
                read_as=read_as,
                in_use=True,
                created_by=created_by,
                **original,
            )
        )
    if changed:
        action = "updated" if former else "created"
        record_change(connection, "observations", test_id, action, well=well_id)
    return len(readings), former is None


def delete(
    connection: Connection, test_id: str, well_id: str, precondition: Precondition = always
) -> None:
    TESTS.get(connection, test_id, lock=True)
    check(precondition, get(connection, test_id, well_id).digest, "series of readings")
    fits = uses.resting_on(connection, analysis_uses.c.test_id == test_id)
    resting = [fit for fit in fits if well_id in fit.request.get("wells", [well_id])]
    uses.refuse_deletion(f"the readings of {well_id}", resting)
    connection.execute(observations.delete().where(_of(observations, test_id, well_id)))
    _retire_uploads(connection, test_id, well_id)
    record_change(connection, "observations", test_id, "deleted", well=well_id)


def _retire_uploads(connection: Connection, test_id: str, well_id: str) -> None:
    connection.execute(uploads.update().where(_of(uploads, test_id, well_id)).values(in_use=False))
