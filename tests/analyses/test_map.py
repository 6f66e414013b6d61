import io
import json

import numpy as np
import pytest
import shapely
from matplotlib.image import imread
from pyproj import Geod, Transformer
from pytest import approx
from rasterio.io import MemoryFile
from scipy.optimize import brentq

from aforo.analyses.forecast import FORECAST
from aforo.analyses.map import MAP
from tests.support.scenarios import (
    LEAKY,
    THEIS,
    codes,
    line_at_x,
    point,
    random_wells,
    refusal,
    run,
    steps,
    theis,
    theis_of_wells,
    well,
)

GEOD = Geod(ellps="WGS84")
STILL = {"gradient": 0, "direction": 0}
RADIUS = 2323  # m, of the 0.05 m contour


def make_map(**fields):
    return run(MAP, **{"times": [1]} | fields)


def square(half, cells):
    return {"bbox": [-half, -half, half, half], "width": cells, "height": cells}


def cells(made):
    """The bands, and x and y of the cells' centres."""
    with MemoryFile(made.file("drawdown.tif")) as file, file.open() as raster:
        rows, columns = np.indices(raster.shape) + 0.5
        west, _, _, north = raster.bounds
        return raster.read(), west + columns * raster.res[0], north - rows * raster.res[1]


def lines(made, name="contours", **properties):
    features = json.loads(made.file(f"{name}.geojson"))["features"]
    assert all(shapely.geometry.shape(feature["geometry"]).is_valid for feature in features)
    return [
        np.array(feature["geometry"]["coordinates"])
        for feature in features
        if properties.items() <= feature["properties"].items()
    ]


def is_closed(line):
    return (line[0] == line[-1]).all()


def test_the_default_map_holds_the_whole_cone():
    made = make_map()
    (ring,) = lines(made, drawdown=0.05, time=1)
    assert is_closed(ring)
    assert np.hypot(*ring.T) == approx(RADIUS, abs=0.5)
    assert all(RADIUS < abs(edge) < 1.25 * RADIUS for edge in made.result["grid"]["bbox"])
    assert made.result["warnings"] == []


@pytest.mark.parametrize(
    "fields",
    [
        {"wells": [well(schedule=steps((0, 500), (0.9, 0)))], "times": [0.1, 1]},
        {"wells": [well(schedule=steps((0, 5000), (0.9, -2500)))], "levels": [0.01]},
        {"wells": [well(rate=-500)]},
        {"wells": [well(rate=2)]},
        {"wells": [well(), well("far", 90_000, 40_000, 100)], "aquifer": LEAKY},
        {"aquifer": THEIS | {"storativity": 0.3}, "times": ["1 min"]},
    ],
    ids=["recovery", "ring", "injection", "slight", "far apart", "tiny"],
)
def test_no_contour_runs_off_a_default_map(fields):
    found = lines(make_map(grid={"width": 60}, **fields))
    assert found
    assert all(map(is_closed, found))


def test_a_cone_too_wide_for_any_map_is_warned_of():
    assert codes(make_map(times=["1000 yr"], grid={"width": 20}).result) == ["cone_cut"]


@pytest.mark.parametrize(
    ("built", "time"),
    [({"screen_top": 20, "screen_bottom": 24}, 1), ({"casing_radius": 0.3, "skin": 40}, 1e-4)],
)
def test_a_map_judges_the_level_in_a_well_as_a_forecast_does(built, time):
    aquifer = THEIS | {"top": 20, "thickness": 40}
    site = {"aquifer": aquifer, "wells": [well(radius=0.1, **built)], "times": [time]}
    level = run(FORECAST, **site).result["wells"][0]["drawdown"][0]
    for share, expected in ((0.999, ["no_longer_confined"]), (1.001, [])):
        site["aquifer"] = aquifer | {"static_level": 20 - share * level}
        assert codes(make_map(grid={"width": 8}, **site).result) == expected


