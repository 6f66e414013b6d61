"""The registry of wells, in and out as a file."""

import csv
import io

import openpyxl
import pytest

IMPORT = "/v1/wells/import"
WELLS = [
    {"id": "-1", "name": '=HYPERLINK("x")', "properties": {"@owner": "+56 9", "x": "taken"}},
    {"id": "007", "name": '\'=Pozo "Ñ", 1;2\nb', "properties": {"code": "007", "lot": "012"}},
    {"id": "a", "x": 512300.1234567891, "y": 6361200, "crs": "EPSG:32719", "radius": 1.125},
    {
        "id": "b",
        "x": -70.123,
        "y": -33.456,
        "screen_top": 18,
        "screen_bottom": 25,
        "properties": {},
    },
    {"id": "c", "x": 1.5, "y": 2, "crs": "local", "schedule": [{"start": 0, "rate": 5}]},
    {"id": "d", "casing_radius": 0, "properties": {"n": 3, "deep": {"a": [None]}, "lot": " "}},
]


@pytest.mark.parametrize("form", ["csv", "xlsx", "geojson"])
def test_an_export_imports_to_the_same_wells(api, form):
    for well in WELLS:
        api.ok("POST", "/v1/wells", well)
    stored, file = api.read("/v1/wells")["items"], api.get(f"/v1/wells.{form}").content
    assert api.ok("POST", IMPORT, file)["unchanged"] == len(WELLS)
    for well in WELLS:
        api.ok("DELETE", f"/v1/wells/{well['id']}")
    assert api.ok("POST", IMPORT, file)["created"] == len(WELLS)
    assert api.read("/v1/wells")["items"] == stored


def test_a_formula_stays_text(api):
    api.ok("POST", "/v1/wells", WELLS[0])
    cells = [cell for row in csv.reader(io.StringIO(api.get("/v1/wells.csv").text)) for cell in row]
    assert "'+56 9" in cells and not any(cell.startswith(("=", "+", "-", "@")) for cell in cells)
    sheet = openpyxl.load_workbook(io.BytesIO(api.get("/v1/wells.xlsx").content)).active
    assert (sheet["B2"].value, sheet["B2"].data_type) == (WELLS[0]["name"], "s")


def test_one_bad_row_stores_nothing(api):
    reply = api.post(IMPORT, b"id,radius_m\na,0.1\nb,-1\n")
    assert (reply.status_code, list(reply.json()["errors"])) == (422, ["rows.3.radius"])
    assert api.read("/v1/wells")["items"] == []


def test_a_stored_well_is_replaced_only_when_asked(api):
    api.ok("POST", "/v1/wells", {"id": "b", "name": "old"})
    file = b"id,name,lon,lat\na,first,-70.5,-33.5\nb,new,-70.25,-33.25\n"
    assert list(api.post(IMPORT, file).json()["errors"]) == ["rows.3.id"]
    assert api.read("/v1/wells")["items"] == [{"id": "b", "name": "old"}]
    reply = api.ok("POST", IMPORT, file, params={"replace": "true"})
    assert (reply["created"], reply["updated"]) == (1, 1)
    found = api.read("/v1/wells", params={"bbox": "-70.3,-33.3,-70,-33", "q": "new"})["items"]
    assert [well["id"] for well in found] == ["b"]
    changes = [(change["id"], change["action"]) for change in api.read("/v1/changes")["items"]]
    assert changes == [("b", "created"), ("a", "created"), ("b", "updated")]
