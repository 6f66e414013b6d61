"""Large files through a real service: python -m benchmarks.uploads

A logger's record of a Theis test is uploaded over HTTP and fitted with `auto`. Each case has a
service of its own, so that its peak of memory is that case's. It needs Linux, for /proc.
"""

from benchmarks.measure import report  # isort: skip

import re
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np
from scipy.special import exp1

from tests.support.client import Client
from tests.support.deployment import deployed

TRANSMISSIVITY, STORATIVITY, RATE, DISTANCE = 100.0, 1e-4, 500.0, 30.0
START = "2026-03-14T08:00:00"
MILLION = 1_000_000


def _drawdown(seconds: np.ndarray) -> np.ndarray:
    u = DISTANCE**2 * STORATIVITY / (4 * TRANSMISSIVITY * np.maximum(seconds, 1e-9) / 86400)
    noise = np.random.default_rng(6).normal(0, 0.002, seconds.size)
    return RATE / (4 * np.pi * TRANSMISSIVITY) * exp1(u) + noise


def plain_file(count: int) -> bytes:
    seconds = np.arange(1, count + 1)
    rows = map("{},{:.4f}\n".format, seconds.tolist(), _drawdown(seconds).tolist())
    return f"time_s,drawdown_m\n{''.join(rows)}".encode()


def logger_file(count: int) -> bytes:
    """Solinst's layout, with day-first dates, semicolons and decimal commas."""
    seconds = np.arange(count) - 60
    stamps = (np.datetime64(START) + seconds).astype(str).tolist()
    levels = (25 - _drawdown(seconds)).tolist()
    rows = "".join(
        f"{at[8:10]}/{at[5:7]}/{at[:4]};{at[11:]};0;{level:.4f};12.345\n"
        for at, level in zip(stamps, levels, strict=True)
    )
    head = "Serial_number:\n1\nProject ID:\n2\nLEVEL\nUNIT: m\nDate;Time;ms;LEVEL;TEMPERATURE\n"
    return (head + rows.replace(".", ",")).encode()


@contextmanager
def service() -> Iterator[tuple[Client, Callable[[], float]]]:
    """A client, and the service's peak of resident memory so far [MB]."""
    with tempfile.TemporaryDirectory() as folder, deployed(Path(folder), "embedded") as deployment:
        status = Path(f"/proc/{deployment.serve().popen.pid}/status")
        yield (
            deployment.client,
            lambda: int(re.findall(r"VmHWM:\s*(\d+)", status.read_text())[0]) * 1024 / 1e6,
        )


def upload_and_fit(file: bytes) -> tuple[float, float, float]:
    """Seconds to upload, seconds to upload and fit, and the peak of memory."""
    with service() as (client, peak):
        client.add_fit("warm")  # imports are not part of the work
        for well in ("PW", "P"):
            client.ok("PUT", f"/v1/wells/{well}", {})
        pumping = [{"well": "PW", "schedule": [{"start": 0, "rate": RATE}]}]
        observed = [{"well": "P", "distance": DISTANCE}]
        client.ok(
            "PUT", "/v1/tests/t", {"started_at": START, "pumping": pumping, "observed": observed}
        )
        began = time.perf_counter()
        client.ok("PUT", "/v1/tests/t/observations/P", file)
        uploaded = time.perf_counter()
        result = client.run("/v1/fits", {"test": "t"})["result"]
        fitted = time.perf_counter()
        found = result["parameters"]["transmissivity"]["value"]
        if abs(found / TRANSMISSIVITY - 1) > 0.01:
            raise SystemExit(f"The fit gave T = {found}, and not {TRANSMISSIVITY}.")
        return uploaded - began, fitted - began, peak()


def measure_readings(name: str, make: Callable[[int], bytes]) -> None:
    (small_upload, small, _), (upload, both, peak) = (
        upload_and_fit(make(count)) for count in (MILLION // 10, MILLION)
    )
    seconds = f"{both:.1f} s, of which {upload:.1f} s to upload"
    report(f"a million readings, {name}, uploaded and fitted", seconds, "under 10 s", both < 10)
    report("  the service's peak of memory", f"{peak:.0f} MB", "under 500 MB", peak < 500)
    growth = f"{both / small:.1f} times ({upload / small_upload:.1f} for the upload alone)"
    report("  time for ten times the rows", growth, "at most 12", both / small <= 12)


def measure_wells(count: int = 100_000) -> None:
    rows = (
        f"W{n},Pozo {n},{300000 + n % 317 * 100},{6200000 + n // 317 * 100},EPSG:32719,0.1,"
        f"{n % 40},{n % 40 + 12},Owner {n % 1000}\n"
        for n in range(count)
    )
    file = f"id,name,x,y,crs,radius_m,screen_top_m,screen_bottom_m,owner\n{''.join(rows)}".encode()
    with service() as (client, peak):
        began = time.perf_counter()
        created = client.ok("POST", "/v1/wells/import", file)["created"]
        print(f"{created:,} wells imported from CSV: {time.perf_counter() - began:.1f} s")
        for form in ("csv", "xlsx", "geojson"):
            began = time.perf_counter()
            client.get(f"/v1/wells.{form}").raise_for_status()
            print(f"  exported as {form}: {time.perf_counter() - began:.1f} s")
        print(f"  the service's peak of memory: {peak():.0f} MB")


if __name__ == "__main__":
    measure_readings("in two columns", plain_file)
    measure_readings("as a logger exports them", logger_file)
    measure_wells()
