from dataclasses import replace
from datetime import UTC, date, datetime, timedelta

import pytest

from aforo.analyses.catalogue import KINDS
from aforo_store import ledger, reanalyses, workers
from aforo_worker.schedule import last_due
from tests.support.client import forecast, theis_csv


def counts(report):
    return [report[name] for name in ("checked", "updated", "unchanged", "failed")]


def changes(report):
    return {(change["kind"], change["id"]): change for change in report["changes"]}


def codes(notes):
    return [note["code"] for note in notes]


def test_a_quiet_night_adds_nothing(api):
    api.add_fit()
    api.run("/v1/forecasts", forecast(aquifer={"fit": "t"}))
    report = api.reanalyse()
    assert (report["status"], counts(report), report["changes"]) == ("successful", [2, 0, 2, 0], [])


def test_it_redoes_what_changed_and_what_follows_but_not_what_is_pinned(api):
    api.add_fit(until="12 h")
    api.add_fit("other")
    api.ok("PUT", "/v1/fits/t/published", {"version": 1})
    for version in ("latest", "published", 1):
        api.run(
            "/v1/forecasts", forecast(id=str(version), aquifer={"fit": "t", "version": version})
        )
    api.set_readings("t", theis_csv(transmissivity=200))
    stale = [item["id"] for item in api.read("/v1/forecasts")["items"] if item["stale"]]
    assert stale == ["latest"]

    report = api.reanalyse()
    assert counts(report) == [5, 2, 3, 0]
    assert set(changes(report)) == {("fit", "t"), ("forecast", "latest")}
    change = changes(report)["fit", "t"]
    assert codes(change["why"]) == ["readings"] and "left_interval" in codes(change["flags"])
    assert codes(changes(report)["forecast", "latest"]["why"]) == ["fit"]
    fit = api.read("/v1/fits/t")
    assert (fit["latest"], fit["published"], fit["stale"]) == (2, 1, False)
    assert api.read(change["version"])["request"]["until"] == 0.5
    assert counts(api.reanalyse()) == [5, 0, 5, 0]


def test_a_changed_test_well_or_revision_is_a_reason(api, monkeypatch):
    def reasons():
        return codes(changes(api.reanalyse())["fit", "t"]["why"])

    api.add_fit()
    test = api.read("/v1/tests/t")
    api.ok("PUT", "/v1/tests/t", test | {"observed": [{"well": "t-P", "distance": 31}]})
    assert reasons() == ["test"]
    api.ok("PUT", "/v1/wells/t-PW", {"radius": 0.1, "casing_radius": 0.1})
    assert reasons() == ["wells"]
    monkeypatch.setitem(KINDS, "fit", replace(KINDS["fit"], revision=KINDS["fit"].revision + 1))
    assert reasons() == ["method_revision"]


def test_one_failure_stops_nothing_else_and_is_reported_first(api):
    for name in "ab":
        api.add_fit(name)
    api.set_readings("a", theis_csv(transmissivity=200))
    api.set_readings("b", theis_csv(count=2))
    report = api.reanalyse()
    assert (report["status"], counts(report)) == ("successful", [2, 1, 0, 1])
    assert [change["id"] for change in report["changes"]] == ["b", "a"]
    assert "readings" in report["changes"][0]["error"]["detail"]
    assert api.read("/v1/fits/b")["stale"] is True


def test_it_fits_new_tests_only_if_asked(api):
    api.add_test("new")
    api.add_test("short", theis_csv(count=2))
    assert counts(api.reanalyse()) == [0, 0, 0, 0]
    assert counts(api.reanalyse(fit_new_tests=True)) == [2, 1, 0, 1]
    assert api.read("/v1/fits/new-fit")["latest"] == 1
    assert counts(api.reanalyse(fit_new_tests=True)) == [2, 0, 2, 0]


def test_two_runs_never_overlap(api):
    api.add_fit()
    api.paused = True
    first, second, third = (api.start("/v1/reanalyses") for _ in range(3))
    assert second == third
    assert [api.read(link)["status"] for link in (first, second)] == ["running", "accepted"]
    api.work()
    assert api.read(first)["finished_at"] <= api.read(second)["started_at"]
    assert api.read(second)["status"] == "successful"


def test_a_users_job_goes_before_the_nights(api):
    api.paused = True
    api.start("/v1/reanalyses")
    job = api.start("/v1/forecasts", forecast())
    with api.database.write() as connection:
        workers.sign(connection, "w")
        assert job.endswith(ledger.claim_next(connection, "w").id)


def test_a_night_runs_once_and_not_before_anything_was_stored(api):
    def ask(night, due):
        with api.database.write() as connection:
            return reanalyses.request_night(connection, night, due, False)

    api.add_fit()
    now = datetime.now(UTC)
    assert not ask(date(2026, 1, 1), now - timedelta(hours=1))
    assert ask(date(2026, 1, 2), now)
    api.work()
    assert not ask(date(2026, 1, 2), now)
    assert [item["night"] for item in api.read("/v1/reanalyses")["items"]] == ["2026-01-02"]


@pytest.mark.parametrize(
    ("moment", "timezone", "due"),
    [
        ("2026-06-10T05:59Z", "America/Santiago", "2026-06-09T06:00Z"),
        ("2026-06-10T06:00Z", "America/Santiago", "2026-06-10T06:00Z"),
        ("2026-06-10T20:00Z", "Pacific/Auckland", "2026-06-10T14:00Z"),
        ("2026-03-29T01:00Z", "Europe/Madrid", "2026-03-29T01:00Z"),  # 02:00 is skipped
        ("2026-10-25T01:30Z", "Europe/Madrid", "2026-10-25T00:00Z"),  # 02:00 comes twice
    ],
)
def test_the_night_is_due_at_the_local_hour(moment, timezone, due):
    found = last_due(datetime.fromisoformat(moment), 2, timezone)
    assert found.astimezone(UTC) == datetime.fromisoformat(due)
