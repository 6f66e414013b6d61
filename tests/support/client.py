"""A client of the API, in this process or over HTTP, and a made-up test to use it on."""

import json
from dataclasses import replace
from functools import partialmethod

import numpy as np
from scipy.special import exp1
from werkzeug.test import TestResponse

from aforo_api.app import create_app
from aforo_store import workers
from aforo_store.settings import Settings
from aforo_worker.runner import Runner

KEY = "the-admin-key-of-these-tests"


def theis_csv(transmissivity=100.0, storativity=1e-4, rate=500.0, distance=30.0, count=30):
    """Readings to the millimetre."""
    minutes = np.geomspace(1, 1440, count).round(2)
    u = distance**2 * storativity / (4 * transmissivity * minutes / 1440)
    drawdown = rate / (4 * np.pi * transmissivity) * exp1(u)
    rows = (f"{time},{level:.3f}\n" for time, level in zip(minutes, drawdown, strict=True))
    return ("time_min,drawdown_m\n" + "".join(rows)).encode()


def scenario(**fields):
    """T = 100, S = 1e-4, Q = 500 at the origin, after a day."""
    return {
        "aquifer": {"model": "theis", "transmissivity": 100, "storativity": 1e-4},
        "crs": "local",
        "wells": [
            {"name": "new", "x": 0, "y": 0, "radius": 0.1, "schedule": [{"start": 0, "rate": 500}]}
        ],
        "times": [1],
    } | fields


def forecast(**fields):
    return scenario(points=[{"name": "farm", "x": 30, "y": 0}]) | fields


class Client:
    """Replies have `status_code`, `headers`, `content`, `text` and `json()`."""

    key = KEY

    def send(self, method, path, body=None, *, headers=None, key=..., **options):
        """A `body` of bytes goes as it is, and any other as JSON. `key=None` sends no key."""
        key = self.key if key is ... else key
        headers = ({"Authorization": f"Bearer {key}"} if key else {}) | (headers or {})
        if body is not None:
            options["data" if isinstance(body, bytes) else "json"] = body
        return self._send(method, path, headers=headers, **options)

    get = partialmethod(send, "GET")
    post = partialmethod(send, "POST")
    put = partialmethod(send, "PUT")
    delete = partialmethod(send, "DELETE")

    def ok(self, method, path, body=None, **options):
        """The JSON of a reply that must be a success."""
        reply = self.send(method, path, body, **options)
        assert reply.status_code < 300, f"{method} {path}: {reply.status_code} {reply.text}"
        return reply.json() if reply.content else None

    read = partialmethod(ok, "GET")

    def wait(self, location):
        """A job or a re-analysis, once it has ended."""
        return self.read(location, headers={"Prefer": "wait=60"})

    def start(self, path, body=None, method="POST"):
        """Where to follow a job or a re-analysis."""
        reply = self.send(method, path, body)
        assert reply.status_code == 202, reply.text
        return reply.headers["Location"]

    def run(self, path, body=None, method="POST"):
        """Run an analysis, and return its version."""
        job = self.wait(self.start(path, body, method))
        assert job["status"] == "successful", job
        return self.read(job["version"])

    def reanalyse(self, **body):
        return self.wait(self.start("/v1/reanalyses", body))

    def add_test(self, name="t", readings=None):
        """The test `name`, pumped at `name-PW` and observed 30 m away at `name-P`."""
        for well, x in ((f"{name}-PW", 500000), (f"{name}-P", 500030)):
            self.ok("PUT", f"/v1/wells/{well}", {"x": x, "y": 6300000, "crs": "EPSG:32719"})
        test = {
            "pumping": [{"well": f"{name}-PW", "schedule": [{"start": 0, "rate": 500}]}],
            "observed": [{"well": f"{name}-P", "distance": 30}],
        }
        self.ok("PUT", f"/v1/tests/{name}", test)
        self.set_readings(name, readings or theis_csv())

    def set_readings(self, name, readings):
        self.ok("PUT", f"/v1/tests/{name}/observations/{name}-P", readings)

    def add_fit(self, name="t", **request):
        """A new test and its fit, both called `name`. Returns the version."""
        self.add_test(name)
        return self.run("/v1/fits", {"id": name, "test": name, "method": "theis"} | request)


class _Reply(TestResponse):
    content = property(TestResponse.get_data)

    def json(self):
        return json.loads(self.content)


class LocalClient(Client):
    """The application in this process. Jobs run as they are posted, unless `paused`."""

    def __init__(self, database, **settings):
        self.database, self.paused = database, False
        self.settings = replace(Settings("", admin_key=KEY), **settings)
        self.app = create_app(self.settings, database, lambda: self.paused or self.work())
        self._flask = self.app.test_client()
        self._flask.response_wrapper = _Reply

    def configured(self, **settings):
        """The same database behind other settings."""
        return LocalClient(self.database, **settings)

    def work(self):
        with self.database.write() as connection:
            workers.sign(connection, "here")
        timeout = self.settings.job_timeout
        Runner(self.database, "here", 1, timeout, lambda count: None, lambda: None).work()

    def _send(self, method, path, params=None, **options):
        return self._flask.open(path, method=method, query_string=params, **options)
