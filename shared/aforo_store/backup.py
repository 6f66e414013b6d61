"""Backing up and restoring. A backup of either database is an SQLite file.

So the embedded database is itself a backup, and restoring it into PostgreSQL moves it there.
"""

import sqlite3
from contextlib import closing
from pathlib import Path
from tempfile import TemporaryDirectory

from sqlalchemy import URL, Connection, Table, func, select

from aforo_store import schema, tables
from aforo_store.database import Database
from aforo_store.settings import SetupError

# These describe running processes, and nothing that a user stored.
_PASSING = (tables.workers, tables.request_counts, tables.sessions)
_KEPT = [table for table in tables.metadata.sorted_tables if table not in _PASSING]


def back_up(database: Database, file: Path) -> None:
    """Copy one moment's view of a database, which may be in use, to a new file."""
    if file.exists():
        raise SetupError(f"{file} exists already. Name a new file.")
    if not file.parent.is_dir():
        raise SetupError(f"There is no folder {file.parent}. Create it first.")
    # Under another name until it is whole, so that no one takes a part for a backup.
    with TemporaryDirectory(dir=file.parent) as folder:
        partial = Path(folder) / file.name
        with closing(_open(partial)) as copy:
            schema.migrate(copy)
            _copy(database, copy)
        with closing(sqlite3.connect(partial)) as whole:
            # Reading a file that keeps a write-ahead log needs a folder that can be written to.
            whole.execute("PRAGMA journal_mode = DELETE")
        partial.chmod(0o600)
        partial.rename(file)


def restore(file: Path, database: Database) -> None:
    """Copy a backup of this or an earlier release into a database that holds nothing."""
    with TemporaryDirectory() as folder:
        upgraded = Path(folder) / "backup.sqlite"
        _duplicate(file, upgraded)  # migrating the backup itself would change it
        with closing(_open(upgraded)) as backup:
            schema.migrate(backup)
            schema.migrate(database)
            _copy(backup, database)


def _open(file: Path) -> Database:
    return Database(URL.create("sqlite", database=str(file)))


def _duplicate(file: Path, copy: Path) -> None:
    try:
        with (
            closing(sqlite3.connect(f"{file.resolve().as_uri()}?mode=ro", uri=True)) as source,
            closing(sqlite3.connect(copy)) as target,
        ):
            source.execute("SELECT version_num FROM alembic_version")
            source.backup(target)
    except sqlite3.DatabaseError as error:
        raise SetupError(f"{file} is not a whole backup of Aforo: {error}.") from None


def _copy(source: Database, target: Database) -> None:
    with source.read() as reading, target.write() as writing:
        for table in _KEPT:
            if writing.execute(select(*table.primary_key).limit(1)).first():
                raise SetupError(
                    f"The database holds {table.name} already. Restore into a new, empty one."
                )
        for table in _KEPT:
            batch = 1 if table is tables.blobs else 500  # one blob may be hundreds of megabytes
            query = select(table).order_by(*table.primary_key).execution_options(yield_per=batch)
            for rows in reading.execute(query).mappings().partitions():
                writing.execute(table.insert(), [dict(row) for row in rows])
            if not target.is_sqlite and "seq" in table.c:
                _continue_numbering(writing, table)


def _continue_numbering(connection: Connection, table: Table) -> None:
    sequence = func.pg_get_serial_sequence(table.name, "seq")
    connection.execute(select(func.setval(sequence, func.max(table.c.seq))))
