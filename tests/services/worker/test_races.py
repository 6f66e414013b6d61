"""Things that happen at the worst moment, which each test picks."""

from dataclasses import replace

import pytest

from aforo.analyses.catalogue import KINDS
from aforo_store import analyses, housekeeping, ledger, workers
from aforo_store.documents import Documents
from aforo_worker.sweeper import Sweeper
from tests.support.client import forecast, theis_csv


@pytest.fixture
def during_next_fit(monkeypatch):
    def arrange(event):
        fit = KINDS["fit"]

        def run(*arguments):
            monkeypatch.setitem(KINDS, "fit", fit)
            event()
            return fit.run(*arguments)

        monkeypatch.setitem(KINDS, "fit", replace(fit, run=run))

    return arrange


def test_a_slow_run_on_a_change_that_was_undone_adds_no_version(api, during_next_fit):
    first = api.add_fit()
    api.set_readings("t", theis_csv(transmissivity=200))
    during_next_fit(lambda: api.set_readings("t", theis_csv()))
    assert api.run("/v1/fits/t/runs") == first
    assert api.read("/v1/fits/t")["stale"] is False


def test_tidying_spares_replaced_readings_while_their_fit_runs(api, during_next_fit, monkeypatch):
    def replace_and_tidy():
        api.set_readings("t", theis_csv(transmissivity=200))
        with api.database.write() as connection:
            housekeeping.tidy(connection)

    monkeypatch.setattr(housekeeping, "KEPT_FOR", -housekeeping.KEPT_FOR)
    during_next_fit(replace_and_tidy)
    assert api.get(api.add_fit()["files"]["workbook.xlsx"]).status_code == 200


def test_a_lease_renewed_at_the_last_moment_is_kept(api, monkeypatch):
    api.paused = True
    link = api.start("/v1/forecasts", forecast())
    with api.database.write() as connection, monkeypatch.context() as patch:
        patch.setattr(ledger, "LEASE_SECONDS", -1)
        workers.sign(connection, "w")
        job = ledger.claim_next(connection, "w")

    def renew_meanwhile(*_):
        with api.database.write() as connection:
            return ledger.renew(connection, job, 0.5)

    monkeypatch.setattr(ledger, "waiting", renew_meanwhile)
    Sweeper(api.database, "other", 1, lambda count: None, 1)._sweep()
    assert api.read(link)["status"] == "running"


@pytest.mark.parametrize(
    ("path", "body", "owner", "status"),
    [("/v1/wells/w", {}, Documents, 201), ("/v1/forecasts/f", forecast(), analyses, 202)],
)
@pytest.mark.parametrize("_migrated", ["postgresql"], indirect=True)  # SQLite's writers take turns
def test_a_put_that_meets_a_delete_creates(api, monkeypatch, path, body, owner, status):
    def delete_then_find(*arguments, **options):
        monkeypatch.undo()
        api.configured().ok("DELETE", path)
        return owner.find(*arguments, **options)

    api.ok("PUT", path, body)
    monkeypatch.setattr(owner, "find", delete_then_find)
    assert api.put(path, body).status_code == status
    assert api.get(path).status_code == 200
