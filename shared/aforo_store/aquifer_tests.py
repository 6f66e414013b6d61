"""The registry of aquifer tests."""

from datetime import datetime
from typing import Any

from sqlalchemy import Connection, Select, select

from aforo.errors import InputError
from aforo.readers.setting import Setting
from aforo.schemas.aquifer_tests import well_ids
from aforo.schemas.schedules import instant
from aforo.types import Json
from aforo_store import publication, uses
from aforo_store.documents import Documents, Precondition, always, check
from aforo_store.errors import ConflictError
from aforo_store.tables import analysis_uses, observations, test_wells, tests, wells
from aforo_store.wells import Box, in_box


def _start(test: Json) -> datetime | None:
    start = test.get("started_at")
    return instant(start, start, test.get("timezone")) if start else None


def _columns(test: Json) -> Json:
    return {
        "aquifer_kind": test.get("aquifer", {}).get("kind", "unknown"),
        "started_at": _start(test),
        "site_well_id": test["pumping"][0]["well"],
    }


TESTS = Documents("test", tests, _columns)


def save(
    connection: Connection, test: Json, precondition: Precondition = always, replace: bool = True
) -> bool:
    """Store a test, and say whether it is new."""
    _require_wells(connection, test)
    former = TESTS.save(connection, test, precondition, replace)
    if former is not None:
        _keep_readings_true(connection, former, test)
        connection.execute(test_wells.delete().where(test_wells.c.test_id == test["id"]))
    members = [{"test_id": test["id"], "well_id": well_id} for well_id in well_ids(test)]
    connection.execute(test_wells.insert(), members)
    return former is None


def _require_wells(connection: Connection, test: Json) -> None:
    stored = set(connection.scalars(select(wells.c.id).where(wells.c.id.in_(well_ids(test)))))
    for role in ("pumping", "observed"):
        for position, entry in enumerate(test[role]):
            if entry["well"] not in stored:
                raise InputError(
                    f"There is no well {entry['well']}. Create it first, with POST /v1/wells.",
                    f"{role}.{position}.well",
                )


def _keep_readings_true(connection: Connection, former: Json, test: Json) -> None:
    """Refuse an edit that would orphan stored readings, or move them in time unnoticed."""
    observed = {entry["well"] for entry in test["observed"]}
    stored = select(observations).where(observations.c.test_id == test["id"])
    for series in connection.execute(stored):
        cure = f"Delete the readings of {series.well_id} first"
        if series.well_id not in observed:
            raise ConflictError(
                f"Well {series.well_id} has readings in this test, so it must stay in `observed`. "
                f"{cure}, or leave it out of a fit with `wells`."
            )
        if any(read_as.get("counted_from") for read_as in series.read_as) and (
            _start(former) != _start(test) or former.get("timezone") != test.get("timezone")
        ):
            raise ConflictError(
                f"The readings of {series.well_id} were timed from the test's former start, and "
                f"this change would shift them. {cure}, and upload them again afterwards."
            )
        if any(_steps_behind(read_as, former) - _step_times(test) for read_as in series.read_as):
            raise ConflictError(
                f"The readings of {series.well_id} were timed from a step or the stop of the "
                f"schedule, which this change moves. {cure}, and upload them again afterwards."
            )


def _step_times(test: Json) -> set[int]:
    """In milliseconds."""
    return {round(start * 864e5) for steps in Setting.of(test).schedules for start, _ in steps}


def _steps_behind(read_as: Json, test: Json) -> set[int]:
    """The steps of `test` that a file's own times counted from."""
    parts = (read_as, read_as.get("recovery", {}))
    origins = [time for part in parts for time in (part.get("stop"), *part.get("stages", ()))]
    return {round(time * 864e5) for time in origins if time} & _step_times(test)


def delete(connection: Connection, test_id: str, precondition: Precondition = always) -> None:
    """Delete a test with its readings."""
    check(precondition, TESTS.get(connection, test_id, lock=True).etag, "test")
    resting = uses.resting_on(connection, analysis_uses.c.test_id == test_id)
    uses.refuse_deletion(f"test {test_id}", resting)
    TESTS.delete(connection, test_id)


def query(
    *,
    q: str = "",
    well: str | None = None,
    kind: str | None = None,
    bbox: Box | None = None,
    started_from: datetime | None = None,
    started_until: datetime | None = None,
    updated_since: datetime | None = None,
    published_only: bool = False,
) -> Select[Any]:
    found = select(tests.c.id, tests.c.body).where(*TESTS.matching(q))
    if well:
        found = found.join(test_wells).where(test_wells.c.well_id == well)
    if kind:
        found = found.where(tests.c.aquifer_kind == kind)
    if bbox:
        found = found.where(tests.c.site_well_id.in_(select(wells.c.id).where(in_box(bbox))))
    if started_from:
        found = found.where(tests.c.started_at >= started_from)
    if started_until:
        found = found.where(tests.c.started_at <= started_until)
    if updated_since:
        found = found.where(tests.c.updated_at >= updated_since)
    return found.where(publication.shows("test", tests.c.id)) if published_only else found
