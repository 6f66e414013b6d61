"""A Celery worker: of processes when deployed, or of threads inside another process."""

import gc
import os
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from celery import Celery, signals
from celery.worker import state

from aforo_store import workers
from aforo_store.database import Database
from aforo_store.queue import WORK_TASK, Waker, make_celery
from aforo_store.settings import Settings
from aforo_worker import schedule
from aforo_worker.runner import Runner
from aforo_worker.sweeper import Sweeper

GRACE_SECONDS = 8  # for running jobs at shutdown; Docker kills after ten
_SPARE_THREADS = 8  # to stand in for those that hung jobs never give back


class Worker:
    """Runs up to `slots` jobs at once."""

    def __init__(self, settings: Settings, database: Database, slots: int) -> None:
        self._settings, self._database, self._slots = settings, database, slots
        self._name = workers.new_name()
        self._celery = make_celery(settings)
        self.wake = Waker(self._celery)
        self._runner = self._new_runner(on_hang=lambda: None)
        # Other processes cannot reach an embedded broker, so their jobs are found by looking.
        pause = 0.2 if settings.broker_is_embedded else 1.0
        self._sweeper = Sweeper(database, self._name, slots, self.wake, pause)
        self._register_tasks(self._celery)

    def _new_runner(self, on_hang: Callable[[], None]) -> Runner:
        timeout = self._settings.job_timeout
        return Runner(self._database, self._name, self._slots, timeout, self.wake, on_hang)

    def _register_tasks(self, celery: Celery) -> None:
        @celery.task(name=WORK_TASK, shared=False)
        def work() -> None:
            self._runner.work()

        schedule.register_tasks(celery, self._database)

    @property
    def can_fork(self) -> bool:
        """Neither an open SQLite database nor the embedded broker can be shared with a child."""
        embedded = self._database.is_sqlite or self._settings.broker_is_embedded
        return hasattr(os, "fork") and not embedded

    def _consume(self, **options: Any) -> None:
        """Returns once told to stop, or after an error that Celery cannot recover from."""
        self._celery.set_default()  # the pool looks its tasks up there
        controller = self._celery.WorkController(
            hostname=self._name,
            ready_callback=lambda _consumer: self._sweeper.start(),
            without_gossip=True,
            without_mingle=True,
            without_heartbeat=True,
            **options,
        )
        gc.freeze()  # or each full collection walks all that was imported: a third of a survey
        controller.start()
        self._sweeper.leave(grace=0)

    def _leave(self) -> None:
        self._sweeper.leave(GRACE_SECONDS)
        state.should_stop = 0  # Celery's way to end its consumer, with this exit status

    def run_in_processes(self, stop: threading.Event) -> None:
        """Until `stop` is set. Each slot is a process, which Celery replaces if it dies."""

        def after_fork(**_: Any) -> None:
            self._database.engine.dispose(close=False)
            self.wake = Waker(self._celery)
            self._runner = self._new_runner(on_hang=lambda: os._exit(1))

        def leave_when_asked() -> None:
            stop.wait()
            self._leave()

        signals.setup_logging.connect(lambda **_: None, weak=False)  # keeps our JSON logs
        signals.worker_process_init.connect(after_fork, weak=False)
        threading.Thread(target=leave_when_asked, daemon=True).start()
        self._consume(pool="prefork", concurrency=self._slots)
        if not stop.is_set():
            raise SystemExit(1)

    @contextmanager
    def in_threads(self) -> Iterator[None]:
        """Work in the background for as long as the block lasts."""
        pool = {"pool": "threads", "concurrency": self._slots + _SPARE_THREADS}
        options = pool | {"use_eventloop": False}
        threading.Thread(target=self._consume, kwargs=options, name="consumer", daemon=True).start()
        try:
            yield
        finally:
            self._leave()
