"""Working through the line of jobs, once woken."""

import logging
import threading
import time
from collections.abc import Callable
from typing import Any

from sqlalchemy import Row

from aforo_store import ledger, logs, reanalyses
from aforo_store.database import Database, is_outage
from aforo_worker import analysis_job, failures, survey_job
from aforo_worker.watch import StoppedError, Watch

log = logging.getLogger(__name__)


class Runner:
    """Runs jobs for the worker called `name`, at most `slots` at once in this process.

    `on_hang` is called for a job that goes on after it was told to stop.
    """

    def __init__(
        self,
        database: Database,
        name: str,
        slots: int,
        job_timeout: float,
        wake: Callable[[int], None],
        on_hang: Callable[[], None],
    ) -> None:
        self._database, self._name, self._job_timeout = database, name, job_timeout
        self._wake, self._on_hang = wake, on_hang
        self._slots = threading.Semaphore(slots)

    def work(self) -> None:
        """Run jobs until none waits. A wake-up names no job, so a doubled one does no harm."""
        if not self._slots.acquire(blocking=False):
            return
        hung = threading.Event()

        def abandon() -> None:
            hung.set()
            self._slots.release()  # a thread cannot be killed, but its slot can be had back
            self._on_hang()

        try:
            while not hung.is_set() and (job := self._claim()):
                with logs.labelled(job_id=job.id):
                    self._run(job, abandon)
        except Exception as error:
            if not is_outage(error):
                raise
            # A job that was under way comes back when its lease runs out.
            log.warning("The database does not answer: %s", type(error).__name__)
        finally:
            if not hung.is_set():
                self._slots.release()

    def _claim(self) -> Row[Any] | None:
        with self._database.write() as connection:
            job = ledger.claim_next(connection, self._name)
            if job or not reanalyses.advance(connection):
                return job
            return ledger.claim_next(connection, self._name)

    def _run(self, job: Row[Any], on_hang: Callable[[], None]) -> None:
        started = time.monotonic()
        try:
            with Watch(self._database, job, self._job_timeout, on_hang) as watch:
                (analysis_job if job.analysis else survey_job).run(self._database, job, watch)
        except StoppedError:
            log.info("The job was stopped")
        except Exception as error:
            self._handle(job, error)
        facts = {"attempt": job.attempts, "ms": round(1000 * (time.monotonic() - started), 1)}
        log.info("job", extra={"facts": facts})
        if not job.analysis:
            with self._database.read() as connection:
                self._wake(ledger.waiting(connection, most=64))

    def _handle(self, job: Row[Any], error: Exception) -> None:
        log.error("The job broke off", exc_info=error)
        with self._database.write() as connection:
            if is_outage(error):
                failures.retry(connection, job)
            elif isinstance(error, MemoryError):
                detail = "The worker ran out of memory. Make the request smaller."
                failures.break_down(connection, job, detail)
            else:
                detail = f"Aforo failed, through no fault of yours. Report job {job.id}."
                failures.break_down(connection, job, detail)
