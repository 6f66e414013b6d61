"""Real databases and brokers for tests and benchmarks.

PostgreSQL is the one at TEST_POSTGRES_URL, or else on this machine; each use gets a database of
its own there. Redis is started anew, since tests freeze, wipe and kill it.
"""

import os
import secrets
import signal
import socket
import subprocess
import time
from contextlib import contextmanager
from functools import cache

import psycopg
from redis import Redis, RedisError
from sqlalchemy import make_url

from tests.support.outside import program, require

POSTGRES_URL = os.environ.get("TEST_POSTGRES_URL", "postgresql://postgres@127.0.0.1:5432/postgres")


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


def eventually(condition, seconds=60, what="the condition"):
    """The first true value of `condition()`."""
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, f"waited {seconds} s in vain for {what}"
        time.sleep(0.05)
    return value


def administer(statement, *parameters):
    with psycopg.connect(POSTGRES_URL, autocommit=True, connect_timeout=3) as connection:
        connection.execute(statement, parameters or None)


@cache
def _postgres_answers():
    try:
        administer("SELECT 1")
    except psycopg.OperationalError:
        return False
    return True


@contextmanager
def new_postgres():
    """The URL of a new, empty database."""
    require(_postgres_answers(), "PostgreSQL")
    name = f"aforo_test_{secrets.token_hex(6)}"
    administer(f"CREATE DATABASE {name} ENCODING 'UTF8' TEMPLATE template0")
    try:
        yield make_url(POSTGRES_URL).set(database=name).render_as_string(hide_password=False)
    finally:
        administer(f"DROP DATABASE {name} WITH (FORCE)")


class RedisServer:
    def __init__(self):
        self._port = free_port()
        self.url = f"redis://127.0.0.1:{self._port}/0"
        self._process = None

    def start(self):
        options = ["--port", str(self._port), "--bind", "127.0.0.1", "--save", ""]
        self._process = subprocess.Popen(
            [program("redis-server"), *options], stdout=subprocess.DEVNULL
        )
        eventually(self._answers, what="Redis")

    def _answers(self):
        try:
            return self.client().ping()
        except RedisError:
            return False

    def client(self):
        return Redis.from_url(self.url, retry=None)

    def kill(self):
        self._process.kill()
        self._process.wait()

    def freeze(self):
        self._process.send_signal(signal.SIGSTOP)

    def thaw(self):
        self._process.send_signal(signal.SIGCONT)


@contextmanager
def new_redis():
    server = RedisServer()
    server.start()
    try:
        yield server
    finally:
        server.kill()
