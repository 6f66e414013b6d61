"""What forecasts, maps and yields share: calendars, the registry, the ground and refusals."""

import re

import numpy as np
import pytest
from pyproj import CRS, Geod, Transformer
from pytest import approx

from aforo.analyses.fit import FIT
from aforo.analyses.forecast import FORECAST
from aforo.analyses.map import MAP
from aforo.analyses.memory import MemoryRegistry
from aforo.analyses.yields import YIELD
from aforo.geography import distance_between
from aforo.readings import Readings
from aforo.schemas.fields import load
from tests.support.scenarios import (
    THEIS,
    codes,
    line_at_x,
    line_at_y,
    point,
    random_wells,
    refusal,
    run,
    steps,
    theis,
    theis_of_wells,
    well,
    with_fit,
)

SUMMER = [{"start": "11-01", "rate": 500}, {"start": "04-01", "rate": 0}]
PLACES = [
    ("EPSG:4326", -70.6, -33.4),
    ("EPSG:4326", 179.9995, -16.8),
    ("EPSG:4326", 15, 78),
    ("EPSG:3857", 10, 60),
    ("EPSG:3857", 179.9995, -16.8),
    ("EPSG:2277", -97.7, 30.3),  # US survey feet
    ("EPSG:2193", 172.6, -43.5),  # northing first
    ("EPSG:22182", -68.8, -32.9),  # northing first
    ("EPSG:28992", 4.4, 52),
]


def forecast(registry=None, **fields):
    return run(FORECAST, registry, **{"points": [point()], "times": [1]} | fields).result


@pytest.mark.parametrize(("crs", "lon", "lat"), PLACES)
def test_distances_are_true_in_every_crs(crs, lon, lat):
    to_crs = Transformer.from_crs("EPSG:4326", crs, always_xy=True).transform

    def at(east, north):
        azimuth, distance = np.degrees(np.arctan2(east, north)), np.hypot(east, north)
        return list(to_crs(*Geod(ellps="WGS84").fwd(lon, lat, azimuth, distance)[:2]))

    result = forecast(
        crs=crs,
        wells=[well("new", *at(0, 0))],
        points=[point(*at(30, 0)), point(*at(80, 900), "north")],
        boundaries=[{"kind": "no_flow", "line": [at(100, -300), at(100, 300)]}],
    )
    expected = [4.847312, theis(np.hypot(80, 900), 1) + theis(np.hypot(120, 900), 1)]
    assert [each["drawdown"][0] for each in result["points"]] == approx(expected, rel=1e-5)


@pytest.mark.parametrize(
    ("crs", "lon", "lat"),
    [("EPSG:24879", -70.5, -26), ("EPSG:4248", -70.5, -26), ("EPSG:23030", -4.5, 41.5)],
)
def test_a_site_on_a_seam_between_datum_shifts_is_not_torn(crs, lon, lat):
    """PSAD56 and ED50 shift to WGS 84 by region. The distances are on their own ellipsoid."""
    to_crs = Transformer.from_crs(CRS(crs).geodetic_crs, crs, always_xy=True).transform
    centre = to_crs(lon, lat - 0.001)
    around = [to_crs(*CRS(crs).get_geod().fwd(lon, lat - 0.001, a, 800)[:2]) for a in (0, 90, 200)]
    site = {"crs": crs, "wells": [well("new", *centre)]}
    points = [point(x, y, str(n)) for n, (x, y) in enumerate(around)]
    found = [each["drawdown"][0] for each in forecast(points=points, **site)["points"]]
    assert found == approx([theis(800, 1)] * 3, rel=1e-5)
    first, *others = ({"crs": crs, "x": x, "y": y} for x, y in (centre, *around))
    assert [distance_between(first, other) for other in others] == approx([800] * 3, rel=1e-5)
    assert codes(run(MAP, times=[1], grid={"width": 8}, **site).result) == []


