"""Registries of wells as agencies keep them."""

import json
import random
from datetime import datetime

import pytest

from aforo.errors import InputError
from aforo.readers.well_import import read_wells
from aforo.schemas.fields import load
from aforo.schemas.wells import WellSchema
from tests.support.sheets import as_bytes, workbook

WELL = {
    "id": "12",
    "name": "Peña",
    "x": 346000,
    "y": 6297400,
    "crs": "EPSG:32719",
    "radius": 0.1016,
}


def wells_in(file, **options):
    return read_wells(as_bytes(file), options).wells


def errors_in(file, **options):
    with pytest.raises(InputError) as caught:
        wells_in(file, **options)
    return caught.value.errors


def collection(*features, **members):
    features = [{"type": "Feature"} | feature for feature in features]
    return json.dumps({"type": "FeatureCollection", "features": features} | members)


@pytest.mark.parametrize(
    "file",
    [
        "id,name,x,y,crs,radius\n12,Peña,346000,6297400,EPSG:32719,0.1016\n",
        "Well ID\tRadius\tEasting\tNorthing\tEPSG\tName\r\n"
        "12\t4 in\t346000\t6297400\t32719\tPeña\r\n",
        "Catastro 2026\n\nCódigo;Nombre;UTM Este (m);UTM Norte (m);EPSG;Diámetro (pulg)\n"
        "12;Peña;346.000;6.297.400;32719;8\n;;;;;\n".encode("cp1252"),
        "id,name,x,y,crs,radius\n,,m,m,,in\n12,Peña ,346000,6297400,32719,4\nTotal,,,,,\n",
        workbook(
            Notas=[["Sin datos"]],
            Pozos=[
                ["Pozo", "Nombre", "X", "Y", "CRS", "Radio (cm)"],
                [12, "Peña", 346000, 6297400, "epsg:32719", 10.16],
            ],
        ),
        collection(
            {
                "id": 1,
                "geometry": {"type": "Point", "coordinates": [346000, 6297400, 510]},
                "properties": {"ID": 12, "NAME": "Peña", "radius": "4 in", "screen_top": None},
            },
            crs={"type": "name", "properties": {"name": "urn:ogc:def:crs:EPSG::32719"}},
        ),
    ],
    ids=["plain", "tabs", "spanish", "units and total", "workbook", "geojson"],
)
def test_the_same_well_written_in_many_ways(file):
    assert wells_in(file) == [WELL]


def test_other_columns_become_properties():
    assert wells_in("id,owner,lot\na,Comité,007\n")[0]["properties"] == {
        "owner": "Comité",
        "lot": "007",
    }
    typed = workbook(A=[["id", "depth", "drilled"], ["a", 1.125, datetime(2001, 2, 3)]])
    assert wells_in(typed)[0]["properties"] == {"depth": 1.125, "drilled": "2001-02-03"}


def test_every_wrong_row_is_named():
    text = (
        "id,x,y,radius,screen_top,screen_bottom\n"
        "a,-70,-33,0.1,,\nb,346000,6297400,,,\n\nc d,,,wide,,\na,,,,,\n,,,0.1,,\n"
        "e,,,,9,3\nf,1,,,,\ng,,,0,1,2,3\n"
    )
    assert list(errors_in(text)) == [
        "rows.3.x",
        "rows.5.radius",
        "rows.6.id",
        "rows.7.id",
        "rows.8.screen_bottom",
        "rows.9.y",
        "rows.10",
    ]


@pytest.mark.parametrize(
    ("text", "answer"),
    [
        ("name,radius\nA,0.1\n", {"id_column": "name"}),
        ("id,diameter\nA,20\n", {"length_unit": "cm"}),
        ("id\tradius_mm\nA\t100,000\n", {"decimal": "comma"}),
    ],
)
def test_a_question_names_the_option_that_answers_it(text, answer):
    assert list(errors_in(text)) == list(answer)
    assert wells_in(text, **answer) == [{"id": "A", "radius": 0.1}]


def test_a_point_moved_in_a_gis_outranks_its_old_coordinates():
    moved = {"geometry": {"type": "Point", "coordinates": [-70, -33]}, "properties": WELL}
    assert wells_in(collection(moved)) == [WELL | {"x": -70, "y": -33, "crs": "EPSG:4326"}]
    line = {"id": "a", "geometry": {"type": "LineString", "coordinates": [[0, 0], [1, 1]]}}
    assert list(errors_in(collection(line))) == ["rows.1.geometry"]


def test_an_import_takes_just_what_the_api_takes():
    choices = {
        "x": [-70.5, 346000, 1e12],
        "y": [-33.5, 6297400],
        "crs": ["EPSG:32719", "local", "EPSG:1"],
        "radius": [0, 0.1],
        "screen_top": [1, 30],
        "screen_bottom": [20],
    }
    chance, accepted = random.Random(6), 0
    for _ in range(300):
        given = {
            name: chance.choice(each) for name, each in choices.items() if chance.random() < 0.6
        }
        text = f"id,{','.join(given)}\na,{','.join(map(str, given.values()))}\n"
        try:
            expected = load(WellSchema(), given | {"id": "a"})
        except InputError as error:
            assert set(errors_in(text)) == {f"rows.2.{field}" for field in error.errors}
        else:
            assert wells_in(text) == [expected]
            accepted += 1
    assert accepted > 10


def test_a_row_of_units_that_repeats_a_heading_or_has_dashes():
    file = "id,name,x,y,crs,radius_m\n,,-,-,,m\n12,Peña,346000,6297400,EPSG:32719,0.1016"
    assert wells_in(file) == [WELL]


def test_coordinates_must_be_in_the_unit_of_their_system():
    with pytest.raises(InputError) as caught:
        wells_in("id,x (ft),y (ft),crs\nA,100,200,local")
    assert "rows.2.x" in caught.value.errors
    assert wells_in("id,x (ft),y (ft),crs\nA,6500000,1850000,EPSG:2229")[0]["x"] == 6500000
