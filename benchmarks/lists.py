"""Lists and bounding-box queries over 100,000 wells, through HTTP, on PostgreSQL."""

import time
from collections.abc import Callable

import numpy as np

from aforo_store import tables
from aforo_store.wells import WELLS
from benchmarks.measure import report
from benchmarks.service import describe_memory, service

COUNT, REQUESTS = 100_000, 300
random = np.random.default_rng(1)


def box() -> str:
    """From a hundredth of a degree to most of the 10° square that holds the wells."""
    side = 10 ** random.uniform(-2, 0.9)
    west, south = random.uniform(0, 10 - side, 2)
    return f"{west},{south},{west + side},{south + side}"


QUERIES: dict[str, Callable[[], str]] = {
    "a page of wells": lambda: f"/v1/wells?after=w{random.integers(COUNT):06}",
    "wells in a box": lambda: f"/v1/wells?bbox={box()}",
    "wells by name": lambda: f"/v1/wells?q=pozo+{random.integers(COUNT)}",
    "OGC wells in a box": lambda: f"/ogc/collections/wells/items?limit=100&bbox={box()}",
}


def main() -> None:
    with service() as (deployment, database):
        wells = (
            {"id": f"w{number:06}", "name": f"Pozo {number}", "x": x, "y": y, "crs": "EPSG:4326"}
            for number, (x, y) in enumerate(random.uniform(0, 10, (COUNT, 2)).tolist())
        )
        with database.write() as connection:
            connection.execute(tables.wells.insert(), [WELLS.row_of(well) for well in wells])
            connection.exec_driver_sql("ANALYZE")
        for name, query in QUERIES.items():
            times = []
            for _ in range(REQUESTS):
                path, began = query(), time.perf_counter()
                deployment.client.read(path)
                times.append(1000 * (time.perf_counter() - began))
            slow = np.percentile(times, 95)
            measured = f"median {np.median(times):.1f} ms, 95th percentile {slow:.1f} ms"
            report(name, measured, "under 50 ms", slow < 50)
        print(describe_memory(deployment))


if __name__ == "__main__":
    main()