def test_dates_count_from_the_earliest_and_come_back_as_dates():
    schedule = steps(("2026-03-01T00:00:00-03:00", 500), ("2026-03-03T03:00:00Z", 0))
    result = forecast(
        wells=[well(schedule=schedule)],
        points=[point(max_drawdown=float(theis(30, 1.5)))],
        times=["2026-03-02", "2026-03-11"],
    )
    found = result["points"][0]
    assert result["times"] == [1, 10]
    assert result["dates"] == ["2026-03-02T00:00:00-03:00", "2026-03-11T00:00:00-03:00"]
    assert found["drawdown"] == approx([theis(30, 1), theis(30, 10) - theis(30, 8)])
    assert found["peak"]["date"] == "2026-03-03T00:00:00-03:00"
    assert found["exceeded_on"][:15] in ("2026-03-02T11:5", "2026-03-02T12:0")


def test_a_yearly_pattern_follows_the_calendar_through_leap_years():
    start = np.datetime64("2023-01-15")
    days = [f"{year}-{day}" for year in range(2023, 2031) for day in ("04-01", "11-01")]
    elapsed = (np.array(days, "datetime64[D]") - start).astype(int).tolist()
    written_out = steps((0, 500), *((day, 500 * (n % 2)) for n, day in enumerate(elapsed)))
    result = forecast(
        started_at=str(start),
        wells=[well(schedule=[{"start": 0, "yearly": SUMMER}])],
        times=["30 d", "2029-11-02", "2030-07-01"],
    )
    expected = theis_of_wells([well(schedule=written_out)], 30, 0, np.array(result["times"]))
    assert result["points"][0]["drawdown"] == approx(expected)
    assert result["points"][0]["peak"]["date"].startswith("2030-04-01")


@pytest.fixture
def registry():
    stored = MemoryRegistry()
    for name, east, fields in (
        ("near", 100, {"schedule": steps((0, 200)), "radius": 0.1}),
        ("idle", -200, {}),
        ("deep", -300, {"schedule": steps((0, 900)), "screen_top": 80, "screen_bottom": 90}),
        ("far", 5000, {"schedule": steps((0, 300))}),
    ):
        stored.add_well({"id": name, "x": 5e5 + east, "y": 63e5, "crs": "EPSG:32719"} | fields)
    return stored


def in_utm(registry, area, **fields):
    wells = [well(x=5e5, y=63e5), {"within": area}]
    return forecast(registry, crs="EPSG:32719", wells=wells, points=[{"within": area}], **fields)


@pytest.mark.parametrize(
    "area",
    [
        {"distance": "1 km", "x": 5e5, "y": 63e5},
        {"distance": 500, "well": "near"},
        {"bbox": [499_000, 6_299_000, 501_000, 6_301_000]},
    ],
)
def test_an_area_takes_the_stored_wells_that_pump_and_all_as_points(registry, area):
    result = in_utm(registry, area, aquifer=THEIS | {"top": 20, "thickness": 30})
    assert [each["name"] for each in result["wells"]] == ["new", "near"]
    assert [each["name"] for each in result["points"]] == ["idle", "near"]
    assert result["points"][0]["by_well"]["near"] == approx([theis(300 / 0.9996, 1, 200)])
    assert codes(result) == ["left_out", "left_out"]


def test_wells_of_an_area_beyond_a_boundary_are_left_out(registry):
    barrier = {"kind": "no_flow", "line": [[499_900, 63e5], [499_900, 6_300_100]]}
    result = in_utm(registry, {"distance": 9000, "well": "near"}, boundaries=[barrier])
    assert [each["name"] for each in result["wells"]] == ["new", "far", "near"]
    assert "deep" in result["warnings"][0]["message"]


def test_a_neighbour_with_a_casing_and_no_radius_pumps_as_a_line(registry):
    position = {"x": 5e5, "y": 6_300_200, "crs": "EPSG:32719"}
    registry.add_well({"id": "old", "casing_radius": 0.1, "schedule": steps((0, 50))} | position)
    result = in_utm(registry, {"distance": 250, "x": 5e5, "y": 63e5})
    assert result["wells"][0]["by_well"]["old"] == approx([theis(200 / 0.9996, 1, 50)])


