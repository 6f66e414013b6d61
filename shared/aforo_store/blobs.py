"""Bytes by their digest. They live in SQL so that the API and the workers share no disk."""

import hashlib

from sqlalchemy import Connection, LargeBinary, func, select

from aforo.readings import Readings
from aforo_store.database import upsert
from aforo_store.tables import blobs, now


def put(connection: Connection, data: bytes) -> str:
    digest = hashlib.sha256(data).hexdigest()
    connection.execute(
        upsert(connection, blobs)
        .values(digest=digest, size=len(data), stored_at=now(), data=data)
        # A fresh date keeps the nightly clean-up from taking a blob that is about to be used.
        .on_conflict_do_update(index_elements=["digest"], set_={"stored_at": now()})
    )
    return digest


def get(connection: Connection, digest: str) -> bytes:
    return connection.execute(select(blobs.c.data).where(blobs.c.digest == digest)).scalar_one()


def get_part(connection: Connection, digest: str, start: int, stop: int) -> bytes:
    part = func.substr(blobs.c.data, start + 1, stop - start, type_=LargeBinary)
    return connection.execute(select(part).where(blobs.c.digest == digest)).scalar_one() or b""


def size(connection: Connection, digest: str) -> int:
    return connection.execute(select(blobs.c.size).where(blobs.c.digest == digest)).scalar_one()


def load_readings(connection: Connection, digest: str) -> Readings:
    return Readings.from_bytes(get(connection, digest))
