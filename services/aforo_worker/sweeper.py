"""A thread in each worker's main process, which makes up for whatever was lost."""

import logging
import threading
import time
from collections.abc import Callable

from aforo_store import ledger, reanalyses, workers
from aforo_store.database import Database, is_outage
from aforo_worker import failures

log = logging.getLogger(__name__)


class Sweeper:
    """Signs the roll, takes back jobs whose lease has run out, and wakes idle slots."""

    def __init__(
        self, database: Database, name: str, slots: int, wake: Callable[[int], None], pause: float
    ) -> None:
        self._database, self._name, self._slots = database, name, slots
        self._wake, self._pause = wake, pause
        self._signed_at = -float("inf")
        self._leaving = threading.Event()
        self._thread = threading.Thread(target=self._keep_sweeping, name="sweeper", daemon=True)

    def start(self) -> None:
        """Celery calls this again each time that it gets its broker back."""
        if self._thread.ident is None:
            self._thread.start()

    def leave(self, grace: float) -> None:
        """Take no more jobs, and give back those that do not end within `grace` seconds."""
        self._leaving.set()
        if self._thread.is_alive():
            self._thread.join()
        self._despite_outage(lambda: self._hand_back(time.monotonic() + grace))

    def _keep_sweeping(self) -> None:
        while not self._leaving.is_set():
            self._despite_outage(self._sweep)
            self._leaving.wait(self._pause)

    @staticmethod
    def _despite_outage(step: Callable[[], None]) -> None:
        try:
            step()
        except Exception as error:
            if is_outage(error):
                log.warning("The database does not answer: %s", type(error).__name__)
            else:
                log.exception("The sweep failed")

    def _sweep(self) -> None:
        if time.monotonic() - self._signed_at > workers.SILENCE_SECONDS / 4:
            with self._database.write() as connection:
                workers.sign(connection, self._name)
            self._signed_at = time.monotonic()
        with self._database.read() as connection:
            expired = ledger.expired(connection)
            idle = self._slots - len(ledger.held_by(connection, self._name))
            waiting = ledger.waiting(connection, self._slots) + reanalyses.can_advance(connection)
        for job in expired:
            with self._database.write() as connection:
                # On SQLite, a renewal may only have been waiting its turn behind a long write.
                if job in ledger.expired(connection):
                    log.warning("The job lost its worker", extra={"facts": {"job_id": job.id}})
                    failures.retry(connection, job)
        if (needed := min(idle, waiting + len(expired))) > 0:
            self._wake(needed)

    def _hand_back(self, deadline: float) -> None:
        with self._database.write() as connection:
            workers.strike_off(connection, self._name)
        while time.monotonic() < deadline:
            with self._database.read() as connection:
                if not ledger.held_by(connection, self._name):
                    return
            time.sleep(0.1)
        with self._database.write() as connection:
            for job in ledger.held_by(connection, self._name):
                ledger.release(connection, job, count_attempt=False)