def test_only_what_bears_on_the_answer_changes_the_inputs(registry):
    def inputs():
        request = {"aquifer": THEIS, "wells": [{"within": {"distance": 150, "well": "near"}}]}
        return FORECAST.resolve(request | {"times": [1]}, registry).inputs

    before, position = inputs(), {"x": 500_050, "y": 63e5, "crs": "EPSG:32719"}
    registry.add_well({"id": "another", "name": "Not pumping"} | position)
    assert inputs() == before
    registry.add_well({"id": "another", "schedule": steps((0, 5))} | position)
    assert inputs() != before


def test_a_fixed_version_stays_while_the_latest_moves():
    registry, _ = with_fit()
    first = forecast(registry, aquifer={"fit": "f"})
    registry.run(FIT, {"id": "f", "test": "t", "method": "theis", "until": "1 h"})
    assert forecast(registry, aquifer={"fit": "f", "version": 1}) == first
    assert forecast(registry, aquifer={"fit": "f"}) != first
    error = refusal(FORECAST, registry, aquifer={"fit": "f", "version": 3}, times=[1])
    assert error.field == "aquifer.version"


def test_losses_that_the_fit_found_and_the_request_lacks_are_warned_of():
    registry, _ = with_fit()
    time = np.geomspace(1e-3, 1, 30)
    registry.add_readings("t", "PW", Readings.of(time, theis(0.1, time) + 2))
    test = {"pumping": [{"well": "PW", "schedule": steps((0, 500))}]}
    registry.add_test(test | {"id": "t", "observed": [{"well": "P"}, {"well": "PW"}]})
    effects = {"free": ["skin"], "fixed": {"casing_radius": 0.05}}
    registry.run(FIT, {"id": "f", "test": "t", "method": "theis"} | effects)

    def lacking(**given):
        pumped = {"well": "PW", "schedule": steps((0, 500))} | given
        warnings = forecast(registry, aquifer={"fit": "f"}, wells=[pumped])["warnings"]
        message = "".join(each["message"] for each in warnings if each["code"] == "losses_missing")
        return re.findall(r"`(\w+)`", message)

    assert lacking() == lacking(well_loss=1e-6) == ["skin", "casing_radius"]
    assert lacking(skin=2.5) == ["casing_radius"]
    assert lacking(skin=2.5, casing_radius=0.05) == []


def test_a_fit_may_be_given_only_what_it_lacks():
    registry, fitted = with_fit()
    depth = {"thickness": 40, "anisotropy": 0.05}
    site = {"wells": [well(radius=0.1, screen_top=0, screen_bottom=5)], "points": [point(0)]}
    typed = {"model": "theis"} | {name: p["value"] for name, p in fitted["parameters"].items()}
    followed, given = (
        forecast(registry, aquifer=aquifer | depth, **site)["points"][0]["drawdown"]
        for aquifer in ({"fit": "f"}, typed)
    )
    assert followed == given
    error = refusal(FORECAST, registry, aquifer={"fit": "f", "storativity": 0.1}, times=[1])
    assert error.field == "aquifer.storativity"


@pytest.mark.parametrize("thins", [False, True])
def test_every_result_records_jacobs_correction(thins):
    aquifer = THEIS | {"thickness": 50, "jacob_correction": thins}
    for kind, fields in (
        (FORECAST, {"times": [1]}),
        (MAP, {"times": [1], "grid": {"width": 8}}),
        (YIELD, {"duration": 1, "wells": [{"x": 0, "y": 0, "max_rate": 5}]}),
    ):
        assert run(kind, aquifer=aquifer, **fields).result["jacob_correction"] is thins


