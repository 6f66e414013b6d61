import pytest
from pyproj import Transformer
from pytest import approx

from aforo_store import tables
from aforo_store.wells import WELLS as STORED_WELLS
from tests.support.client import scenario, theis_csv

EPSG = "http://www.opengis.net/def/crs/EPSG/0/"
WELLS, TESTS, CONTOURS = (f"/ogc/collections/{n}/items" for n in ("wells", "tests", "contours"))
TO_DEGREES = Transformer.from_crs("EPSG:32719", "EPSG:4326", always_xy=True).transform


def pages(api, path, between=lambda: None, key=..., **params):
    while path:
        page = api.read(path, params=params or None, key=key)
        assert page["numberReturned"] == len(page["features"])
        yield page
        between()
        path = next((link["href"] for link in page["links"] if link["rel"] == "next"), None)
        params = {}


def features(api, path, **params):
    return [feature for page in pages(api, path, **params) for feature in page["features"]]


def ids(api, path, **params):
    return [feature["id"] for feature in features(api, path, **params)]


def add_wells(api, **wells):
    for name, body in wells.items():
        api.ok("PUT", f"/v1/wells/{name}", body)


def add_map(api, name, x=500_000, **fields):
    well = {"name": "w", "x": x, "y": 6_300_000, "schedule": [{"start": 0, "rate": 500}]}
    request = scenario(crs="EPSG:32719", wells=[well], levels=[0.05, 1], grid={"width": 8})
    return api.run(f"/v1/maps/{name}", request | fields, "PUT")


def test_the_documents_that_qgis_reads(api):
    add_wells(api, a={"x": 5e5, "y": 63e5, "crs": "EPSG:32719"})
    links = {link["rel"]: link for link in api.read("/ogc/")["links"]}
    reply = api.get(links["service-desc"]["href"])
    assert reply.headers["Content-Type"] == links["service-desc"]["type"]
    limit = reply.json()["components"]["parameters"]["limit"]["schema"]
    assert (limit["minimum"], limit["default"], limit["maximum"]) == (1, 1000, 10_000)
    assert "/collections/wells/items" in reply.json()["paths"]
    assert len(api.read(links["conformance"]["href"])["conformsTo"]) == 4
    wells, *others = api.read(links["data"]["href"])["collections"]
    assert [each["id"] for each in others] == ["tests", "contours"]
    assert wells == api.read("/ogc/collections/wells")
    assert wells["extent"]["spatial"]["bbox"] == [approx(2 * TO_DEGREES(5e5, 63e5))]
    assert f"{EPSG}32719" in wells["crs"]


def test_a_well_is_flat_and_one_with_no_place_has_no_geometry(api):
    own = {"owner": "Núñez", "Name": "clash", "permits": [1, 2]}
    add_wells(api, a={"name": "A", "x": -70, "y": -33, "radius": "6 in", "properties": own}, b={})
    first, second = features(api, WELLS)
    assert first["geometry"] == {"type": "Point", "coordinates": [-70, -33]}
    expected = {"name": "A", "radius_m": 0.1524, "own_Name": "clash", "permits": "[1, 2]"}
    assert expected.items() <= first["properties"].items()
    assert second["geometry"] is None
    assert api.read(f"{WELLS}/a")["properties"] == first["properties"]
    assert ids(api, WELLS, name="A") == ["a"]
    assert api.get(f"{WELLS}/c").status_code == 404


def test_paging_neither_drops_nor_repeats_while_wells_come_and_go(api):
    names = [f"m{number}" for number in range(7)]
    add_wells(api, **{name: {"x": 1, "y": 1} for name in names})
    early = iter(range(9))

    def meddle():
        add_wells(api, **{f"a{next(early)}": {"x": 1, "y": 1}})
        api.delete("/v1/wells/m0")

    assert ids(api, WELLS, limit=2, bbox="0,0,2,2", between=meddle) == names
    assert api.read(WELLS, params={"limit": 1})["numberMatched"] == 10
    assert len(ids(api, WELLS, limit=10**9)) == 10


