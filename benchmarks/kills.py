"""1,000 jobs while workers, their children, the API and Redis are killed at random."""

import os
import random
import signal
import threading
import time
from collections import Counter
from contextlib import suppress
from pathlib import Path

import requests
from sqlalchemy import func, select

from aforo_store import ledger, tables
from benchmarks.measure import report
from benchmarks.service import describe_memory, service
from tests.support.backends import eventually
from tests.support.deployment import Deployment

JOBS = 1000
REQUEST = {"test": "t", "method": "boulton"}  # slow enough for kills to land in mid-job


def keep_killing(deployment: Deployment, kills: Counter[str], enough: threading.Event) -> None:
    chance = random.Random(1)
    api = deployment.processes[0]
    workers = [deployment.start("worker", "--concurrency", "2") for _ in range(2)]
    while not enough.wait(chance.uniform(1, 3)):
        [victim] = chance.choices(["worker", "child", "api", "redis"], [3, 4, 1, 1])
        which = chance.randrange(2)
        if victim == "worker":
            workers[which].kill()
            workers[which] = deployment.start("worker", "--concurrency", "2")
        elif victim == "child":
            pid = workers[which].popen.pid
            if not (children := Path(f"/proc/{pid}/task/{pid}/children").read_text().split()):
                continue
            os.kill(int(chance.choice(children)), signal.SIGKILL)
        elif victim == "api":
            api.kill()
            api = deployment.start("api")
        else:
            deployment.redis.kill()
            deployment.redis.start()
        kills[victim] += 1


def post(deployment: Deployment, number: int) -> None:
    """As a portal would: again, under the same key, until there is an answer."""

    def is_accepted() -> bool:
        with suppress(requests.RequestException):
            key = {"Idempotency-Key": str(number)}
            return deployment.client.post("/v1/fits", REQUEST, headers=key).status_code == 202
        return False

    eventually(is_accepted, 120)


def main() -> None:
    with service() as (deployment, database):

        def column(query):
            with database.read() as connection:
                return connection.scalars(query).all()

        deployment.client.add_test()
        jobs, kills, enough = tables.jobs.c, Counter[str](), threading.Event()
        killer = threading.Thread(target=keep_killing, args=(deployment, kills, enough))
        killer.start()
        try:
            for number in range(JOBS):
                post(deployment, number)
            eventually(lambda: not column(select(jobs.id).filter_by(status=ledger.ACCEPTED)), 900)
        finally:
            enough.set()
            killer.join()
        calm = time.perf_counter()
        eventually(lambda: not column(select(jobs.id).where(jobs.status.in_(ledger.OPEN))), 120)
        recovery = time.perf_counter() - calm

        statuses = Counter(column(select(jobs.status)))
        interrupted = len(column(select(jobs.id).where(jobs.attempts > 1)))
        versions = column(select(func.count(tables.versions.c.seq)).group_by("analysis"))
        lost = JOBS - len(versions) - statuses[ledger.FAILED]
        doubled = sum(versions) - len(versions) + statuses.total() - JOBS
        print(f"        kills: {dict(kills)}; {interrupted} jobs interrupted; {dict(statuses)}")
        measured = f"{lost} lost, {doubled} doubled, all ended {recovery:.0f} s after the last kill"
        report("1,000 jobs under kills", measured, "none, none", lost == doubled == 0)
        print(describe_memory(deployment))


if __name__ == "__main__":
    main()
