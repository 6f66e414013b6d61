"""The roll of workers. Each signs it every second or so, and strikes itself off when it leaves."""

import os
import secrets
import socket

from sqlalchemy import ColumnElement, Connection, exists, func, select

from aforo_store.database import clock, upsert
from aforo_store.tables import workers

SILENCE_SECONDS = 8  # after which a worker no longer counts as answering


def new_name() -> str:
    """Not the process id alone: in a restarted container, that is the same again."""
    return f"{os.getpid()}-{secrets.token_hex(3)}@{socket.gethostname()}"


def sign(connection: Connection, worker: str) -> None:
    seen = {"seen_at": clock(connection)}
    insert = upsert(connection, workers).values(name=worker, **seen)
    connection.execute(insert.on_conflict_do_update(index_elements=["name"], set_=seen))


def strike_off(connection: Connection, worker: str) -> None:
    connection.execute(workers.delete().where(workers.c.name == worker))


def _seen_lately(connection: Connection) -> ColumnElement[bool]:
    return workers.c.seen_at > clock(connection) - SILENCE_SECONDS


def is_answering(connection: Connection, worker: str) -> ColumnElement[bool]:
    return exists().where(workers.c.name == worker, _seen_lately(connection))


def answering(connection: Connection, on_this_host: bool = False) -> int:
    query = select(func.count()).where(_seen_lately(connection))
    if on_this_host:
        query = query.where(workers.c.name.endswith(f"@{socket.gethostname()}", autoescape=True))
    return connection.execute(query).scalar_one()
