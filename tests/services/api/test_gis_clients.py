"""OWSLib and GDAL, with a key, against a real service."""

import json
import os
import subprocess

import pytest
from owslib.ogcapi.features import Features
from pytest import approx

from tests.support.outside import program


@pytest.fixture(autouse=True)
def _no_proxy(monkeypatch):
    for name in list(os.environ):
        if name.lower().endswith("_proxy"):
            monkeypatch.delenv(name)


def gdal(demo, name, *arguments, key=True):
    settings = {"GDAL_HTTP_USERPWD": f"gis:{demo.key}"} if key else {}
    done = subprocess.run(
        [program(name), *map(str, arguments)],
        env=os.environ | settings,
        capture_output=True,
        text=True,
        timeout=60,
    )
    assert (done.returncode == 0) == key, done.stderr
    return done.stdout


def layer(demo, name, *options):
    source = f"OAPIF:{demo.url}/ogc"
    text = gdal(demo, "ogr2ogr", "-f", "GeoJSON", "/vsistdout/", source, name, *options)
    return [feature["properties"] for feature in json.loads(text)["features"]]


def test_owslib_finds_its_way_from_the_landing_page(demo):
    service = Features(f"{demo.url}/ogc", headers={"Authorization": f"Bearer {demo.key}"})
    assert service.feature_collections() == ["wells", "tests", "contours"]
    assert service.api()["openapi"].startswith("3.0")
    assert any(name.endswith("conf/crs") for name in service.conformance()["conformsTo"])
    found = service.collection_items("wells", bbox=[-71, -34, -70, -33], limit=2)
    assert (found["numberReturned"], found["numberMatched"]) == (2, 5)
    fit = demo.client.read("/v1/fits/textbook-fit/versions/latest")["result"]["parameters"]
    test = service.collection_item("tests", "textbook-8-11")["properties"]
    assert test["transmissivity_m2_d"] == fit["transmissivity"]["value"]


def test_ogr2ogr_pages_and_filters(demo):
    assert len(layer(demo, "wells", "-oo", "PAGE_SIZE=2")) == 5
    assert [well["id"] for well in layer(demo, "wells", "-where", "name = 'Farm well'")] == ["farm"]
    box = ("-spat", 345_900, 6_297_300, 346_100, 6_297_500, "-spat_srs", "EPSG:32719")
    assert [well["id"] for well in layer(demo, "wells", *box)] == ["north"]
    result = demo.client.read("/v1/maps/demo-map/versions/latest")["result"]
    lines = layer(demo, "contours", "-oo", "PAGE_SIZE=3")
    assert len({line["id"] for line in lines}) == len(lines) == result["contours"]
    level = lines[0]["drawdown"]
    chosen = layer(demo, "contours", "-where", f"map = 'demo-map' AND drawdown = {level}")
    assert chosen == [line for line in lines if line["drawdown"] == level]


def test_gdal_types_the_columns_even_where_they_are_empty(demo, tmp_path):
    gdal(demo, "ogr2ogr", tmp_path / "all.gpkg", f"OAPIF:{demo.url}/ogc")
    described = gdal(demo, "ogrinfo", "-so", tmp_path / "all.gpkg", "tests")
    for field in ("transmissivity_m2_d: Real", "delay_d: Real", "started_at: DateTime"):
        assert field in described
    gdal(demo, "ogrinfo", f"OAPIF:{demo.url}/ogc", key=False)


def test_gdalinfo_reads_the_geotiff_in_place(demo):
    version = demo.client.read("/v1/maps/demo-map/versions/latest")
    address = f"/vsicurl/{demo.url}{version['files']['drawdown.tif']}"
    described = json.loads(gdal(demo, "gdalinfo", "-json", "-mm", address))
    assert described["metadata"]["IMAGE_STRUCTURE"]["LAYOUT"] == "COG"
    assert described["size"] == [version["result"]["grid"][side] for side in ("width", "height")]
    assert "UTM zone 19S" in described["coordinateSystem"]["wkt"]
    deepest = version["result"]["bands"][0]["max"]
    assert described["bands"][0]["computedMax"] == approx(deepest, abs=1e-3)
