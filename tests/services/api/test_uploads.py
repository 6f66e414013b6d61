"""Readings into a test and out again, and the files that they came from."""

import io

import numpy as np
import pytest

from tests.support.client import theis_csv
from tests.support.sheets import pumping_test

ALL, P30 = "/v1/tests/t/observations", "/v1/tests/t/observations/P30"
WIDE = b"t (min),P30 drawdown (m),Noria drawdown (m)\n1,0.25,\n10,0.8,0.1\n"


@pytest.fixture
def api(api):
    for well, body in {"PW": {}, "P30": {}, "P90": {"name": "Noria"}}.items():
        api.ok("PUT", f"/v1/wells/{well}", body)
    api.ok("PUT", "/v1/tests/t", pumping_test(stop=100))
    return api


def digests(api):
    return {item["well"]: item["digest"] for item in api.read(ALL)["items"]}


def test_what_get_returns_uploads_again_to_the_same_digest(api):
    random = np.random.default_rng(6)
    time = [-1.5, 0, 1e-7, 1.234, 1000.0, *random.uniform(0, 0.06, 50)]
    drawdown = [1.125, 0, -2e-05, 1234.0, 1.234, *random.normal(0, 1, 50)]
    api.ok("PUT", P30, {"time": time, "drawdown": drawdown})
    stored = digests(api)
    for form in ("application/json", "text/csv"):
        body = api.get(P30, headers={"Accept": form}).content
        api.ok("PUT", P30, theis_csv())
        assert api.ok("PUT", P30, body)["readings"] == 55
        assert digests(api) == stored


@pytest.mark.parametrize(
    ("body", "field"),
    [
        ({"time": [1, 2], "drawdown": [1]}, "drawdown"),
        ({"time": [1, None], "drawdown": [1, 2]}, "time.1"),
        ({"time": [1, 1], "drawdown": [1, 2]}, "time"),
        ({"time": [], "drawdown": []}, "time"),
        ({"time": [1], "drawdown": [1], "unit": "ft"}, "unit"),
        (b'{"time": [1.0], "drawdown": [NaN]}', "drawdown"),
        (b'{"time": [1', "file"),
        (b"time,drawdown_m\n1,2\n", "time_unit"),
    ],
)
def test_a_refused_upload_leaves_the_old_readings(api, body, field):
    api.ok("PUT", P30, theis_csv())
    stored = digests(api)
    reply = api.put(P30, body)
    assert (reply.status_code, list(reply.json()["errors"])) == (422, [field])
    assert digests(api) == stored and len(api.read("/v1/tests/t/uploads")["items"]) == 1


def test_a_sheet_of_several_wells_is_stored_whole_or_not_at_all(api):
    reply = api.post(ALL, WIDE)
    assert (reply.status_code, reply.json()["wells"]) == (201, {"P30": 2, "P90": 1})
    again = api.post(ALL, WIDE)
    assert (again.status_code, again.json()["readings"]) == (200, 3)
    stored = digests(api)
    clashing = b"well,t_min,s_m\nP30,20,0.9\nP90,10,0.2\n"
    assert api.post(ALL, clashing).status_code == 422 and digests(api) == stored
    assert api.ok("PUT", ALL, clashing)["wells"] == {"P30": 1, "P90": 1}


def test_a_recovery_is_added_with_the_static_level_of_the_pumping(api):
    api.ok("PUT", P30, b"t_min,depth_m\n0,5\n100,6.5\n")
    api.ok("POST", P30, b"t_min,depth_m\n0,6.5\n5,5.5\n20,5.25\n", params={"time_from": "stop"})
    assert api.read(P30)["drawdown"] == [0, 1.5, 0.5, 0.25]


def test_the_original_files_are_kept_byte_for_byte(api):
    levels = "t_h;Presión (cm)\n0;2000\n1;1950\n".encode("cp1252")
    air = b"t_h,Baro (hPa)\n0,1000\n1,1010\n"
    parts = {"file": (io.BytesIO(levels), "pozo ñ.csv"), "barometer": (io.BytesIO(air), "air.csv")}
    api.ok("PUT", P30, data=parts)
    assert api.read(P30)["drawdown"] == pytest.approx([0, 0.60197], abs=1e-5)
    download = api.get(api.read(ALL)["items"][0]["original"])
    assert download.content == levels
    assert (
        download.headers["Content-Disposition"] == "attachment; filename*=UTF-8''pozo%20%C3%B1.csv"
    )
    api.ok("PUT", P30, theis_csv())
    kept = api.read("/v1/tests/t/uploads")["items"]
    assert [api.get(item["file"]).content for item in kept] == [theis_csv(), air, levels]
    assert [item["in_use"] for item in kept] == [True, False, False]
    api.add_test("other")
    assert api.get(kept[0]["file"].replace("/t/", "/other/")).status_code == 404


def test_rates_become_the_schedule_only_with_their_readings(api):
    sheet, asked = b"t_min,s_m,Q (L/s)\n0,0,1\n60,1,2\n90,2,\n", {"rates_as_schedule": "true"}
    api.ok("PUT", P30, b"t_min,s_m\n60,9\n")
    assert api.post(P30, sheet, params=asked).status_code == 422
    assert api.read("/v1/tests/t")["pumping"][0]["schedule"][0]["rate"] == 500
    schedule = api.ok("PUT", P30, sheet, params=asked)["schedule"]
    assert schedule == [{"start": 0, "rate": 86.4}, {"start": 1 / 24, "rate": 172.8}]
    assert api.read("/v1/tests/t")["pumping"][0]["schedule"] == schedule


def test_timestamps_tie_the_readings_to_the_start(api):
    api.ok("PUT", P30, b"time,s_m\n2026-03-14T08:10,1\n")
    moved = pumping_test(stop=100, started_at="2026-03-14T07:00:00-03:00")
    assert api.put("/v1/tests/t", moved).status_code == 409


def test_a_preview_stores_nothing_and_refuses_a_wrong_option(api):
    preview = api.ok("POST", "/v1/previews", b"time,depth_cm\n2026-03-14 08:10,512.5\n")
    assert preview["first"] == {"time": "2026-03-14T08:10:00", "value": 512.5}
    assert (preview["rows"], preview["unit"], digests(api)) == (1, "cm", {})
    reply = api.post("/v1/previews", theis_csv(), params={"level_unit": "kg", "timezone": "Mars"})
    assert set(reply.json()["errors"]) == {"level_unit", "timezone"}


def test_without_a_key_only_published_readings_are_listed(api):
    api.add_fit("shown")
    api.ok("PUT", "/v1/fits/shown/published", {"version": 1})
    api.set_readings("shown", theis_csv(count=20))
    public = api.configured(public_read=True)
    (item,) = public.read("/v1/tests/shown/observations", key=None)["items"]
    assert item["readings"] == 30 and "original" not in item
    assert public.get("/v1/tests/shown/uploads", key=None).status_code == 401
    assert "P30" not in public.get("/v1/wells.csv", key=None).text
