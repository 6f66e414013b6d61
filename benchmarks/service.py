"""What the benchmarks of the running service share: real processes, and data to fill them with."""

import tempfile
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from aforo_store.database import Database
from tests.support.deployment import Deployment, Process, deployed


@contextmanager
def service(**settings: object) -> Iterator[tuple[Deployment, Database]]:
    """New PostgreSQL and Redis behind an API, with no worker yet."""
    with (
        tempfile.TemporaryDirectory() as folder,
        deployed(Path(folder), "postgresql", **settings) as deployment,
        closing(Database(deployment.environment["AFORO_DATABASE_URL"])) as database,
    ):
        deployment.start("api")
        deployment.wait_until("/healthz")
        yield deployment, database


def peak_megabytes(process: Process) -> float:
    """The most memory that any one process of a command has held. Linux only."""
    pid = process.popen.pid
    children = (f.read_text() for f in Path(f"/proc/{pid}/task").glob("*/children"))
    statuses = (Path(f"/proc/{p}/status").read_text() for p in (pid, *" ".join(children).split()))
    return max(int(status.split("VmHWM:")[1].split()[0]) for status in statuses) / 1024


def describe_memory(deployment: Deployment) -> str:
    running = [process for process in deployment.processes if process.popen.poll() is None]
    peaks = (f"{process.popen.args[3]} {peak_megabytes(process):.0f} MB" for process in running)
    return f"        peak memory of one process: {', '.join(peaks)}"