def test_a_map_of_nothing_is_still_a_map():
    made = make_map(times=[0], grid={"width": 1, "height": 1}, regional_flow=STILL)
    assert (made.result["contours"], made.result["bands"][0]["max"]) == (0, 0)
    assert made.file("map.png")[1:4] == b"PNG"


@pytest.mark.parametrize(("width", "height"), [(300, 200), (1500, 9), (7, 5)])
def test_every_cell_is_within_a_tenth_of_a_millimetre(width, height):
    wells = [*random_wells(6, changes=4), well("dug", 10, 10, radius=30)]
    grid = {"bbox": [-1500, -1000, 2500, 1800], "width": width, "height": height}
    bands, x, y = cells(make_map(wells=wells, grid=grid, times=[30.01, 100], levels=[1]))
    assert bands.shape == (2, height, width)
    for band, time in zip(bands, (30.01, 100), strict=True):
        assert np.abs(band - theis_of_wells(wells, x, y, time)).max() < 1e-4


@pytest.mark.parametrize(
    "fields",
    [
        {"aquifer": LEAKY, "times": ["steady"]},
        {"aquifer": THEIS | {"model": "neuman", "specific_yield": 0.1, "thickness": 30}},
        {"aquifer": THEIS | {"thickness": 30, "jacob_correction": True}},
        {"wells": [well(radius=1, casing_radius=1)], "times": [0.01]},
        {"boundaries": [line_at_x("no_flow", x) for x in (-400, 400)], "times": [1e4]},
        {"boundaries": [line_at_x("constant_head", x) for x in (-400, 400)], "times": ["steady"]},
    ],
    ids=["steady", "neuman", "thinning", "dug well", "valley", "island"],
)
def test_a_map_agrees_with_a_forecast(fields):
    (band,), x, y = cells(make_map(grid=square(400, 100), **fields))
    points = [point(x[n, n], y[n, n], str(n)) for n in range(100)]
    found = run(FORECAST, **{"times": [1], "points": points} | fields).result["points"]
    assert band.diagonal() == approx([each["drawdown"][0] for each in found], abs=1e-4)


def test_beyond_a_boundary_is_nodata_and_contours_end_on_it():
    made = make_map(boundaries=[line_at_x("no_flow", 100)], grid=square(3000, 120))
    (band,), x, y = cells(made)
    both = [well(), well(x=200)]
    assert (np.isnan(band) == (x > 100)).all()
    assert np.nanmax(np.abs(band - theis_of_wells(both, x, y, 1))) < 1e-4
    (line,) = lines(made, drawdown=0.5)
    assert line[[0, -1], 0] == approx([100, 100], abs=1e-3)
    assert theis_of_wells(both, *line.T, 1) == approx(0.5, rel=2e-3)


def test_a_narrow_slanting_valley_is_mapped_to_its_ends():
    walls = [{"kind": "no_flow", "line": [[0, y], [100, 100 + y]]} for y in (-70, 70)]
    made = make_map(boundaries=walls, levels=[0.05], grid={"width": 50})
    ends = np.array([line.mean(axis=0) for line in lines(made)])
    points = [point(x, y, str(x)) for x, y in ends.tolist()]
    found = run(FORECAST, boundaries=walls, points=points, times=[1]).result["points"]
    assert [each["drawdown"][0] for each in found] == approx([0.05, 0.05], rel=1e-3)


def test_contours_within_one_cell_of_a_steep_cone_are_right():
    wells = [well(x=13, y=-7, radius=0.1), well("twin", 19, -7, 300, radius=0.1)]
    made = make_map(wells=wells, grid=square(5000, 20), levels=[8, 9, 9.5])
    assert [len(lines(made, drawdown=level)) for level in (8, 9, 9.5)] == [2, 1, 1]
    for level in (8, 9, 9.5):
        for ring in lines(made, drawdown=level):
            middles = (ring[1:] + ring[:-1]) / 2
            assert is_closed(ring)
            assert theis_of_wells(wells, *ring.T, 1) == approx(level, abs=5e-4)
            assert theis_of_wells(wells, *middles.T, 1) == approx(level, abs=5e-3)


