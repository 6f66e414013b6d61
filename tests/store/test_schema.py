import pytest
from alembic.autogenerate import compare_metadata
from alembic.runtime.migration import MigrationContext

from aforo_store import schema, tables
from aforo_store.database import Database
from aforo_store.settings import SetupError


def test_the_migrations_build_the_tables_that_the_code_uses(database):
    with database.read() as connection:
        assert compare_metadata(MigrationContext.configure(connection), tables.metadata) == []


def test_a_database_from_a_later_release_is_refused(tmp_path):
    database = Database(f"sqlite:///{tmp_path}/later.sqlite")
    schema.migrate(database)
    with database.write() as connection:
        connection.exec_driver_sql("UPDATE alembic_version SET version_num = '9999'")
    for step in (schema.migrate, schema.require_current):
        with pytest.raises(SetupError, match="later release"):
            step(database)
