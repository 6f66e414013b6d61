"""A version's files: those that its run made, and those drawn when first asked for."""

from collections.abc import Mapping
from typing import Any

from sqlalchemy import Connection, Row, select

from aforo.analyses.kind import Kind, chosen_options
from aforo.readings import Readings
from aforo_store import blobs, versions
from aforo_store.database import Database, upsert
from aforo_store.errors import NotFoundError
from aforo_store.tables import files


def names(connection: Connection, kind: Kind, version: Row[Any]) -> list[str]:
    stored = select(files.c.name).where(files.c.version == version.seq)
    return sorted({*connection.scalars(stored), *kind.drawings})


def add(connection: Connection, version: int, name: str, data: bytes, variant: str = "") -> None:
    row = {"version": version, "name": name, "variant": variant}
    insert = upsert(connection, files).values(digest=blobs.put(connection, data), **row)
    connection.execute(insert.on_conflict_do_nothing())


def find(connection: Connection, version: int, name: str, variant: str = "") -> str | None:
    """The digest of a stored file."""
    query = select(files.c.digest).filter_by(version=version, name=name, variant=variant)
    return connection.scalar(query)


def obtain(
    database: Database, kind: Kind, version: Row[Any], name: str, options: Mapping[str, str]
) -> str:
    """The digest of a file, which is drawn and kept if this is the first time it is asked for."""
    drawing = kind.drawings.get(name)
    chosen = chosen_options(drawing, options, name)
    variant = ",".join(chosen.values())
    with database.read() as connection:
        if digest := find(connection, version.seq, name, variant):
            return digest
        if drawing is None:
            known = ", ".join(names(connection, kind, version))
            raise NotFoundError(f"This version has no such file. It has: {known}.")

    def load_readings(digest: str) -> Readings:
        with database.read() as connection:
            return blobs.load_readings(connection, digest)

    def other_file(other: str) -> bytes:
        offered = kind.drawings[other].options if other in kind.drawings else {}
        shared = {option: value for option, value in chosen.items() if option in offered}
        digest = obtain(database, kind, version, other, shared)
        with database.read() as connection:
            return blobs.get(connection, digest)

    data = drawing.draw(versions.as_version(version), load_readings, other_file, chosen)
    with database.write() as connection:
        add(connection, version.seq, name, data, variant)
        # If two requests drew it at once, both serve the one that was kept.
        kept = find(connection, version.seq, name, variant)
    assert kept is not None
    return kept