@pytest.mark.parametrize("seed", range(3))
def test_contours_in_a_crowded_field_are_whole_and_true(seed):
    wells = random_wells(25, seed=seed, changes=1)
    made = make_map(wells=wells, grid=square(9000, 10), levels=[1, 7, 9, 11])
    for level in (1, 7, 9, 11):
        rings = lines(made, drawdown=level)
        assert all(is_closed(ring) and shapely.LinearRing(ring).is_simple for ring in rings)
        assert theis_of_wells(wells, *np.vstack(rings).T, 1) == approx(level, abs=1e-3)
        for each in wells:  # a well lies within an odd number of rings if it is deeper than they
            around = sum(
                shapely.contains_xy(shapely.Polygon(r), each["x"], each["y"]) for r in rings
            )
            assert around % 2 == (theis_of_wells(wells, each["x"], each["y"], 1) > level)


@pytest.mark.parametrize(
    ("crs", "lon", "lat"),
    [
        ("EPSG:4326", 20, 69),
        ("EPSG:4326", 179.995, -16.8),
        ("EPSG:3857", -179.995, 60),
        ("EPSG:2277", -97.7, 30.3),
        ("EPSG:2193", 168, -46),
    ],
)
def test_a_map_is_true_to_the_ground_in_any_crs(crs, lon, lat):
    projection = Transformer.from_crs("EPSG:4326", crs, always_xy=True)
    made = make_map(crs=crs, wells=[well("w", *projection.transform(lon, lat))], grid={"width": 90})

    def distance(lons, lats):
        return GEOD.inv(np.full(lons.shape, lon), np.full(lons.shape, lat), lons, lats)[2]

    (band,), x, y = cells(made)
    exact = theis(distance(*projection.transform(x, y, direction="INVERSE")).clip(0.01), 1)
    assert np.abs(band - exact).max() < 1e-4
    assert band.shape == approx((90, 90), abs=2)
    parts = lines(made, drawdown=0.05)
    assert sum(GEOD.line_length(*part.T) for part in parts) == approx(2 * np.pi * RADIUS, rel=1e-3)
    for part in parts:
        assert distance(*part.T) == approx(RADIUS, abs=1)
        assert np.abs(part[:, 0]).max() <= 180
        assert np.abs(np.diff(part[:, 0])).max() < 1


def test_a_box_may_cross_the_antimeridian():
    grid = {"bbox": [179.9, -17, -179.9, -16.8], "width": 40}
    made = make_map(crs="EPSG:4326", wells=[well(x=-179.95, y=-16.9)], grid=grid)
    (band,), x, _ = cells(made)
    assert x.flat[band.argmax()] == approx(180.05, abs=0.005)


def test_the_geotiff_is_cloud_optimised_and_describes_its_bands():
    made = make_map(
        crs="EPSG:32719", wells=[well(x=5e5, y=63e5)], times=[0.5, 1], grid={"width": 1100}
    )
    with MemoryFile(made.file("drawdown.tif")) as file, file.open() as raster:
        assert raster.tags(ns="IMAGE_STRUCTURE")["LAYOUT"] == "COG"
        assert raster.overviews(1)
        assert (raster.crs.to_epsg(), raster.dtypes) == (32719, ("float32", "float32"))
        assert (raster.descriptions, raster.units) == (("0.5 d", "1 d"), ("m", "m"))
        assert list(raster.bounds) == approx(made.result["grid"]["bbox"])
        assert raster.transform.e < 0
        assert np.isnan(raster.nodata)


def test_flow_lines_keep_their_stream_function_and_heads_their_level():
    flow = {"gradient": 0.002, "direction": 90, "head": "100 m", "levels": [92, 94]}
    made = make_map(regional_flow=flow, grid=square(3000, 20), times=[1e3])
    for level in (92, 94):
        x, y = np.vstack(lines(made, "heads", head=level)).T
        assert 100 - 0.002 * x - theis(np.hypot(x, y), 1e3) == approx(level, abs=1e-3)
    paths = lines(made, "flow_lines", well="new")
    assert len(paths) == 16
    for x, y in (path.T for path in paths):
        assert (x[0], np.hypot(x[-1], y[-1])) == approx((-3000, 0), abs=0.02)
        stream = (100 * 0.002 * y - 500 / (2 * np.pi) * np.arctan2(y, x))[np.hypot(x, y) > 1]
        assert np.ptp(stream) < 0.5  # of the well's 500 m³/d
    widest = brentq(lambda y: 0.2 * y - 500 / (2 * np.pi) * np.arctan2(y, -3000), 1, 2000)
    assert 0.9 * widest < max(path[0, 1] for path in paths) < widest


