"""The library's `Registry`, over SQL."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from sqlalchemy import Connection, Row, select
from sqlalchemy.exc import SQLAlchemyError

from aforo.analyses.kind import Kind, Resolved, StoredReadings, Version
from aforo.geography import LOCAL
from aforo.schemas.aquifer_tests import well_ids as wells_of
from aforo.types import Json
from aforo_store import tables, versions
from aforo_store.database import in_batches
from aforo_store.wells import Box, in_box

_WELLS = select(tables.wells.c.id, tables.wells.c.body, tables.wells.c.etag)


@dataclass(frozen=True)
class Resolution:
    resolved: Resolved
    fingerprint: str
    # The state of each stored thing behind the inputs, by kind and id. It tells why a version
    # differs from another, and what a published one shows.
    sources: dict[str, Json]
    uses: list[Json]  # rows for `analysis_uses`


class SqlRegistry:
    """Remembers what it has read, so it serves one transaction."""

    def __init__(self, connection: Connection) -> None:
        self._connection = connection
        self._tests: dict[str, Row[Any, Any, Any]] = {}
        self._wells: dict[str, Row[Any, Any, Any]] = {}
        self._readings: dict[str, dict[str, StoredReadings]] = {}
        self._fits: dict[tuple[str, int | str], Row[Any] | None] = {}
        self._asked: set[tuple[str, Any]] = set()

    def prefetch(self, analyses: Sequence[Row[Any]]) -> None:
        """Read what many analyses name in a few queries, in place of several for each."""
        uses = tables.analysis_uses
        query = select(uses).where(uses.c.analysis.in_([analysis.seq for analysis in analyses]))
        used = self._connection.execute(query).all()
        self._load_tests({use.test_id for use in used if use.test_id})
        in_tests = {well for test in self._tests.values() for well in wells_of(test.body)}
        self._load_wells(in_tests | {use.well_id for use in used if use.well_id})

    def current_fingerprint(self, kind: Kind, request: Json) -> str | None:
        """Of what a run would get as inputs now; None if it would be refused or fail."""
        try:
            return kind.fingerprint(kind.resolve(request, self).inputs)
        except SQLAlchemyError:
            raise
        except Exception:
            # Even a fault of ours must not stop a list or a night. The analysis's job reports it.
            return None

    def resolve(self, kind: Kind, request: Json) -> Resolution:
        self._asked.clear()
        resolved = kind.resolve(request, self)
        tests, named, nearby, fits = (
            {key for what, key in self._asked if what == wanted}
            for wanted in ("test", "well", "nearby well", "fit")
        )
        in_tests = {well for test in tests for well in wells_of(self._tests[test].body)}
        # A search of an area, or a test, offers more wells and readings than a request takes.
        taken = set(_texts([resolved.inputs, resolved.about]))
        followed = [(asked, row) for asked in fits if (row := self._fits[asked])]
        sources = {
            "test": {test: self._tests[test].etag for test in sorted(tests)},
            "well": {well: self._wells[well].etag for well in sorted(named | (nearby & taken))},
            "readings": {
                well: stored.digest
                for test in tests
                for well, stored in self._readings[test].items()
                if stored.digest in taken
            },
            "fit": {row.analysis_id: row.number for _, row in followed},
        }
        uses: list[Json] = [
            *({"test_id": test} for test in tests),
            *({"well_id": well} for well in named - in_tests),
            *({"fit": row.analysis, "follows_latest": at == "latest"} for (_, at), row in followed),
        ]
        return Resolution(resolved, kind.fingerprint(resolved.inputs), sources, uses)

    def test(self, test_id: str) -> Json | None:
        self._load_tests({test_id})
        if test_id not in self._tests:
            return None
        self._asked.add(("test", test_id))
        return self._tests[test_id].body

    def wells(self, well_ids: Collection[str]) -> dict[str, Json]:
        self._load_wells(set(well_ids))
        found = {well: self._wells[well].body for well in well_ids if well in self._wells}
        self._asked.update(("well", well) for well in found)
        return found

    def wells_within(self, bbox: Box | None) -> list[Json]:
        where = tables.wells.c.crs == LOCAL if bbox is None else in_box(bbox)
        rows = self._connection.execute(_WELLS.where(where).order_by(tables.wells.c.id)).all()
        self._wells.update((row.id, row) for row in rows)
        self._asked.update(("nearby well", row.id) for row in rows)
        return [row.body for row in rows]

    def readings(self, test_id: str) -> dict[str, StoredReadings]:
        self._load_tests({test_id})
        return self._readings.get(test_id, {})

    def fit_version(self, fit_id: str, version: int | str) -> Version | None:
        asked = (fit_id, version)
        if asked not in self._fits:
            self._fits[asked] = versions.find(self._connection, "fit", fit_id, version)
        self._asked.add(("fit", asked))
        row = self._fits[asked]
        return versions.as_version(row) if row else None

    def _load_tests(self, test_ids: set[str]) -> None:
        tests, series = tables.tests, tables.observations
        for batch in in_batches([test for test in test_ids if test not in self._tests]):
            query = select(tests.c.id, tests.c.body, tests.c.etag).where(tests.c.id.in_(batch))
            for test in self._connection.execute(query):
                self._tests[test.id], self._readings[test.id] = test, {}
            stored = select(series).where(series.c.test_id.in_(batch)).order_by(series.c.well_id)
            for row in self._connection.execute(stored):
                of_test = self._readings.setdefault(row.test_id, {})
                of_test[row.well_id] = StoredReadings(row.digest, row.readings, row.read_as)

    def _load_wells(self, well_ids: set[str]) -> None:
        for batch in in_batches([well for well in well_ids if well not in self._wells]):
            rows = self._connection.execute(_WELLS.where(tables.wells.c.id.in_(batch)))
            self._wells.update((row.id, row) for row in rows)


def _texts(value: Any) -> Iterator[str]:
    if isinstance(value, str):
        yield value
    elif isinstance(value, dict):
        yield from value
        yield from _texts(list(value.values()))
    elif isinstance(value, list | tuple):
        for inner in value:
            yield from _texts(inner)
