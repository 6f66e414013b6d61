"""Keeping a running job's lease alive, and stopping the job when it must stop."""

import contextvars
import logging
import threading
import time
from collections.abc import Callable
from types import TracebackType
from typing import Any

from sqlalchemy import Row

from aforo_store import ledger
from aforo_store.database import Database, is_outage
from aforo_worker import failures

_BEAT_SECONDS = 0.5
_SECONDS_TO_STOP = 10  # a job that takes longer to heed a stop counts as hung

log = logging.getLogger(__name__)


class StoppedError(Exception):
    """The job is no longer this worker's: it was cancelled, timed out or went to another."""


class Watch:
    """A thread beside a job. Call it with the job's progress: it raises if the job must stop.

    The thread renews the lease, so a job that reports no progress keeps it all the same. That is
    why it also keeps the time, and fails a job that takes more than `seconds`.
    """

    def __init__(
        self, database: Database, job: Row[Any], seconds: float, on_hang: Callable[[], None]
    ) -> None:
        self._database, self._job, self._seconds, self._on_hang = database, job, seconds, on_hang
        self._deadline = time.monotonic() + seconds
        self._progress = 0.0
        self._must_stop = False
        self._ended = threading.Event()

    def __call__(self, share: float) -> None:
        if self._must_stop:
            raise StoppedError
        self._progress = min(max(float(share), self._progress), 1.0)

    def __enter__(self) -> "Watch":
        with_log_labels = contextvars.copy_context().run
        threading.Thread(target=with_log_labels, args=[self._watch], daemon=True).start()
        return self

    def __exit__(
        self,
        kind: type[BaseException] | None,
        error: BaseException | None,
        traceback: TracebackType | None,
    ) -> None:
        self._ended.set()

    def _watch(self) -> None:
        while not self._must_stop and not self._ended.wait(_BEAT_SECONDS):
            try:
                self._must_stop = not self._renew()
            except Exception as error:
                if not is_outage(error):
                    raise
                log.warning("The job's lease could not be renewed: %s", type(error).__name__)
        if not self._ended.wait(_SECONDS_TO_STOP):
            log.error("The job does not stop, and is abandoned")
            self._on_hang()

    def _renew(self) -> bool:
        with self._database.write() as connection:
            if time.monotonic() < self._deadline:
                return ledger.renew(connection, self._job, self._progress)
            failures.break_down(
                connection,
                self._job,
                f"The job took longer than the {self._seconds:g} s that one may take. Make the "
                "request smaller, or ask the operator to raise AFORO_JOB_TIMEOUT.",
            )
            return False
