"""Celery beat's schedule: the nightly re-analysis, and tidying up.

Beat asks every half minute whether last night has had its re-analysis, and SQL remembers the
answer. So a night that was missed is caught up on, and a second beat starts no second run.
"""

import threading
from datetime import UTC, datetime, time, timedelta
from zoneinfo import ZoneInfo

from celery import Celery
from celery.beat import Scheduler, Service

from aforo.types import Json
from aforo_store import housekeeping, reanalyses
from aforo_store.database import Database
from aforo_store.queue import make_celery
from aforo_store.settings import Settings
from aforo_store.tables import now

NIGHT_TASK, TIDY_TASK = "aforo.night", "aforo.tidy"


def last_due(moment: datetime, hour: int, timezone: str) -> datetime:
    """The latest time, up to `moment`, that the clocks of `timezone` showed or skipped `hour`."""
    zone = ZoneInfo(timezone)
    today = moment.astimezone(zone).date()
    due = datetime.combine(today, time(hour), zone)
    is_past = due.astimezone(UTC) <= moment.astimezone(UTC)
    return due if is_past else datetime.combine(today - timedelta(days=1), time(hour), zone)


def register_tasks(celery: Celery, database: Database) -> None:
    @celery.task(name=NIGHT_TASK, shared=False)
    def night(hour: int, timezone: str, fit_new_tests: bool) -> None:
        due = last_due(now(), hour, timezone)
        with database.write() as connection:
            reanalyses.request_night(connection, due.date(), due, fit_new_tests)

    @celery.task(name=TIDY_TASK, shared=False)
    def tidy() -> None:
        with database.write() as connection:
            housekeeping.tidy(connection)


def start(settings: Settings, database: Database) -> None:
    """Run beat in a thread, for as long as the process lives."""
    celery = make_celery(settings)
    register_tasks(celery, database)
    # An embedded broker reaches no other process, so beat then runs its two short tasks itself.
    celery.conf.task_always_eager = settings.broker_is_embedded
    entries = {TIDY_TASK: _every(3600, TIDY_TASK)}
    if settings.reanalysis_hour is not None:
        night = settings.reanalysis_hour, settings.timezone, settings.reanalysis_fits_new_tests
        entries[NIGHT_TASK] = _every(30, NIGHT_TASK, *night)
    celery.conf.beat_schedule = entries
    beat = Service(celery, scheduler_cls=Scheduler)  # unlike the default, it keeps no file
    threading.Thread(target=beat.start, name="beat", daemon=True).start()


def _every(seconds: int, task: str, *arguments: object) -> Json:
    at_once = datetime(2000, 1, 1, tzinfo=UTC)
    return {"task": task, "schedule": seconds, "args": arguments, "last_run_at": at_once}
