"""Aforo as real processes, and a client of it over HTTP."""

import os
import signal
import subprocess
import sys
from contextlib import ExitStack, contextmanager, suppress
from urllib.parse import urljoin

import requests

from tests.support.backends import eventually, free_port, new_postgres, new_redis
from tests.support.client import KEY, Client
from tests.support.outside import ROOT

AFORO = (sys.executable, "-m", "aforo_cli")


def clean_environment():
    return {name: value for name, value in os.environ.items() if not name.startswith("AFORO_")}


class HttpClient(Client):
    def __init__(self, url, key=KEY):
        self.url, self.key = url, key
        self._session = requests.Session()
        self._session.trust_env = False

    def _send(self, method, path, **options):
        return self._session.request(method, urljoin(self.url, path), timeout=120, **options)


class Process:
    def __init__(self, command, environment, log):
        self._log = log
        with log.open("ab") as output:
            self.popen = subprocess.Popen(
                command,
                env=environment,
                cwd=log.parent,
                stdout=output,
                stderr=output,
                start_new_session=True,
            )

    @property
    def output(self):
        return self._log.read_text()

    def kill(self):
        """kill -9, with its children."""
        with suppress(ProcessLookupError):
            os.killpg(self.popen.pid, signal.SIGKILL)
        self.popen.wait()

    def stop(self, number=signal.SIGTERM):
        self.popen.send_signal(number)
        return self.popen.wait(40)


class Deployment:
    """Starts processes that share settings, and kills what is left of them at the end."""

    def __init__(self, folder, redis=None, **settings):
        self.folder, self.redis, self.port = folder, redis, free_port()
        self.url = f"http://127.0.0.1:{self.port}"
        self.key = KEY
        self.client = HttpClient(self.url)
        settings = {"admin_key": KEY, "data": folder / "data"} | settings
        self.environment = clean_environment() | {
            "PYTHONPATH": str(ROOT),
            **{f"AFORO_{name.upper()}": str(value) for name, value in settings.items()},
        }
        self.processes = []

    def start(self, *arguments, program=AFORO):
        if arguments[0] in ("api", "serve"):
            arguments += ("--port", str(self.port))
        log = self.folder / f"{len(self.processes)}-{arguments[0]}.log"
        self.processes.append(Process([*program, *arguments], self.environment, log))
        return self.processes[-1]

    def run(self, *arguments, program=AFORO):
        return subprocess.run(
            [*program, *map(str, arguments)],
            env=self.environment,
            cwd=self.folder,
            capture_output=True,
            text=True,
            timeout=300,
        )

    def serve(self, *arguments, program=AFORO):
        process = self.start("serve", *arguments, program=program)
        eventually(lambda: "is serving" in process.output or process.popen.poll(), 120, "serve")
        assert process.popen.poll() is None, process.output
        self.wait_until("/readyz")
        return process

    def wait_until(self, probe):
        def answers():
            with suppress(requests.ConnectionError):
                return self.client.get(probe).status_code == 200

        eventually(answers, 120, probe)

    def kill_all(self):
        for process in self.processes:
            if process.popen.returncode is None:
                process.kill()


@contextmanager
def deployed(folder, backend, **settings):
    """`backend` is `embedded`, or `postgresql`, which comes with Redis."""
    with ExitStack() as stack:
        redis = None
        if backend == "postgresql":
            redis = stack.enter_context(new_redis())
            settings |= {"database_url": stack.enter_context(new_postgres())}
            settings |= {"broker_url": redis.url}
        deployment = Deployment(folder, redis, **settings)
        stack.callback(deployment.kill_all)
        yield deployment
