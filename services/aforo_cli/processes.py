"""aforo serve, api, worker and beat"""

import os
import signal
import sys
import threading
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, NoReturn

import click

from aforo_cli.opening import data_option, opened, read_settings
from aforo_store.settings import Settings

if TYPE_CHECKING:
    from aforo_store.database import Database

_host_option = click.option(
    "--host", default="127.0.0.1", show_default=True, help="0.0.0.0 lets other machines in."
)
_port_option = click.option(
    "--port", type=click.IntRange(0, 65535), default=8000, show_default=True
)
_EMBEDDED_SLOTS = 2  # so that a long map does not hold up a fit


@click.command()
@_port_option
@_host_option
@data_option
@click.option("--demo", is_flag=True, help="Load a textbook test and a well field, and run them.")
def serve(port: int, host: str, data: Path | None, demo: bool) -> None:
    """Run the API, a worker and the scheduler together."""
    import logging

    from aforo_api.app import create_app
    from aforo_cli import demonstration, servers
    from aforo_store import logs
    from aforo_worker import schedule
    from aforo_worker.worker import Worker

    settings = read_settings(data)
    logs.configure(logging.WARNING if demo else logging.INFO)
    stop = _stop_request()
    with opened(settings, upgrade=True) as database:
        work = Worker(settings, database, _EMBEDDED_SLOTS)
        app = create_app(settings, database, work.wake)
        with servers.in_background(app, host, port) as port, work.in_threads():
            schedule.start(settings, database)
            if demo:
                demonstration.run(database, work.wake, stop)
            _show_first_key(settings, database)
            url = settings.public_url or f"http://{servers.address(host, port)}"
            if demo:
                _show_sign_in_link(settings, database, url)
            click.echo(f"Aforo is serving at {url}, with its API at {url}/docs. Ctrl-C stops it.")
            _wait_for(stop)
    _exit_at_once()


@click.command()
@_port_option
@_host_option
@data_option
@click.option("--processes", type=click.IntRange(1, 64), default=2, show_default=True)
def api(port: int, host: str, data: Path | None, processes: int) -> None:
    """Run the API alone."""
    from aforo_api.app import create_app
    from aforo_cli import servers
    from aforo_store import logs
    from aforo_store.queue import Waker, make_celery

    settings = read_settings(data)
    logs.configure()
    with opened(settings) as database:
        _show_first_key(settings, database)
        # An embedded broker reaches no other process. Workers then find their jobs by looking.
        wake = (lambda: None) if settings.broker_is_embedded else Waker(make_celery(settings))
        app = create_app(settings, database, wake)
        if hasattr(os, "fork"):
            servers.run_gunicorn(app, database, host, port, processes)
        else:
            with servers.in_background(app, host, port):
                _wait_for(_stop_request())


@click.command()
@data_option
@click.option(
    "--concurrency",
    type=click.IntRange(1, 256),
    help="How many jobs to run at once. [default: the number of cores, up to 8]",
)
@click.option("--check", is_flag=True, help="Only tell whether a worker on this host answers.")
def worker(data: Path | None, concurrency: int | None, check: bool) -> None:
    """Run a worker alone."""
    settings = read_settings(data)
    if check:
        _check_worker(settings)
        return

    from aforo_store import logs
    from aforo_worker.worker import Worker

    logs.configure()
    with opened(settings) as database:
        work = Worker(settings, database, concurrency or min(_cores(), 8))
        stop = _stop_request()
        if work.can_fork:
            work.run_in_processes(stop)
            return
        with work.in_threads():
            _wait_for(stop)
    _exit_at_once()


@click.command()
@data_option
def beat(data: Path | None) -> None:
    """Run the scheduler alone, which starts the nightly re-analysis."""
    from aforo_store import logs
    from aforo_worker import schedule

    settings = read_settings(data)
    logs.configure()
    stop = _stop_request()
    with opened(settings) as database:
        schedule.start(settings, database)
        _wait_for(stop)


def _check_worker(settings: Settings) -> None:
    from aforo_store import workers

    with opened(settings) as database, database.read() as connection:
        if not workers.answering(connection, on_this_host=True):
            raise click.ClickException("No worker on this host answers.")


def _cores() -> int:
    with suppress(AttributeError):  # only Linux says which cores a process may use
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def _show_first_key(settings: Settings, database: "Database") -> None:
    from aforo_store import keys

    with database.write() as connection:
        secret = keys.create_first(connection, settings)
    if secret:
        click.echo(f"Your admin key, shown only this once: {secret}")


def _show_sign_in_link(settings: Settings, database: "Database", url: str) -> None:
    from aforo_store import sessions

    with database.write() as connection:
        secret = sessions.admin_link(connection, settings)
    if secret:
        click.echo(f"Open the workbench, signed in: {url}/sign-in?link={secret}")


def _stop_request() -> threading.Event:
    """Is set by Ctrl-C or SIGTERM."""
    stop = threading.Event()
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: stop.set())
    return stop


def _wait_for(stop: threading.Event) -> None:
    while not stop.wait(0.5):  # on Windows, Ctrl-C does not interrupt an endless wait
        pass


def _exit_at_once() -> NoReturn:
    """Python would wait for the threads of jobs that have been handed back."""
    sys.stdout.flush()
    sys.stderr.flush()
    os._exit(0)
