"""Wells and tests: storing, listing, guarding and refusing."""

import pytest

from tests.support.client import forecast

TEST = {
    "pumping": [{"well": "t-PW", "schedule": [{"start": 0, "rate": "1 L/s"}]}],
    "observed": [{"well": "t-P", "distance": "100 ft"}],
}


def ids(page):
    return [item["id"] for item in page["items"]]


def test_a_well_is_stored_in_metres_and_read_back(api):
    body = {"id": "PW", "name": "Pozo Núñez", "radius": "6 in", "properties": {"a": [1, None]}}
    created = api.post("/v1/wells", body)
    assert (created.status_code, created.headers["Location"]) == (201, "/v1/wells/PW")
    assert api.read("/v1/wells/PW") == created.json() == body | {"radius": 0.1524}
    assert api.post("/v1/wells", {"id": "PW"}).status_code == 409
    assert api.put("/v1/wells/PW", {"name": "other"}).status_code == 200
    assert api.delete("/v1/wells/PW").status_code == 204
    assert api.get("/v1/wells/PW").status_code == 404


def test_what_get_returns_can_be_put_back_and_changes_nothing(api):
    api.add_test()
    cursor = api.read("/v1/changes")["cursor"]
    for path in ("/v1/wells/t-PW", "/v1/tests/t"):
        assert api.put(path, api.read(path)).status_code == 200
    assert api.read(f"/v1/changes?after={cursor}")["items"] == []


def test_if_match_guards_an_edit(api):
    seen = api.put("/v1/wells/w", {"name": "first"}).headers["ETag"]
    assert api.get("/v1/wells/w", headers={"If-None-Match": seen}).status_code == 304
    assert api.put("/v1/wells/w", {"name": "2nd"}, headers={"If-Match": seen}).status_code == 200
    assert api.put("/v1/wells/w", {"name": "3rd"}, headers={"If-Match": seen}).status_code == 412
    assert api.delete("/v1/wells/w", headers={"If-Match": seen}).status_code == 412
    assert api.put("/v1/wells/new", {}, headers={"If-Match": seen}).status_code == 412
    assert api.delete("/v1/wells/w", headers={"If-Match": 'W/""'}).status_code == 412
    assert api.read("/v1/wells")["items"] == [{"id": "w", "name": "2nd"}]


def test_paging_neither_drops_nor_repeats_while_wells_are_added(api):
    for name in "bdfhj":
        api.put(f"/v1/wells/{name}", {})
    seen, link = [], "/v1/wells?limit=2"
    while link:
        page = api.read(link)
        seen, link = seen + ids(page), page["next"]
        api.put(f"/v1/wells/a{len(seen)}", {})
    assert seen == list("bdfhj")


def test_wells_are_found_by_words_and_by_box(api):
    api.put(
        "/v1/wells/santiago", {"name": "Pozo Núñez", "x": 346000, "y": 6297400, "crs": "EPSG:32719"}
    )
    api.put("/v1/wells/fiji", {"name": "100% salty", "x": 179.9, "y": -17})
    api.put("/v1/wells/samoa", {"x": -172, "y": -14})
    assert ids(api.read("/v1/wells?q=NUNEZ pozo")) == ["santiago"]
    assert ids(api.read("/v1/wells?q=%25")) == ["fiji"]
    assert ids(api.read("/v1/wells?bbox=-71,-34,-70,-33")) == ["santiago"]
    assert ids(api.read("/v1/wells?bbox=179,-20,-170,-10")) == ["fiji", "samoa"]


def test_tests_are_found_by_well_kind_and_date(api):
    api.add_test()
    dated = TEST | {"aquifer": {"kind": "leaky"}, "started_at": "2026-03-02T23:00:00-03:00"}
    api.ok("PUT", "/v1/tests/u", dated)
    assert ids(api.read("/v1/tests?well=t-P")) == ["t", "u"]
    assert ids(api.read("/v1/tests?kind=leaky")) == ["u"]
    assert ids(api.read("/v1/tests?started_from=2026-03-03")) == ["u"]
    assert ids(api.read("/v1/tests?started_until=2026-03-03")) == []


def steps(*starts):
    schedule = [{"start": start, "rate": 1} for start in starts]
    return TEST | {"pumping": [{"well": "t-PW", "schedule": schedule}]}


