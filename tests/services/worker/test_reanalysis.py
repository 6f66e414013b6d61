from dataclasses import replace
from datetime import UTC, date, datetime, timedelta

import pytest

from aforo.analyses.catalogue import KINDS
from aforo_store import analyses, ledger, reanalyses, workers
from aforo_worker import survey_job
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


def test_the_report_tells_how_a_forecast_and_a_yield_moved(api):
    api.add_fit()
    site = forecast(id="s", aquifer={"fit": "t"})
    before = api.run("/v1/forecasts", site)["result"]["points"][0]["peak"]["drawdown"]
    sizing = {name: value for name, value in site.items() if name != "times"} | {
        "wells": [{"name": "new", "x": 0, "y": 0, "radius": 0.1}],
        "points": [{"name": "farm", "x": 30, "y": 0, "max_drawdown": 1}],
        "duration": 1,
    }
    api.run("/v1/yields", sizing)
    api.set_readings("t", theis_csv(transmissivity=200))
    found = changes(api.reanalyse())
    drawdown = found["forecast", "s"]["parameters"]["greatest_drawdown"]
    assert drawdown["from"] == before > drawdown["to"]
    safe = found["yield", "s"]["parameters"]["safe_yield"]
    assert safe["to"] == pytest.approx(500 / drawdown["to"], rel=1e-3)
    assert "Safe yield went from" in api.get("/reanalyses").text


@pytest.fixture
def two_outdated(api):
    for name in "ab":
        api.add_fit(name)
        api.set_readings(name, theis_csv(transmissivity=200))


def test_an_analysis_deleted_during_the_survey_stops_nothing_else(api, two_outdated, monkeypatch):
    def survey_then_delete(connection, rows):
        monkeypatch.undo()
        found = analyses.outdated(connection, rows)
        api.ok("DELETE", "/v1/fits/a")
        return found

    monkeypatch.setattr(analyses, "outdated", survey_then_delete)
    report = api.reanalyse()
    assert (report["status"], set(changes(report))) == ("successful", {("fit", "b")})


def test_a_fault_in_resolving_one_analysis_stops_nothing_else(api, two_outdated, monkeypatch):
    fit = KINDS["fit"]

    def resolve(request, registry):
        return 1 / 0 if request["test"] == "a" else fit.resolve(request, registry)

    monkeypatch.setitem(KINDS, "fit", replace(fit, resolve=resolve))
    assert [item["stale"] for item in api.read("/v1/fits")["items"]] == [True, True]
    assert counts(api.reanalyse()) == [2, 1, 0, 1]


def test_a_nights_job_that_was_cancelled_is_not_reported_as_unchanged(api, two_outdated):
    api.paused = True
    report = api.start("/v1/reanalyses")
    with api.database.write() as connection:
        workers.sign(connection, "w")
        survey = ledger.claim_next(connection, "w")
    survey_job.run(api.database, survey, lambda share: None)
    api.ok("DELETE", api.read("/v1/fits/a")["job"])
    api.work()
    assert counts(api.read(report)) == [2, 1, 0, 1]
    assert "cancelled" in changes(api.read(report))["fit", "a"]["error"]["detail"]
