"""Real processes on PostgreSQL and Redis, and what goes wrong with them.

Every accepted job must end within a minute of recovery, with one version or a clear failure.
"""

import json
import os
import signal
import sys
import time

import psycopg
import pytest
from sqlalchemy import make_url

from aforo_store.queue import WORK_TASK, make_celery
from aforo_store.settings import Settings
from tests.support.backends import administer, eventually
from tests.support.client import forecast, theis_csv
from tests.support.deployment import deployed

TROUBLED = (sys.executable, "-m", "tests.services.worker.troubled")


class Site:
    def __init__(self, deployment):
        self.deployment, self.client, self.redis = deployment, deployment.client, deployment.redis

    def start(self):
        if self.redis:
            self.api = self.deployment.start("api", "--processes", "1")
            self.start_worker()
        else:
            self.worker = self.deployment.serve(program=TROUBLED)
        self.deployment.wait_until("/readyz")
        return self

    def start_worker(self):
        self.worker = self.deployment.start("worker", "--concurrency", "2", program=TROUBLED)

    def trouble(self, what):
        draft = self.deployment.folder / "draft"
        draft.write_text(what)
        draft.rename(self.deployment.folder / "trouble")

    def started(self):
        """The process of each run that has begun."""
        file = self.deployment.folder / "started"
        return [int(line) for line in file.read_text().split()] if file.exists() else []

    def held_job(self, path="/v1/forecasts", body=None):
        """A job in mid-run."""
        self.trouble("hold")
        before = len(self.started())
        job = self.client.start(path, forecast(id="f") if body is None else body)
        eventually(lambda: len(self.started()) > before, what="the job to start")
        return job

    def assert_one_version(self, job):
        self.trouble("")
        ended = self.client.wait(job)
        assert ended["status"] == "successful", ended
        assert len(self.client.read(f"{ended['analysis']}/versions")["items"]) == 1
        return ended

    @property
    def database_name(self):
        return make_url(self.deployment.environment["AFORO_DATABASE_URL"]).database

    def drop_connections(self):
        statement = "SELECT pg_terminate_backend(pid) FROM pg_stat_activity WHERE datname = %s"
        administer(statement, self.database_name)


@pytest.fixture
def site(tmp_path):
    with deployed(tmp_path, "postgresql") as deployment:
        yield Site(deployment).start()


@pytest.fixture
def settings():
    return {}


@pytest.fixture(params=["embedded", "postgresql"])
def either(request, tmp_path, settings):
    with deployed(tmp_path, request.param, **settings) as deployment:
        yield Site(deployment).start()


def test_a_killed_workers_job_goes_to_another(site):
    job = site.held_job()
    site.worker.kill()
    site.trouble("")
    site.start_worker()
    assert site.assert_one_version(job)["attempts"] == 2


def test_a_killed_api_loses_no_job(site):
    job = site.held_job()
    site.api.kill()
    site.deployment.start("api")
    site.deployment.wait_until("/readyz")
    assert site.assert_one_version(job)["attempts"] == 1


def test_jobs_survive_the_killing_of_everything(either):
    jobs = [either.held_job(), *(either.client.start("/v1/forecasts", forecast()) for _ in "abc")]
    either.deployment.kill_all()
    either.trouble("")
    if either.redis:
        either.redis.kill()
        either.redis.start()
    either.start()
    for job in jobs:
        either.assert_one_version(job)


@pytest.mark.parametrize(("fault", "recovery"), [("kill", "start"), ("freeze", "thaw")])
def test_without_redis_a_job_is_accepted_at_once_and_runs_later(site, fault, recovery):
    site.deployment.start("beat")
    site.client.run("/v1/forecasts", forecast())
    getattr(site.redis, fault)()
    began = time.monotonic()
    job = site.client.start("/v1/forecasts", forecast())
    assert time.monotonic() - began < 3
    assert site.client.get("/readyz").status_code == 503
    time.sleep(5)
    getattr(site.redis, recovery)()
    site.assert_one_version(job)


def test_wiping_redis_loses_no_job(site):
    site.worker.stop()
    job = site.client.start("/v1/forecasts", forecast())
    eventually(lambda: site.redis.client().llen("aforo"), what="the wake-up")
    site.redis.client().flushall()
    site.start_worker()
    site.assert_one_version(job)
    site.redis.client().flushall()
    site.assert_one_version(site.client.start("/v1/forecasts", forecast()))


def test_a_message_delivered_twice_runs_its_job_once(site):
    job = site.held_job()
    with make_celery(Settings("", broker_url=site.redis.url)) as celery:
        for _ in range(5):
            celery.send_task(WORK_TASK)
    eventually(lambda: not site.redis.client().llen("aforo"), what="the messages to be taken")
    site.assert_one_version(job)
    assert len(site.started()) == 1