def test_boxes_and_coordinates_in_other_systems(api):
    utm = {"crs": "EPSG:32719", "y": 63e5}
    add_wells(api, east={"x": 179.9, "y": 5}, west={"x": -179.9, "y": 5})
    add_wells(api, inside=utm | {"x": 300_999}, outside=utm | {"x": 301_001})
    assert ids(api, WELLS, bbox="179,0,-179,10") == ["east", "west"]
    assert ids(api, WELLS, bbox="179,0,-9,180,10,9") == ["east"]
    assert ids(api, WELLS, bbox="0,179,10,180", **{"bbox-crs": f"{EPSG}4326"}) == ["east"]
    for box in ("300000,6290000,301000,6310000", "-900000,0,301000,9000000"):
        assert ids(api, WELLS, bbox=box, **{"bbox-crs": f"{EPSG}32719"}) == ["inside"]
    for name, code, expected in (("east", 4326, [5, 179.9]), ("inside", 32719, [300_999, 63e5])):
        reply = api.get(f"{WELLS}/{name}", params={"crs": f"{EPSG}{code}"})
        assert reply.headers["Content-Crs"] == f"<{EPSG}{code}>"
        assert reply.json()["geometry"]["coordinates"] == approx(expected, abs=1e-3)


def test_what_has_no_place_is_in_no_box(api):
    add_wells(api, here={"x": 1, "y": 1}, there={"x": 9, "y": 9}, nowhere={})
    for name in ("here", "there", "nowhere"):
        pumping = [{"well": name, "schedule": [{"start": 0, "rate": 5}]}]
        api.ok("PUT", f"/v1/tests/{name}", {"pumping": pumping, "observed": [{"well": name}]})
    for path in (WELLS, TESTS):
        assert ids(api, path, bbox="0,0,2,2") == ["here"]
        assert api.read(path, params={"bbox": "0,0,2,2", "limit": 1})["numberMatched"] == 1
        in_metres = {"bbox": "0,0,2e5,2e5", "bbox-crs": f"{EPSG}3857"}
        assert ids(api, path, limit=1, **in_metres) == ["here"]


def test_a_crowded_box_is_not_counted(api):
    crowd = [{"id": f"w{n}", "x": n / 1000, "y": 0, "crs": "EPSG:4326"} for n in range(2001)]
    with api.database.write() as connection:
        connection.execute(tables.wells.insert(), list(map(STORED_WELLS.row_of, crowd)))
    counts = [
        api.read(WELLS, params={"limit": 1} | box).get("numberMatched")
        for box in ({}, {"bbox": "0,0,1.9985,0"}, {"bbox": "0,0,3,0"})
    ]
    assert counts == [2001, 1999, None]


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("limit", "0"),
        ("bbox", "1,2,3"),
        ("bbox", "0,5,1,nan"),
        ("bbox", "0,5,1,4"),
        ("crs", f"{EPSG}2193"),
        ("bbox-crs", "EPSG:4326"),
        ("datetime", "yesterday"),
        ("datetime", "../.."),
        ("datetime", "2026-02-01/2026-01-01"),
        ("colour", "red"),
    ],
)
def test_a_bad_parameter_is_a_400_that_names_it(api, name, value):
    reply = api.get(TESTS, params={name: value})
    assert (reply.status_code, list(reply.json()["errors"])) == (400, [name])


def test_a_test_carries_its_fit_and_is_found_by_it(api):
    fitted = api.add_fit("t")["result"]["parameters"]["transmissivity"]
    api.add_test("u")
    dated = api.read("/v1/tests/u") | {"started_at": "2026-03-02T22:00:00-03:00"}
    api.ok("PUT", "/v1/tests/u", dated)
    first, second = features(api, TESTS)
    assert first["geometry"]["coordinates"] == approx(TO_DEGREES(5e5, 63e5))
    assert first["properties"]["transmissivity_m2_d"] == fitted["value"]
    assert first["properties"]["transmissivity_high_m2_d"] == fitted["high"]
    assert second["properties"]["transmissivity_m2_d"] is None
    declared = api.read("/ogc/collections/tests/schema")["properties"]["properties"]["properties"]
    assert first["properties"].keys() == second["properties"].keys() == declared.keys()
    assert ids(api, TESTS, method="theis") == ids(api, TESTS, well="t-PW") == ["t"]
    assert api.read(TESTS, params={"aquifer_kind": "unknown", "limit": 1})["numberMatched"] == 2
    assert api.read(TESTS, params={"bbox": "-70,-34,-68,-33", "limit": 1})["numberMatched"] == 2
    assert ids(api, TESTS, bbox="0,0,1,1") == []
    assert [ids(api, TESTS, published=value) for value in ("true", "false")] == [[], ["t"]]
    api.ok("PUT", "/v1/fits/t/published", {"version": 1})
    assert [ids(api, TESTS, published=value) for value in ("true", "false")] == [["t"], []]
    assert ids(api, TESTS, datetime="0001-01-01T00:00:00Z/9999-12-31T23:59:59Z") == ["u"]
    for span in ("2026-03-03", "2026-03-03T01:00:00Z", "2026-01-01T00:00:00Z/..", "/2026-03-03"):
        assert ids(api, TESTS, datetime=span) == ["u"]
    assert (
        ids(api, TESTS, datetime="../2026-03-02") == ids(api, TESTS, datetime="2026-03-04/") == []
    )


