"""What a view is handed: who calls, what they sent, and the database."""

from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import dataclass
from types import TracebackType

from flask import current_app
from sqlalchemy import Connection

from aforo.types import Json
from aforo_store.database import Database
from aforo_store.keys import Caller
from aforo_store.settings import Settings


@dataclass(frozen=True)
class Service:
    settings: Settings
    database: Database
    wake: Callable[[], None]


def current_service() -> Service:
    return current_app.extensions["aforo"]


class Call:
    """One request. All that it writes is one transaction, committed if the view returns.

    It holds one connection at a time, so that requests cannot starve each other of a second.
    """

    def __init__(self, service: Service, caller: Caller) -> None:
        self.settings, self.database = service.settings, service.database
        self.caller = caller
        self.query: Json = {}
        self.body: Json = {}
        self._wake = service.wake
        self._transaction = ExitStack()
        self._connection: Connection | None = None
        self._writing = self._added_work = False

    @property
    def published_only(self) -> bool:
        """Whether the caller has no key, and may see only what is published."""
        return self.caller.role is None

    @property
    def read(self) -> Connection:
        if self._connection is None:
            self._connection = self._transaction.enter_context(self.database.read())
        return self._connection

    @property
    def write(self) -> Connection:
        """Do slow work before touching this: SQLite has one writer at a time."""
        if self._connection is None or not self._writing:
            self._transaction.close()
            self._connection = self._transaction.enter_context(self.database.write())
            self._writing = True
        return self._connection

    def wake_after_commit(self) -> None:
        self._added_work = True

    def stop_reading(self) -> None:
        """Give the connection back before slow work. The next read sees newer data."""
        if not self._writing:
            self._transaction.close()
            self._connection = None

    def __enter__(self) -> "Call":
        return self

    def __exit__(
        self,
        kind: type[BaseException] | None,
        error: BaseException | None,
        traceback: TracebackType | None,
    ) -> None:
        self._transaction.__exit__(kind, error, traceback)
        if self._added_work and error is None:
            self._wake()