@pytest.mark.parametrize(
    ("path", "body", "field"),
    [
        ("/v1/wells", {"radius": "3 kg"}, "radius"),
        ("/v1/wells", {"radius": "0.15"}, "radius"),
        ("/v1/wells", b'{"radius": NaN}', "radius"),
        ("/v1/wells", b'{"radius": 1, "radius": 2}', "radius"),
        ("/v1/wells", {"radios": 1}, "radios"),
        ("/v1/wells", {"x": 512300, "y": 6361200}, "x"),
        ("/v1/wells", {"x": 1, "y": 1, "crs": "EPSG:999999"}, "crs"),
        ("/v1/wells", {"screen_top": 25, "screen_bottom": 18}, "screen_bottom"),
        ("/v1/wells", {"name": "a\x00b"}, "name"),
        ("/v1/wells", {"id": "a/b"}, "id"),
        ("/v1/wells", [], "body"),
        ("/v1/tests", TEST | {"observed": [{"well": "nowhere"}]}, "observed.0.well"),
        ("/v1/tests", steps("2 h", "1 h"), "pumping.0.schedule"),
        ("/v1/tests", steps("2026-03-02T08:00:00"), "pumping.0.schedule"),
        ("/v1/fits", {"test": "nowhere"}, "test"),
        ("/v1/fits", {"test": "t", "method": "magic"}, "method"),
        ("/v1/forecasts", forecast(aquifer={"model": "theis", "storativity": 1e-4}), "aquifer"),
        ("/v1/forecasts", forecast(aquifer={"fit": "nowhere"}), "aquifer.fit"),
    ],
)
def test_bad_input_names_its_field_and_stores_nothing(api, path, body, field):
    api.add_test()
    before = api.read("/v1/changes")
    reply = api.post(path, body)
    assert (reply.status_code, reply.content_type) == (422, "application/problem+json")
    assert any(name.startswith(field) for name in reply.json()["errors"]), reply.text
    assert api.read("/v1/changes") == before
    assert api.read("/v1/jobs")["items"] == []


@pytest.mark.parametrize(
    ("method", "path", "body", "status"),
    [
        ("POST", "/v1/wells", b"{not json", 400),
        ("POST", "/v1/wells", b"\xff\xfe\x00", 400),
        ("POST", "/v1/wells", b"[" * 100_000, 400),
        ("POST", "/v1/wells", b" " * (17 * 2**20), 413),
        ("GET", "/v1/wells?limit=0", None, 422),
        ("GET", "/v1/wells?limt=5", None, 422),
        ("GET", "/v1/wells/%00", None, 404),
        ("GET", "/v1/nothing", None, 404),
        ("PATCH", "/v1/wells/w", None, 405),
    ],
    ids=range(9),
)
def test_every_error_is_a_problem_document(api, method, path, body, status):
    reply = api.send(method, path, body)
    assert (reply.status_code, reply.content_type) == (status, "application/problem+json")
    assert reply.json()["status"] == status and reply.json()["detail"]


def test_what_an_analysis_rests_on_cannot_be_deleted(api):
    api.add_fit()
    api.run("/v1/forecasts", forecast(id="f", aquifer={"fit": "t"}))
    in_order = ["forecasts/f", "fits/t", "tests/t", "wells/t-P"]
    for path, reason in zip(in_order[1:], ("forecast f", "fit t", "tests: t"), strict=True):
        reply = api.delete(f"/v1/{path}")
        assert reply.status_code == 409 and reason in reply.json()["detail"]
    assert api.delete("/v1/tests/t/observations/t-P").status_code == 409
    assert [api.delete(f"/v1/{path}").status_code for path in in_order] == [204] * 4


def test_a_test_cannot_drop_a_well_that_has_readings(api):
    api.add_test()
    reply = api.put("/v1/tests/t", TEST | {"observed": [{"well": "t-PW"}]})
    assert reply.status_code == 409
    assert api.read("/v1/tests/t")["observed"][0]["well"] == "t-P"


def test_the_stop_cannot_move_from_under_readings_that_were_timed_from_it(api):
    def stopping(at, rate=500):
        schedule = [{"start": 0, "rate": rate}, {"start": at, "rate": 0}]
        return api.put("/v1/tests/t", TEST | {"pumping": [{"well": "t-PW", "schedule": schedule}]})

    api.add_test()
    assert stopping("14 h").status_code == stopping("15 h").status_code == 200
    recovery = b"time_min,drawdown_m\n1,2.0\n2,1.5\n5,1.0\n"
    api.ok("PUT", "/v1/tests/t/observations/t-P?time_from=stop", recovery)
    assert stopping("15 h", rate=600).status_code == 200
    assert stopping("14 h").status_code == 409