def test_contours_are_filtered_and_paged_across_maps(api):
    add_map(api, "b.1", started_at="2026-01-01", times=[1, 2])
    add_map(api, "c", 600_000)
    api.run("/v1/maps", scenario(grid={"width": 8}))  # local
    before = ids(api, CONTOURS)
    assert before == [f"b.1.1.{n}" for n in range(4)] + ["c.1.0", "c.1.1"]
    assert api.read(CONTOURS, params={"limit": 1})["numberMatched"] == 6
    assert ids(api, CONTOURS, limit=3, between=lambda: add_map(api, "a", levels=[2])) == before
    assert ids(api, CONTOURS, map="c", drawdown=1) == ["c.1.1"]
    assert ids(api, CONTOURS, map="c", steady="false", published="false", version=1) == before[4:]
    assert ids(api, CONTOURS, steady="true") == []
    assert ids(api, CONTOURS, time=2) == before[2:4]
    assert ids(api, CONTOURS, datetime="2026-01-03") == before[2:4]
    on_the_ring = {"bbox": "602000,6299000,603000,6301000", "bbox-crs": f"{EPSG}32719"}
    assert ids(api, CONTOURS, **on_the_ring) == ["c.1.0"]
    corners = (*TO_DEGREES(602_000, 6_299_000), *TO_DEGREES(603_000, 6_301_000))
    assert ids(api, CONTOURS, bbox=",".join(map(str, corners))) == ["c.1.0"]
    ring = api.read(f"{CONTOURS}/c.1.0", params={"crs": f"{EPSG}32719"})["geometry"]["coordinates"]
    assert max(x for x, _ in ring) == approx(602_323, abs=2)
    assert [api.get(f"{CONTOURS}/{name}").status_code for name in ("c.2.0", "c")] == [404, 404]


def test_the_contours_of_a_map_with_the_longest_id_have_addresses(api):
    add_map(api, "m" * 64)
    assert api.read(f"{CONTOURS}/{ids(api, CONTOURS)[0]}")["properties"]["drawdown"] == 0.05


def test_without_a_key_only_what_is_published_shows(api):
    api.add_fit("shown")
    api.add_fit("secret")
    add_map(api, "shown")
    add_map(api, "secret", crs="EPSG:32718")
    assert api.get(WELLS, key=None).status_code == 401
    public = api.configured(public_read=True)
    assert [ids(public, path, key=None) for path in (WELLS, TESTS, CONTOURS)] == [[], [], []]
    for kind in ("fits", "maps"):
        api.ok("PUT", f"/v1/{kind}/shown/published", {"version": 1})
    api.set_readings("shown", theis_csv(transmissivity=300))
    api.run("/v1/fits/shown/runs")
    api.run("/v1/fits", {"test": "shown", "method": "theis"})
    add_map(api, "shown", levels=[3])
    assert ids(public, WELLS, key=None) == ["shown-P", "shown-PW"]
    assert ids(public, CONTOURS, key=None) == ["shown.1.0", "shown.1.1"]
    (test,) = features(public, TESTS, key=None)
    assert test["properties"]["transmissivity_m2_d"] == approx(100, rel=0.01)
    assert test == features(api, TESTS, well="shown-PW")[0]
    assert "32718" not in public.get("/ogc/collections", key=None).text
    for path in (f"{WELLS}/secret-P", f"{TESTS}/secret", f"{CONTOURS}/secret.1.0", f"{TESTS}/none"):
        assert public.get(path, key=None).status_code == 401