def test_a_dropped_connection_loses_no_job(site):
    job = site.held_job()
    site.drop_connections()
    site.assert_one_version(job)


def test_with_the_database_down_the_reply_is_503_and_jobs_end_afterwards(site):
    job = site.held_job()
    administer(f"ALTER DATABASE {site.database_name} ALLOW_CONNECTIONS false")
    site.drop_connections()
    site.trouble("")
    for reply in (site.client.post("/v1/forecasts", forecast()), site.client.get("/readyz")):
        assert (reply.status_code, reply.json()["status"]) == (503, 503)
    assert site.client.get("/healthz").status_code == 200
    eventually(lambda: "does not answer" in site.worker.output, what="the worker to notice")
    administer(f"ALTER DATABASE {site.database_name} ALLOW_CONNECTIONS true")
    site.assert_one_version(job)


def test_two_runs_at_once_make_one_version(site):
    first, second = site.held_job(), site.held_job("/v1/forecasts/f/runs", {})
    assert site.assert_one_version(first)["version"] == site.assert_one_version(second)["version"]


def test_a_fit_keeps_the_readings_that_it_started_with(site):
    site.client.add_test()
    job = site.held_job("/v1/fits", {"id": "t", "test": "t", "method": "theis"})
    site.client.set_readings("t", theis_csv(transmissivity=200))
    result = site.client.read(site.assert_one_version(job)["version"])["result"]
    assert result["parameters"]["transmissivity"]["value"] == pytest.approx(100, rel=1e-3)
    assert site.client.read("/v1/fits/t")["stale"] is True


def test_a_slow_run_on_old_readings_never_follows_a_run_on_new_ones(site):
    site.client.add_test()
    slow = site.held_job("/v1/fits", {"id": "t", "test": "t", "method": "theis"})
    [process] = site.started()
    os.kill(process, signal.SIGSTOP)
    site.trouble("")
    site.client.set_readings("t", theis_csv(transmissivity=200))
    newer = site.client.run("/v1/fits/t/runs")
    os.kill(process, signal.SIGCONT)
    assert site.client.read(site.assert_one_version(slow)["version"]) == newer


def test_a_job_that_kills_its_worker_fails_after_three_attempts(site):
    site.trouble("die")
    ended = site.client.wait(site.client.start("/v1/forecasts", forecast()))
    assert (ended["status"], ended["attempts"], len(site.started())) == ("failed", 3, 3)
    assert "interrupted 3 times" in ended["error"]["detail"]
    site.trouble("")
    site.assert_one_version(site.client.start(f"{ended['analysis']}/runs"))


@pytest.mark.parametrize("settings", [{"job_timeout": 5}], ids=["5 s"])
def test_jobs_that_hang_fail_and_give_their_slots_back(either):
    either.trouble("hang")
    for job in [either.client.start("/v1/forecasts", forecast()) for _ in range(2)]:
        assert "AFORO_JOB_TIMEOUT" in either.client.wait(job)["error"]["detail"]
    either.trouble("")
    either.assert_one_version(either.client.start("/v1/forecasts", forecast()))


def test_a_running_job_shows_progress_and_can_be_cancelled(site):
    job = site.held_job()
    eventually(lambda: site.client.read(job)["progress"] == 0.5, what="progress")
    assert site.client.ok("DELETE", job)["status"] == "dismissed"
    eventually(lambda: "was stopped" in site.worker.output, what="the job to stop")
    assert site.client.read("/v1/forecasts/f")["latest"] is None


def test_a_worker_told_to_stop_hands_a_long_job_back(site):
    job = site.held_job()
    assert site.worker.stop() == site.api.stop() == 0
    site.trouble("")
    outputs = site.worker.output + site.api.output
    site.start()
    assert site.assert_one_version(job)["attempts"] == 1

    lines = [json.loads(line) for line in outputs.splitlines()]
    assert any(job.endswith(line.get("job_id", "-")) for line in lines)
    assert any(line.get("request_id") and line.get("status") == 202 for line in lines)
    assert site.client.key not in outputs


def test_beat_catches_up_on_a_night_that_was_missed(site):
    site.client.add_fit()
    site.client.set_readings("t", theis_csv(transmissivity=200))
    with psycopg.connect(site.deployment.environment["AFORO_DATABASE_URL"]) as connection:
        connection.execute("UPDATE tests SET created_at = created_at - interval '2 days'")
    beats = [site.deployment.start("beat") for _ in range(2)]
    eventually(lambda: site.client.read("/v1/fits/t")["latest"] == 2, what="the night's version")
    [night] = site.client.read("/v1/reanalyses")["items"]
    assert night["created_by"] == "schedule"
    assert [beat.stop() for beat in beats] == [0, 0]
