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

_BEAT_SECONDS = 1.0

log = logging.getLogger(__name__)


class StoppedError(Exception):
    """The job is no longer this worker's: it was cancelled, timed out or went to another."""


class Watch:
    """A thread beside a job. Call it with the job's progress: it raises if the job must stop.

    The thread renews the lease, so a job that reports no progress keeps it all the same. That is
    why it also keeps the time: `on_timeout` ends a job that hangs.
    """

    def __init__(
        self, database: Database, job: Row[Any], seconds: float, on_timeout: Callable[[], object]
    ) -> None:
        self._database, self._job, self._on_timeout = database, job, on_timeout
        self._deadline = time.monotonic() + seconds
        self._progress = 0.0
        self._over = threading.Event()

    def __call__(self, share: float) -> None:
        if self._over.is_set():
            raise StoppedError
        self._progress = min(max(float(share), self._progress), 1.0)

    def stop(self) -> None:
        self._over.set()

    def __enter__(self) -> "Watch":
        with_log_labels = contextvars.copy_context().run
        threading.Thread(target=with_log_labels, args=[self._beat], daemon=True).start()
        return self

    def __exit__(
        self,
        kind: type[BaseException] | None,
        error: BaseException | None,
        traceback: TracebackType | None,
    ) -> None:
        self.stop()

    def _beat(self) -> None:
        while not self._over.wait(_BEAT_SECONDS):
            try:
                if time.monotonic() > self._deadline:
                    self._on_timeout()
                    self.stop()
                elif not self._renew():
                    self.stop()
            except Exception as error:
                if not is_outage(error):
                    raise
                log.warning("The job's lease could not be renewed: %s", type(error).__name__)

    def _renew(self) -> bool:
        with self._database.write() as connection:
            return ledger.renew(connection, self._job, self._progress)
