"""aforo reanalyse"""

import time
from contextlib import ExitStack
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from aforo_cli.opening import data_option, opened, read_settings, require_stored
from aforo_store.settings import Settings

if TYPE_CHECKING:
    from sqlalchemy import Connection, Row

    from aforo_store.database import Database

_CHANGES_SHOWN = 50


@click.command()
@data_option
@click.option("--fit-new-tests", is_flag=True, help="Also fit each test that has no fit yet.")
def reanalyse(data: Path | None, fit_new_tests: bool) -> None:
    """Bring every analysis up to date, and report what changed.

    The service's workers do the work or, if none answers, this command does. The exit status is 0
    if all went well, and 1 if anything failed.
    """
    import logging

    from aforo_store import logs, reanalyses

    settings = read_settings(data)
    require_stored(settings)
    logs.configure(logging.WARNING)
    with opened(settings) as database:
        with database.write() as connection:
            reanalysis_id = reanalyses.request(connection, "command line", fit_new_tests)
        reanalysis = _see_through(settings, database, reanalysis_id)
        with database.read() as connection:
            went_well = _report(connection, reanalysis)
    raise SystemExit(0 if went_well else 1)


def _see_through(settings: Settings, database: "Database", reanalysis_id: str) -> "Row[Any]":
    from rich.console import Console
    from rich.progress import Progress

    from aforo_store import reanalyses, workers
    from aforo_worker.worker import Worker

    console = Console(stderr=True)
    bar = Progress(console=console, transient=True, disable=not console.is_terminal)
    task, own_worker = bar.add_task("Re-analysing", total=1), None
    with bar, ExitStack() as working:
        while True:
            with database.read() as connection:
                reanalysis = reanalyses.get(connection, reanalysis_id)
                bar.update(task, completed=reanalyses.tally(connection, reanalysis)["progress"])
                is_alone = not workers.answering(connection)
            if reanalysis.finished_at:
                return reanalysis
            if is_alone and own_worker is None:
                own_worker = Worker(settings.with_embedded_broker(), database, slots=1)
                working.enter_context(own_worker.in_threads())
            time.sleep(0.2)


def _report(connection: "Connection", reanalysis: "Row[Any]") -> bool:
    from aforo_store import reanalyses

    tally = reanalyses.tally(connection, reanalysis)
    changes = reanalyses.changes(connection, reanalysis, _CHANGES_SHOWN)
    for job in changes.rows:
        if job.error:
            outcome = f"FAILED. {job.error['detail']}"
        else:
            notes = " ".join(note["message"] for note in job.change["why"] + job.change["flags"])
            outcome = (
                f"version {job.version}{', needs a look' * bool(job.change['flags'])}. {notes}"
            )
        click.echo(f"{job.kind} {job.analysis_id}: {outcome}")
    if changes.next_after is not None:
        click.echo(f"The rest is at /v1/reanalyses/{reanalysis.id}/changes.")
    if reanalysis.error:
        click.echo(f"Not everything was checked. {reanalysis.error['detail']}")
    click.echo(
        "Checked {checked}: {updated} updated ({flagged} to look at), {unchanged} unchanged, "
        "{failed} failed.".format(**tally)
    )
    return not (reanalysis.error or tally["failed"])
