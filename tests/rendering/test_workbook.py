import io
import subprocess
import zipfile

import numpy as np
import pytest
from openpyxl import load_workbook

from aforo.analyses.fit import FIT
from aforo.hydraulics.closed_forms import leaky_well_function
from aforo.rendering.workbook import book
from tests.support import classical
from tests.support.outside import program
from tests.support.reports import FITS, HOSTILE, fit_run

STEPS = [(0, 400), (0.5, 800), (1, 0)]
WIDE = np.geomspace(1e-6, 1e3, 80)


def held(method, time, distances, pumped=None, steps=((0, 800),), **request):
    """A fit to Theis readings, with whichever other parameters `request` holds."""
    wells = {
        name: (r, time, classical.theis(steps, r or 0.1, time)) for name, r in distances.items()
    }
    return classical.run(method, steps, wells, pumped=pumped, **request)


def resaved(content, transmissivity=None):
    """openpyxl drops the formulas' stored results, so whatever opens this must calculate."""
    workbook, edited = load_workbook(io.BytesIO(content)), io.BytesIO()
    if transmissivity:
        [(sheet, cell)] = workbook.defined_names["transmissivity"].destinations
        workbook[sheet][cell] = transmissivity
    workbook.save(edited)
    return edited.getvalue()


@pytest.fixture(scope="module")
def files():
    stepped = classical.after_each(STEPS, 2, 10)
    runs = {
        "theis": held("theis", WIDE, {"near": 0.3, "far": 300}),
        "effects": held(
            "theis",
            stepped,
            {"PW": None, "P-30": 30},
            {"radius": 0.1},
            STEPS,
            boundary="no_flow",
            fixed={"skin": 2, "well_loss": 1e-6, "image_distance": 900},
        ),
        "casing": held("theis", stepped, {"P": 3}, {"radius": 0.1, "casing_radius": 0.3}, STEPS),
        "leaky": fit_run("hantush_jacob"),
    }
    files = {name: run.file("workbook.xlsx") for name, run in runs.items()}
    files["spanish"] = fit_run("theis").file("workbook.xlsx", language="es")
    files["changed"] = resaved(files["theis"], 50)
    wide = held("hantush_jacob", WIDE, {"a": 0.03, "b": 30, "c": 900}, fixed={"resistance": 1e4})
    files["wide"] = resaved(wide.file("workbook.xlsx"), 0.3)
    return files


@pytest.fixture(scope="module")
def recalculated(files, tmp_path_factory):
    """By name, workbooks that LibreOffice has calculated."""
    folder = tmp_path_factory.mktemp("workbooks")
    for name, content in files.items():
        (folder / f"{name}.xlsx").write_bytes(resaved(content))
        assert (
            load_workbook(folder / f"{name}.xlsx", data_only=True).worksheets[1]["G2"].value is None
        )
    command = [program("soffice", "libreoffice"), f"-env:UserInstallation={folder.as_uri()}/own"]
    command += ["--headless", "--convert-to", "xlsx", "--outdir", "out"]
    subprocess.run([*command, *(f"{name}.xlsx" for name in files)], cwd=folder, check=True)
    return {name: load_workbook(folder / "out" / f"{name}.xlsx", data_only=True) for name in files}


def columns(sheet, letters):
    return np.array([[cell.value for cell in sheet[letter][1:]] for letter in letters], float)


@pytest.mark.parametrize("name", ["theis", "effects", "casing", "leaky", "spanish"])
def test_the_formulas_agree_with_aforo(recalculated, name):
    front, readings = recalculated[name].worksheets[:2]
    measured, model, residual, aforo = columns(readings, "EGHI")
    assert model == pytest.approx(aforo, rel=5e-4, abs=1e-4 if name == "casing" else 1e-11)
    assert residual == pytest.approx(measured - model, abs=1e-12)
    rmse = next(row for row in front.values if row[0] in ("RMSE", "RECM"))
    assert rmse[2] == pytest.approx(rmse[4], abs=1e-4)
    assert (readings.max_column == 10) == (name == "casing")


@pytest.mark.parametrize("name", ["theis", "effects", "casing", "leaky"])
def test_every_formula_stores_the_result_that_it_calculates(files, recalculated, name):
    stored = load_workbook(io.BytesIO(files[name]), data_only=True)
    cells = [
        cell for sheet in load_workbook(io.BytesIO(files[name])) for row in sheet for cell in row
    ]
    places = [(cell.parent.title, cell.coordinate) for cell in cells if cell.data_type == "f"]
    assert len(places) > 100
    for sheet, cell in places:
        is_residual = sheet == "Fit" or (sheet, cell[0]) == ("Readings", "H")
        margin = 1e-3 if is_residual else 1e-4 if name == "casing" else 1e-11
        found = recalculated[name][sheet][cell].value
        assert stored[sheet][cell].value == pytest.approx(found, rel=5e-4, abs=margin)


def test_the_curve_follows_a_new_transmissivity(recalculated):
    distance, time, model = columns(recalculated["changed"]["Readings"], "BCG")
    expected = [classical.theis([(0, 800)], r, WIDE, transmissivity=50) for r in (0.3, 300)]
    assert (distance[0], time[0]) == (0.3, WIDE[0])
    assert model == pytest.approx(np.concatenate(expected), rel=5e-4, abs=1e-11)


def test_the_leaky_formula_holds_over_a_wide_range(recalculated):
    u, function, ratio = columns(recalculated["wide"]["Terms"], "GHJ")
    assert u.min() < 1e-9 < 100 < u.max()
    assert ratio.min() < 1e-3 < 15 < ratio.max()
    assert function == pytest.approx(leaky_well_function(u, ratio), rel=1e-4, abs=1e-30)


def test_users_text_stays_text(recalculated):
    assert recalculated["leaky"]["Fit"]["A1"].value.endswith(HOSTILE)
    time = classical.after_each(STEPS, 2, 5)
    wells = {"-1-A1": (30, time, classical.theis(STEPS, 30, time))}
    registry = classical.registry_of(STEPS, wells, name="bell \x07")
    content = registry.run(FIT, {"test": "t", "method": "theis"}).file("workbook.xlsx")
    cell = load_workbook(io.BytesIO(content))["Readings"]["A2"]
    assert (cell.value, cell.data_type, cell.quotePrefix) == ("-1-A1", "s", True)


@pytest.mark.parametrize("method", FITS)
def test_every_method_has_its_readings_and_a_chart(method):
    content = fit_run(method).file("workbook.xlsx")
    rows = list(load_workbook(io.BytesIO(content))["Readings"].values)[1:]
    assert len(rows) == sum(len(time) for _, time, _ in FITS[method]["wells"].values())
    assert sum(row[5] for row in rows) == fit_run(method).result["readings"]
    assert "xl/charts/chart1.xml" in zipfile.ZipFile(io.BytesIO(content)).namelist()


def test_with_too_many_terms_the_model_is_given_as_values(monkeypatch):
    monkeypatch.setattr(book, "MOST_TERMS", 10)
    workbook = load_workbook(io.BytesIO(fit_run("theis").file("workbook.xlsx")))
    assert isinstance(workbook["Readings"]["G2"].value, float)
    assert any("too many changes" in str(row[0]) for row in workbook["Fit"].values)