def test_flow_lines_run_from_a_river_and_from_an_injecting_well():
    request = {"regional_flow": STILL, "grid": square(5000, 10), "times": [1e3]}
    river = make_map(boundaries=[line_at_x("constant_head", 100)], **request)
    assert [path[0, 0] for path in lines(river, "flow_lines")] == approx([100] * 16, abs=1e-3)
    doublet = make_map(wells=[well(), well("back", 200, 0, -500)], **request)
    for path in lines(doublet, "flow_lines"):
        assert path[[0, -1]] == approx(np.array([[200, 0], [0, 0]]), abs=0.02)


def test_regional_flow_through_a_barrier_is_warned_of():
    request = {"boundaries": [line_at_x("no_flow", 100)], "grid": square(500, 10)}
    for direction, expected in ((90, ["flow_crosses_barrier"]), (180, [])):
        made = make_map(regional_flow={"gradient": 0.01, "direction": direction}, **request)
        assert codes(made.result) == expected


def test_the_picture_takes_a_language_units_and_any_name():
    made = make_map(wells=[well("$\\frac{ Ñandú\n")], grid={"width": 80})
    options = ({}, {"language": "es"}, {"units": "us"})
    pictures = [made.file("map.png", **each) for each in options]
    assert len(set(pictures)) == 3
    picture = imread(io.BytesIO(pictures[0]))
    red, _, blue, _ = picture.T
    assert (red > blue + 0.15).mean() > 0.15  # the cone's shading


def test_a_long_narrow_valley_has_cells_across_it_and_fills_its_picture():
    made = make_map(boundaries=[line_at_x("no_flow", 100), line_at_x("no_flow", -70)], times=[30])
    assert (made.result["grid"]["width"], made.result["grid"]["height"]) == (50, 600)
    red, _, blue, _ = imread(io.BytesIO(made.file("map.png"))).T
    assert (red > blue + 0.15).mean() > 0.08


@pytest.mark.parametrize(
    ("fields", "field"),
    [
        ({"grid": {"width": 100_000, "height": 100_000}}, "grid.width"),
        ({"grid": {"width": 6000, "height": 6000}}, "grid"),
        ({"grid": {"width": 4000, "height": 4000}, "times": [1, 2, 3, 4]}, "grid"),
        ({"grid": {"bbox": [9, 0, 0, 9]}}, "grid.bbox"),
        ({"grid": {"bbox": [0, 0, 0, 9]}}, "grid.bbox"),
        ({"grid": {"bbox": [5e5, 63e5, 6e5, 64e5]}}, "grid.bbox"),
        ({"grid": {"bbox": [-180, -90, 180, 90]}, "crs": "EPSG:4326"}, "grid.bbox"),
        (
            {"grid": {"bbox": [200, 0, 300, 9]}, "boundaries": [line_at_x("no_flow", 9)]},
            "grid.bbox",
        ),
        (
            {
                "wells": random_wells(200, changes=1),
                "times": [*range(9)],
                "levels": [*range(1, 99)],
            },
            "levels",
        ),
        ({"levels": [0]}, "levels.0"),
        ({"points": [point()]}, "points"),
        ({"wells": random_wells(500, changes=1), "times": list(range(1, 120))}, "times"),
        ({"regional_flow": {"gradient": 0.01}}, "regional_flow.direction"),
    ],
)
def test_bad_input_is_refused_at_once_with_its_field(fields, field):
    assert field in refusal(MAP, **{"times": [1]} | fields).errors
