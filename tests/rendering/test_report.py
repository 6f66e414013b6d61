import html
import re
import subprocess
from functools import cache

import pytest

from aforo.analyses.fit import FIT
from aforo.analyses.forecast import FORECAST
from aforo.readings import Readings
from aforo.rendering.wording import words_of
from tests.support import classical
from tests.support.browser import chromium
from tests.support.outside import program
from tests.support.reports import FITS, HOSTILE, SCENARIO, fit_run, forecast_run, map_run, yield_run

RUNS = {"forecast": forecast_run, "map": map_run, "yield": yield_run}
KINDS = ["theis", *RUNS]


@cache
def page(name, language="es", units="us"):
    run = RUNS[name]() if name in RUNS else fit_run(name)
    return run.file("report.html", language=language, units=units).decode()


def text(markup):
    body = re.sub(r"<style>.*?</style>|<code>.*?</code>", "", markup, flags=re.DOTALL)
    return " ".join(html.unescape(re.sub(r"<[^>]+>", " ", body)).split())


def test_a_fits_report_holds_what_its_signer_answers_for():
    registry = classical.registry_of(
        **FITS["theis"], aquifer={"kind": "unconfined", "thickness": 30}
    )
    read_as = {"level_kind": "depth", "static_level": 12.34, "barometric_efficiency": 0.4}
    read_as["trend"] = {"drawdown_per_day": 0.002, "readings": 9}
    registry.add_readings("t", "P30", Readings.of(*FITS["theis"]["wells"]["P30"][1:]), read_as)
    request = {"test": "t", "method": "theis", "jacob_correction": True, "until": 1.9}
    request |= {"fixed": {"storativity": 2e-4}, "bounds": {"transmissivity": [10, None]}}
    run = registry.run(FIT, request | {"exclude": [{"well": "P90", "until": "5 min"}]})
    shown, found = text(run.file("report.html").decode()), run.result["parameters"]
    for words in (
        f"Transmissivity T {found['transmissivity']['value']:.4g} m²/d",
        "2.00 × 10⁻⁴ held fixed",
        "stated to be unconfined",
        "P90 observed 90",
        "PW 0 min 800 9.259",
        "static level of 12.34 m",
        "barometric efficiency of 40%",
        "trend of 0.002 m/d",
        "Jacob's correction s − s²/(2b) was applied, with b = 30 m",
        "P90, t ≤ 5 min",
        "Transmissivity ≥ 10 m²/d",
        "obeys Darcy's law",
        "* 2880 ",
        run._version.fingerprint,
        "Signature",
    ):
        assert words in shown


def test_us_units_are_converted():
    shown = text(page("theis"))
    transmissivity = fit_run("theis").result["parameters"]["transmissivity"]["value"]
    assert f"{transmissivity / 0.3048**2:.0f} ft²/d" in shown
    assert f"{transmissivity * 80.5196:.0f} gpd/ft" in shown
    assert "PW 0 min 146,8" in shown


@pytest.mark.parametrize("name", [*FITS, *RUNS])
def test_a_spanish_report_in_us_units_has_no_english_and_no_metres(name):
    shown = text(page(name)).replace(HOSTILE, "").replace(SCENARIO["points"][0]["name"], "")
    assert not re.findall(r"\b(?:the|and|of|is|with|well|drawdown|None|nan)\b", shown, re.I)
    assert not re.findall(r"\(m\)|\d m\b|\bm[²³]", shown)
    assert words_of("es")["warnings"]["unknown"] not in shown


@pytest.mark.parametrize("name", KINDS)
def test_a_report_is_self_contained_and_users_text_stays_text(name):
    assert not re.findall(r"<script|<b>|<link|href=|url\(|src=\"(?!data:)", page(name))


def test_a_forecast_tells_which_limit_is_passed_and_a_yield_rounds_down():
    name = SCENARIO["points"][0]["name"]
    shown = text(page("forecast"))
    assert f"Se supera el límite de descenso en: {name}." in shown
    assert f"descenso máximo admisible ({name})" in shown
    rate = float(re.search(r"límites: ([\d,]+) gpm", text(page("yield")))[1].replace(",", "."))
    assert 0.999 < rate * 5.450993 / yield_run().result["total"] <= 1


def test_a_long_table_is_cut_short_but_keeps_the_limits_that_are_passed():
    points = [{"name": f"p{n}", "x": -10 - n, "y": 0} for n in range(400)]
    points[-1]["max_drawdown"] = 0.01
    well = {"x": 0, "y": 0, "schedule": [{"start": 0, "rate": 500}]}
    aquifer = {"model": "theis", "transmissivity": 200, "storativity": 1e-4}
    request = SCENARIO | {"aquifer": aquifer, "wells": [well], "points": points}
    run = fit_run("theis")._registry.run(FORECAST, request | {"times": ["steady"]})
    results = text(run.file("report.html").decode()).partition("Warnings")[0]
    assert "Limit passed p399" in results
    assert "100 more rows" in results


def test_reports_print_within_the_margins_of_a4_and_letter(tmp_path):
    with chromium() as browser:
        tab, errors = browser.new_page(viewport={"width": 672, "height": 900}), []  # A4's text
        tab.on("console", lambda message: errors.append(message.text))
        tab.emulate_media(media="print")
        for name, paper in zip(KINDS, ("A4", "Letter") * 2, strict=True):
            tab.set_content(page(name))
            assert tab.evaluate("document.documentElement.scrollWidth") <= 672
            assert tab.evaluate("[...document.images].every(image => image.naturalWidth)")
            tab.pdf(path=tmp_path / "report.pdf", format=paper)
            command = [program("pdftotext"), tmp_path / "report.pdf", "-"]
            sheets = subprocess.check_output(command, text=True).split("\f")[:-1]
            assert 2 <= len(sheets) <= 5
            assert all(
                f"{n}/{len(sheets)}" in one.replace(" ", "") for n, one in enumerate(sheets, 1)
            )
    assert not errors
