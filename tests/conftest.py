import os
from contextlib import closing, nullcontext

import pytest
from hypothesis import settings

# Tests run side by side, where BLAS's own threads would only get in each other's way.
for variable in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"):
    os.environ.setdefault(variable, "1")

# Seeded and quick: every run tries the same examples.
settings.register_profile("aforo", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("aforo")

# The fixtures import the service themselves, so that tests of the library alone start quickly.


@pytest.fixture(scope="session", params=["sqlite", "postgresql"])
def _migrated(request, tmp_path_factory):
    from aforo_store import schema
    from aforo_store.database import Database
    from tests.support.backends import new_postgres

    file = nullcontext(f"sqlite:///{tmp_path_factory.mktemp('store')}/aforo.sqlite")
    with (
        file if request.param == "sqlite" else new_postgres() as url,
        closing(Database(url)) as database,
    ):
        schema.migrate(database)
        yield database


@pytest.fixture
def database(_migrated):
    """An empty database: SQLite, and then PostgreSQL."""
    from aforo_store.tables import analysis_uses, metadata

    with _migrated.write() as connection:
        for table in (analysis_uses, *reversed(metadata.sorted_tables)):
            connection.execute(table.delete())
    return _migrated


@pytest.fixture
def api(database):
    """A client of the application in this process, on each database."""
    from tests.support.client import LocalClient

    return LocalClient(database)


@pytest.fixture(scope="module")
def demo(tmp_path_factory):
    """`aforo serve --demo` as a real process, shared by a module: `.url`, `.key`, `.client`."""
    from tests.support.deployment import deployed

    with deployed(tmp_path_factory.mktemp("demo"), "embedded") as deployment:
        deployment.serve("--demo")
        yield deployment
