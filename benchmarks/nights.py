"""A quiet night's re-analysis over 10,000 and 100,000 fits, on PostgreSQL and Redis.

Each fit has its own test, two wells and readings. They are copies of one fit, made in SQL, each
with its own true fingerprint.
"""

import time

from sqlalchemy import bindparam, select

from aforo.analyses.catalogue import KINDS
from aforo_store import tables
from aforo_store.aquifer_tests import TESTS
from aforo_store.database import Database
from aforo_store.registry import SqlRegistry
from aforo_store.wells import WELLS
from benchmarks.measure import report
from benchmarks.service import describe_memory, service

BATCH = 2000


def copy_fit(database: Database, numbers: range) -> None:
    with database.write() as connection:
        well, series, fit = (
            connection.execute(select(table).limit(1)).mappings().one()
            for table in (tables.wells, tables.observations, tables.analyses)
        )
        schedule = TESTS.get(connection, "t").body["pumping"][0]["schedule"]
        rows: dict[str, list] = {name: [] for name in ("wells", "tests", "observations")}
        for number in numbers:
            name, pumped, observed = f"t{number}", f"t{number}-PW", f"t{number}-P"
            rows["wells"] += [WELLS.row_of(well["body"] | {"id": w}) for w in (pumped, observed)]
            test = {
                "id": name,
                "pumping": [{"well": pumped, "schedule": schedule}],
                "observed": [{"well": observed, "distance": 30.0}],
            }
            rows["tests"].append(TESTS.row_of(test))
            rows["observations"].append({**series, "test_id": name, "well_id": observed})
        for table, listed in rows.items():
            connection.execute(tables.metadata.tables[table].insert(), listed)

        registry = SqlRegistry(connection)
        fits = [
            {"seq": 10 + number, "kind": "fit", "id": f"t{number}", "latest": 1}
            | {"request": fit["request"] | {"test": f"t{number}"}}
            for number in numbers
        ]
        stored = connection.execute(tables.analyses.insert().returning(tables.analyses), fits).all()
        uses = [{"analysis": copy.seq, "test_id": copy.id} for copy in stored]
        connection.execute(tables.analysis_uses.insert(), uses)
        registry.prefetch(stored)
        fingerprints = [
            {
                "of": copy.seq,
                "fingerprint": registry.current_fingerprint(KINDS["fit"], copy.request),
            }
            for copy in stored
        ]
        connection.execute(tables.analyses.update().filter_by(seq=bindparam("of")), fingerprints)


def main() -> None:
    with service() as (deployment, database):
        deployment.start("worker", "--concurrency", "2")
        deployment.client.add_fit()
        seconds, stored = {}, 1
        for count in (10_000, 100_000):
            for first in range(stored, count, BATCH):
                copy_fit(database, range(first, min(first + BATCH, count)))
            stored = count
            with database.write() as connection:
                connection.exec_driver_sql("ANALYZE")
            times = []
            for _ in range(2):
                began = time.perf_counter()
                night = deployment.client.reanalyse()
                times.append(time.perf_counter() - began)
                if night["unchanged"] != count:
                    raise SystemExit(f"The night was not quiet: {night}")
            seconds[count] = min(times)
        small, large = seconds.values()
        report("quiet night, 10,000 fits", f"{small:.2f} s", "under 10 s", small < 10)
        measured = f"{large:.1f} s, {large / small:.1f} times as long"
        report("quiet night, 100,000 fits", measured, "12 times at most", large <= 12 * small)
        print(describe_memory(deployment))


if __name__ == "__main__":
    main()