@pytest.mark.parametrize(
    ("kind", "fields"),
    [
        (FORECAST, {"times": [9, 99], "points": [point()]}),
        (MAP, {"times": [9, 99], "regional_flow": {"gradient": 0.01, "direction": 0}}),
        (YIELD, {"duration": 99, "points": [point(max_drawdown=9)], "cautious": True}),
    ],
    ids=["forecast", "map", "yield"],
)
def test_a_run_reports_its_progress_in_order_and_stops_when_told(kind, fields):
    registry, _ = with_fit()
    new = [{"x": 0, "y": 0}] if kind is YIELD else []
    request = {"aquifer": {"fit": "f"}, "crs": "local", "wells": random_wells(2, changes=3) + new}
    inputs = kind.resolve(load(kind.request_schema(), request | fields), registry).inputs
    shares = []
    kind.run(inputs, None, shares.append)
    assert np.diff(shares).min() > -1e-12
    assert 0 == shares[0] < 0.85 < shares[-1] <= 1

    def cancel(share):
        if share > 0.5:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        kind.run(inputs, None, cancel)


def slanted(kind):
    return {"kind": kind, "line": [[0, 200], [100, 300]]}


@pytest.mark.parametrize(
    ("fields", "field", "words"),
    [
        ({"aquifer": {"fit": "none"}}, "aquifer.fit", "no finished fit"),
        ({"aquifer": THEIS | {"model": "hantush_jacob"}}, "aquifer.resistance", "needs"),
        ({"aquifer": THEIS | {"jacob_correction": True}}, "aquifer.thickness", "needs"),
        ({"wells": [{"well": "none"}]}, "wells.0.well", "no well"),
        ({"wells": [{"x": 0, "y": 0}]}, "wells.0.schedule", "no `schedule`"),
        ({"wells": [well(), well(x=9)]}, "wells.1.name", "twice"),
        ({"wells": [well(skin=2)]}, "wells.0.radius", "needs its `radius`"),
        ({"wells": [well(max_drawdown=0)]}, "wells.0.radius", "needs its `radius`"),
        ({"wells": [well(schedule=steps((2, 1), (1, 0)))]}, "wells.0.schedule", "in order"),
        (
            {"wells": [well(schedule=[{"start": 0, "yearly": SUMMER}])]},
            "wells.0.schedule",
            "calendar",
        ),
        ({"wells": [well(schedule=steps(("2026-01-01", 5)))]}, "started_at", "both dates"),
        ({"started_at": "2026-01-01", "times": ["2025-06-01"]}, "times", "before `started_at`"),
        ({"times": ["steady"]}, "times", "no steady state"),
        ({"points": [point(0, 0)]}, "points.0", "infinite"),
        ({"crs": "EPSG:32719"}, "wells.0.x", "outside"),
        ({"crs": None, "points": [point(30, 0)]}, "points.0.x", "'local'"),
        (
            {
                "aquifer": THEIS | {"thickness": 9},
                "points": [point(screen_top=20, screen_bottom=21)],
            },
            "points.0.screen_top",
            "outside the aquifer",
        ),
        ({"boundaries": [line_at_x("no_flow", 20)]}, "points.0", "beyond a boundary"),
        ({"boundaries": [line_at_x("no_flow", 0)], "points": []}, "wells.0", "on a boundary"),
        (
            {"boundaries": [line_at_x("no_flow", 50)], "wells": [well(), well("b", 90)]},
            "boundaries.0",
            "both sides",
        ),
        ({"boundaries": [line_at_x("no_flow", 50), slanted("no_flow")]}, "boundaries", "45.0°"),
        ({"boundaries": [line_at_x("no_flow", x) for x in (50, 80)]}, "boundaries", "between"),
        ({"boundaries": [line_at_y("no_flow", 50)] * 3}, "boundaries", "one boundary"),
    ],
)
def test_bad_input_is_refused_at_once_with_its_field(fields, field, words):
    error = refusal(FORECAST, **{"points": [point()], "times": [1]} | fields)
    assert error.field == field
    assert words in error.message
