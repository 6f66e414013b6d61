from contextlib import closing

import pytest
from sqlalchemy import select

from aforo_store import backup, housekeeping, tables
from aforo_store.database import Database
from aforo_store.settings import SetupError
from tests.support.backends import new_postgres
from tests.support.client import LocalClient, scenario, theis_csv


@pytest.fixture
def stocked(api):
    api.add_fit()
    api.ok("PUT", "/v1/fits/t/published", {"version": 1})
    api.set_readings("t", theis_csv(transmissivity=200))
    api.reanalyse()
    api.run("/v1/maps", scenario(id="m", grid={"width": 40, "height": 40}))
    api.key = api.ok("POST", "/v1/keys", {"name": "portal", "role": "writer"})["key"]
    return api


def all_that_it_serves(client):
    paths = ["wells", "tests", "tests/t/observations/t-P", "fits", "jobs", "changes"]
    paths += ["fits/t/versions/1", "fits/t/versions/2", "reanalyses/latest"]
    paths += ["maps/m/versions/1/files/drawdown.tif"]
    replies = [client.get(f"/v1/{path}") for path in paths]
    assert {reply.status_code for reply in replies} == {200}
    return [reply.content for reply in replies]


@pytest.fixture(params=["to sqlite", "to postgresql"])
def empty(request, tmp_path):
    if request.param == "to sqlite":
        yield Database(f"sqlite:///{tmp_path}/restored.sqlite")
    else:
        with new_postgres() as url, closing(Database(url)) as database:
            yield database


def test_a_backup_restores_whole_into_either_database_and_work_goes_on(stocked, empty, tmp_path):
    backup.back_up(stocked.database, tmp_path / "backup")
    backup.restore(tmp_path / "backup", empty)
    assert [file.name for file in tmp_path.glob("backup*")] == ["backup"]
    restored = LocalClient(empty)
    restored.key = stocked.key
    assert all_that_it_serves(restored) == all_that_it_serves(stocked)
    assert restored.run("/v1/fits/t/runs")["version"] == 2
    restored.set_readings("t", theis_csv(transmissivity=300))
    assert restored.run("/v1/fits/t/runs")["version"] == 3


def test_nothing_is_overwritten_and_a_broken_backup_is_refused(stocked, tmp_path):
    file = tmp_path / "backup"
    backup.back_up(stocked.database, file)
    with pytest.raises(SetupError, match="exists already"):
        backup.back_up(stocked.database, file)
    with pytest.raises(SetupError, match="empty one"):
        backup.restore(file, stocked.database)
    file.write_bytes(file.read_bytes()[:50_000])
    with pytest.raises(SetupError, match="not a whole backup"):
        backup.restore(file, Database(f"sqlite:///{tmp_path}/restored.sqlite"))


def test_tidying_keeps_all_that_a_version_rests_on(stocked, monkeypatch):
    def digests():
        with stocked.database.read() as connection:
            return set(connection.scalars(select(tables.blobs.c.digest)))

    before, kept = all_that_it_serves(stocked), digests()
    stocked.add_test("passing", theis_csv(transmissivity=7))
    for path in ("tests/passing", "wells/passing-P", "wells/passing-PW"):
        stocked.ok("DELETE", f"/v1/{path}")
    assert digests() > kept
    monkeypatch.setattr(housekeeping, "KEPT_FOR", -housekeeping.KEPT_FOR)
    with stocked.database.write() as connection:
        housekeeping.tidy(connection)
    assert digests() == kept
    assert all_that_it_serves(stocked)[6:] == before[6:]
