"""Dalem fits a second, from POST to stored version, beside warm TTim's fits in memory.

The clients, the API, PostgreSQL, Redis and the workers all share this machine's cores.
"""

import json
import time
from concurrent.futures import ThreadPoolExecutor

from benchmarks.measure import best_time, report  # isort: skip

from sqlalchemy import func, select

from aforo_store import ledger, tables, workers
from aforo_store.database import Database
from benchmarks.fit_speed import ttim_fit
from benchmarks.service import describe_memory, service
from tests.support.backends import eventually
from tests.support.client import Client
from tests.support.deployment import Deployment, HttpClient
from tests.support.outside import SHARED

FITS, CLIENTS = 600, 4
REQUEST = {"test": "dalem", "method": "hantush_jacob"}


def store_dalem(client: Client) -> None:
    folder = SHARED / "field" / "dalem"
    case = json.loads((folder / "case.json").read_text())
    for well in case["wells"]:
        client.ok("POST", "/v1/wells", well)
    client.ok("POST", "/v1/tests", case["test"] | {"id": "dalem"})
    for file in folder.glob("*.csv"):
        client.ok("PUT", f"/v1/tests/dalem/observations/{file.stem}", file.read_bytes())


def post_fits(deployment: Deployment, count: int) -> None:
    def post(client: Client) -> None:
        for _ in range(count // CLIENTS):
            client.start("/v1/fits", REQUEST)

    with ThreadPoolExecutor(CLIENTS) as pool:
        list(pool.map(post, [HttpClient(deployment.url) for _ in range(CLIENTS)]))


def count(database: Database, query) -> int:
    with database.read() as connection:
        return connection.scalar(select(func.count()).select_from(query.subquery()))


def fits_a_second(deployment: Deployment, database: Database, fits: int = FITS) -> float:
    before, began = count(database, select(tables.versions.c.seq)), time.perf_counter()
    post_fits(deployment, fits)
    unfinished = select(tables.jobs.c.seq).where(tables.jobs.c.status.in_(ledger.OPEN))
    eventually(lambda: not count(database, unfinished), 600)
    seconds = time.perf_counter() - began
    return (count(database, select(tables.versions.c.seq)) - before) / seconds


def main() -> None:
    peer = 1 / best_time(ttim_fit("dalem", leaky=True))
    with service() as (deployment, database):

        def answering() -> int:
            with database.read() as connection:
                return workers.answering(connection)

        store_dalem(deployment.client)
        rates = []
        for started in (1, 2):
            deployment.start("worker", "--concurrency", "1")
            eventually(lambda: answering() == started)  # noqa: B023
            fits_a_second(deployment, database, 40)  # warms every process
            rates.append(fits_a_second(deployment, database))
        one, two = rates
        measured = f"{two:.0f} against TTim's {peer:.1f}, {two / peer:.1f} times as many"
        report("Dalem fits a second, two workers", measured, "4 times", two >= 4 * peer)
        print(f"        one worker makes {one:.0f}; the second adds {two / one - 1:.0%}")
        print(describe_memory(deployment))


if __name__ == "__main__":
    main()
