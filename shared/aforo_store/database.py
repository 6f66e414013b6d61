"""Connections and transactions, alike on SQLite and PostgreSQL."""

import json
import threading
import zlib
from collections.abc import Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager, nullcontext
from functools import partial
from pathlib import Path
from typing import Any, TypeVar

from sqlalchemy import (
    URL,
    Connection,
    Double,
    Engine,
    Table,
    create_engine,
    event,
    func,
    literal_column,
    make_url,
    select,
)
from sqlalchemy.dialects import postgresql, sqlite
from sqlalchemy.exc import DBAPIError, InterfaceError, OperationalError
from sqlalchemy.exc import TimeoutError as PoolTimeoutError
from sqlalchemy.sql import ColumnElement

from aforo_store import tables

_Item = TypeVar("_Item")
_CHANGES = "aforo.changes"
_BUSY_SECONDS = 30


class Database:
    def __init__(self, url: str | URL) -> None:
        parsed = make_url(url)
        self.is_sqlite = parsed.get_backend_name() == "sqlite"
        self.engine = _sqlite_engine(parsed) if self.is_sqlite else _postgresql_engine(parsed)
        # SQLite has one writer, and waits for its turn by sleeping. A lock hands over at once.
        self._turn: AbstractContextManager[Any] = (
            threading.RLock() if self.is_sqlite else nullcontext()
        )

    def close(self) -> None:
        """Close the open connections. Later use opens new ones."""
        self.engine.dispose()

    @contextmanager
    def read(self) -> Iterator[Connection]:
        """One consistent view of the data."""
        with self.engine.connect() as connection:
            if self.is_sqlite:
                connection.exec_driver_sql("BEGIN")
            else:
                connection.execution_options(isolation_level="REPEATABLE READ")
            yield connection

    @contextmanager
    def write(self) -> Iterator[Connection]:
        """A transaction: committed whole if the block ends well, or else not at all."""
        with self._turn, self.engine.begin() as connection:
            if self.is_sqlite:
                connection.exec_driver_sql("BEGIN IMMEDIATE")
            pending = connection.info[_CHANGES] = []
            yield connection
            if pending:
                # Numbering changes last, one transaction at a time, makes their order the order
                # of the commits. So a reader of the feed never passes one that is yet to appear.
                take_turn(connection, "changes")
                connection.execute(tables.changes.insert(), pending)


def record_change(
    connection: Connection, kind: str, identifier: str, action: str, **details: Any
) -> None:
    """Add an entry to the feed of changes when this transaction commits."""
    entry = {"kind": kind, "id": identifier, "action": action, "details": details}
    connection.info[_CHANGES].append(entry)


def take_turn(connection: Connection, topic: str) -> None:
    """Wait until no other transaction holds `topic`, and hold it until this one ends."""
    if connection.dialect.name == "postgresql":  # SQLite's writers take turns anyway
        connection.execute(select(func.pg_advisory_xact_lock(zlib.crc32(topic.encode()))))


def upsert(connection: Connection, table: Table) -> postgresql.Insert | sqlite.Insert:
    """An INSERT that has the `on_conflict_*` methods."""
    return (sqlite if connection.dialect.name == "sqlite" else postgresql).insert(table)


def clock(connection: Connection) -> ColumnElement[float]:
    """Seconds on the database's clock, which all workers share whatever their own clocks say."""
    if connection.dialect.name == "sqlite":
        return literal_column("((julianday('now') - 2440587.5) * 86400)", Double)
    return literal_column("date_part('epoch', clock_timestamp())", Double)


def in_batches(items: Sequence[_Item], size: int = 5000) -> Iterator[Sequence[_Item]]:
    """Slices that stay under both databases' limits on the values in one statement."""
    return (items[start : start + size] for start in range(0, len(items), size))


def is_outage(error: BaseException) -> bool:
    """Whether trying again later may work: the database is down, busy or dropped the line."""
    return isinstance(error, OperationalError | InterfaceError | PoolTimeoutError) or (
        isinstance(error, DBAPIError) and error.connection_invalidated
    )


_COMMON: dict[str, Any] = {
    "json_serializer": partial(json.dumps, allow_nan=False, separators=(",", ":")),
    "hide_parameters": True,  # errors are logged, and parameters are users' data
    "pool_size": 5,
}


def _sqlite_engine(url: URL) -> Engine:
    Path(url.database or "").parent.mkdir(parents=True, exist_ok=True)
    engine = create_engine(url, connect_args={"timeout": _BUSY_SECONDS}, max_overflow=-1, **_COMMON)

    @event.listens_for(engine, "connect")
    def configure(driver_connection: Any, _record: Any) -> None:
        driver_connection.isolation_level = None  # `read` and `write` begin transactions
        for pragma in ("journal_mode = WAL", "foreign_keys = ON", "synchronous = FULL"):
            driver_connection.execute(f"PRAGMA {pragma}")

    return engine


def _postgresql_engine(url: URL) -> Engine:
    # These notice a dead server in seconds. The URL's own parameters win.
    defaults = {"connect_timeout": "3", "keepalives_idle": "10", "tcp_user_timeout": "15000"}
    defaults["client_encoding"] = "utf8"  # or a database made as SQL_ASCII gives bytes for text
    return create_engine(
        url.set(drivername="postgresql+psycopg", query=defaults | dict(url.query)),
        pool_pre_ping=True,
        max_overflow=10,
        pool_timeout=_BUSY_SECONDS,
        **_COMMON,
    )
