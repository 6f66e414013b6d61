"""The one mechanism behind all kinds: jobs, versions, publishing and files."""

import csv
import io

import pytest
from scipy.special import exp1

from aforo.analyses.catalogue import KINDS
from tests.support.client import forecast, scenario, theis_csv


def transmissivity(version):
    return version["result"]["parameters"]["transmissivity"]["value"]


def test_a_fit_recovers_its_aquifer_and_drives_a_forecast(api):
    assert transmissivity(api.add_fit()) == pytest.approx(100, rel=1e-3)
    [farm] = api.run("/v1/forecasts", forecast(aquifer={"fit": "t"}))["result"]["points"]
    assert farm["drawdown"][0] == pytest.approx(0.397887 * exp1(2.25e-4), rel=1e-3)


def test_only_new_inputs_make_a_new_version(api):
    first = api.add_fit()
    api.ok("PUT", "/v1/wells/t-P", api.read("/v1/wells/t-P") | {"name": "renamed"})
    assert api.run("/v1/fits/t/runs") == first
    api.set_readings("t", theis_csv(transmissivity=200))
    assert api.read("/v1/fits/t")["stale"] is True
    second = api.run("/v1/fits/t/runs")
    assert (second["version"], transmissivity(second)) == (2, pytest.approx(200, rel=1e-3))
    assert api.read("/v1/fits/t")["stale"] is False
    assert api.read("/v1/fits/t/versions/1") == first
    assert [item["version"] for item in api.read("/v1/fits/t/versions")["items"]] == [1, 2]


def test_put_changes_the_request_and_post_never_does(api):
    api.add_fit()
    request = {"id": "t", "test": "t", "method": "theis", "until": "1 h"}
    assert api.post("/v1/fits", request).status_code == 409
    second = api.run("/v1/fits/t", request, "PUT")
    assert second["version"] == 2 and second["result"]["readings"] < 30
    comparison = api.read("/v1/fits/t/comparison?from=1&to=2")
    assert [reason["code"] for reason in comparison["why"]] == ["request"]
    assert "readings" in [difference["path"] for difference in comparison["result"]]


def test_too_few_readings_are_refused_at_once(api):
    api.add_test(readings=theis_csv(count=2))
    reply = api.post("/v1/fits", {"test": "t", "method": "theis"})
    assert reply.status_code == 422 and "readings" in reply.json()["detail"]
    assert api.read("/v1/fits")["items"] == []


def test_a_job_that_fails_says_why(api):
    api.add_test()
    api.paused = True
    job = api.start("/v1/fits", {"id": "t", "test": "t", "method": "theis"})
    api.set_readings("t", theis_csv(count=2))
    api.work()
    ended = api.read(job)
    assert (ended["status"], ended["version"], ended["error"]["status"]) == ("failed", None, 422)
    assert "readings" in ended["error"]["detail"]


def test_a_cancelled_job_stores_nothing(api):
    api.paused = True
    job = api.start("/v1/forecasts", forecast(id="f"))
    assert api.read(job)["status"] == "accepted"
    assert api.ok("DELETE", job)["status"] == "dismissed"
    api.work()
    assert api.read("/v1/forecasts/f")["latest"] is None
    api.paused = False
    assert api.delete(api.start("/v1/forecasts/f/runs")).status_code == 409


def test_prefer_wait_returns_the_ended_job(api):
    reply = api.post("/v1/forecasts", forecast(), headers={"Prefer": "wait=5"})
    assert (reply.status_code, reply.json()["status"]) == (202, "successful")


def test_a_published_version_stays_until_a_person_moves_it(api):
    api.add_fit()
    assert api.get("/v1/fits/t/versions/published").status_code == 404
    assert api.put("/v1/fits/t/published", {"version": 2}).status_code == 422
    assert api.ok("PUT", "/v1/fits/t/published", {"version": 1})["published"] == 1
    api.set_readings("t", theis_csv(transmissivity=200))
    api.run("/v1/fits/t/runs")
    assert api.read("/v1/fits/t/versions/published")["version"] == 1
    assert api.delete("/v1/fits/t").status_code == 409
    api.ok("DELETE", "/v1/fits/t/published")
    assert api.delete("/v1/fits/t").status_code == 204


def test_only_numbered_versions_are_cached_for_long(api):
    api.add_fit()
    assert "immutable" in api.get("/v1/fits/t/versions/1").headers["Cache-Control"]
    assert "no-cache" in api.get("/v1/fits/t/versions/latest").headers["Cache-Control"]


def test_a_file_is_served_whole_by_range_and_by_head(api):
    link = api.run("/v1/maps", scenario(grid={"width": 50, "height": 50}))["files"]["drawdown.tif"]
    whole = api.get(link).content
    head = api.send("HEAD", link)
    assert (int(head.headers["Content-Length"]), head.content) == (len(whole), b"")
    for asked, expected in (("4-99", whole[4:100]), ("-7", whole[-7:]), ("9-", whole[9:])):
        part = api.get(link, headers={"Range": f"bytes={asked}"})
        assert (part.status_code, part.content) == (206, expected)
    assert api.get(link, headers={"Range": f"bytes={len(whole)}-"}).status_code == 416
    assert api.get(link, headers={"If-None-Match": head.headers["ETag"]}).status_code == 304


def export(api, path):
    return list(csv.DictReader(io.StringIO(api.get(path).content.decode("utf-8-sig"))))


def test_results_export_as_csv_with_text_kept_as_text(api):
    version = api.add_fit()
    [row] = export(api, "/v1/fits.csv")
    assert (row["id"], float(row["transmissivity_m2_d"])) == ("t", transmissivity(version))
    assert export(api, "/v1/fits.csv?version=published") == []
    api.run("/v1/forecasts", forecast(points=[{"name": "=1+1", "x": 30, "y": 0}]))
    [row] = export(api, "/v1/forecasts.csv")
    assert row["point"] == "'=1+1"
    assert float(row["drawdown_m"]) == pytest.approx(0.397887 * exp1(2.25e-4), rel=1e-5)


@pytest.mark.parametrize("kind", KINDS.values(), ids=KINDS)
def test_every_kind_exports_and_matches_its_schema(demo, kind):
    [row, *_] = export(demo.client, f"/v1/{kind.plural}.csv")
    version = demo.client.read(f"/v1/{kind.plural}/{row['id']}/versions/latest")
    assert kind.result_schema().validate(version["result"]) == {}
