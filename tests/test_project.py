"""The library's public face."""

import pytest

import aforo
from tests.support.client import scenario, theis_csv


@pytest.fixture(scope="module")
def fit():
    return aforo.fit_file(theis_csv(), rate="500 m3/d", distance=30, method="theis")


def test_a_file_and_its_readings_give_the_same_fit(fit):
    minutes, drawdown = zip(*(row.split(b",") for row in theis_csv().split()[1:]), strict=True)
    readings = aforo.Readings.of(
        [float(time) / 1440 for time in minutes], list(map(float, drawdown))
    )
    again = aforo.fit_file(readings, 500, 30, "theis").result["parameters"]["transmissivity"]
    assert again == pytest.approx(fit.result["parameters"]["transmissivity"])
    assert again["value"] == pytest.approx(100, rel=1e-3)


def test_warnings_about_the_file_join_the_fits():
    result = aforo.fit_file(theis_csv() + b"1500,-9999\n", 500, 30).result
    assert "32" in result["warnings"][0]["message"]


@pytest.mark.parametrize(
    ("name", "options", "field"),
    [
        ("plot.png", {}, "name"),
        ("plot.svg", {"language": "fr"}, "language"),
        ("plot.svg", {"lang": "es"}, "lang"),
    ],
)
def test_an_unknown_file_or_option_is_refused(fit, name, options, field):
    with pytest.raises(aforo.InputError) as refusal:
        fit.file(name, **options)
    assert refusal.value.field == field


def test_a_maps_files_come_with_it():
    run = aforo.Project().map(scenario(grid={"width": 20, "height": 20}))
    assert run.file("drawdown.tif")[:2] == b"II" and run.file("map.png")[1:4] == b"PNG"
