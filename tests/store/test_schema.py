from contextlib import closing

import pytest
from alembic.autogenerate import compare_metadata
from alembic.runtime.migration import MigrationContext
from sqlalchemy import make_url

from aforo_store import schema, tables
from aforo_store.database import Database
from aforo_store.settings import SetupError
from tests.support.backends import administer, new_postgres
from tests.support.client import LocalClient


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


def test_a_postgresql_database_made_without_an_encoding_keeps_any_text():
    with new_postgres() as url:
        name = make_url(url).database
        administer(f"DROP DATABASE {name}")
        administer(f"CREATE DATABASE {name} ENCODING 'SQL_ASCII' LOCALE 'C' TEMPLATE template0")
        with closing(Database(url)) as database:
            schema.migrate(database)
            api = LocalClient(database)
            api.ok("PUT", "/v1/wells/w", {"name": "Núñez 井"})
            assert api.read("/v1/wells?q=井")["items"] == [{"id": "w", "name": "Núñez 井"}]
