"""Bringing a database to this release's schema."""

from alembic import command
from alembic.config import Config
from alembic.runtime.migration import MigrationContext
from alembic.script import ScriptDirectory
from sqlalchemy import Connection

from aforo_store.database import Database, take_turn
from aforo_store.settings import SetupError


def alembic_config(connection: Connection | None = None) -> Config:
    config = Config(attributes={"connection": connection})
    config.set_main_option("script_location", "aforo_migrations:")
    return config


def _revisions(connection: Connection) -> tuple[str | None, str | None]:
    """The database's revision, and this release's."""
    scripts = ScriptDirectory.from_config(alembic_config())
    found = MigrationContext.configure(connection).get_current_revision()
    if found and found not in {script.revision for script in scripts.walk_revisions()}:
        raise SetupError(
            f"The database has schema {found}, from a later release than this one. Upgrade Aforo."
        )
    return found, scripts.get_current_head()


def migrate(database: Database) -> None:
    """Apply the migrations that are missing: all of them, or none."""
    with database.write() as connection:
        take_turn(connection, "migrations")
        found, current = _revisions(connection)
        if found != current:
            command.upgrade(alembic_config(connection), "head")


def require_current(database: Database) -> None:
    """Set up an empty database. Upgrading one is left to the operator, who backs it up first."""
    with database.read() as connection:
        found, current = _revisions(connection)
    if found is None:
        migrate(database)
    elif found != current:
        raise SetupError("The database is from an older release. Run `aforo migrate`.")
