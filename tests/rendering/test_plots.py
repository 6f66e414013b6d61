from concurrent.futures import ThreadPoolExecutor
from xml.etree import ElementTree

import numpy as np
import pytest

from aforo.analyses import outlook
from aforo.analyses.fit_curves import fit_curves
from aforo.analyses.forecast import FORECAST
from aforo.analyses.memory import MemoryRegistry
from aforo.analyses.scenario import Scenario
from tests.support import classical
from tests.support.reports import FITS, SCENARIO, fit_run, forecast_run, yield_run

RATE = [(0, 800)]


def texts(svg):
    found = ElementTree.fromstring(svg).iter("{http://www.w3.org/2000/svg}text")
    return " | ".join("".join(text.itertext()) for text in found)


def test_a_model_shows_three_views_and_its_parameters():
    shown = texts(fit_run("theis").file("plot.svg"))
    for words in ("Log-log, with the derivative", "Semi-log", "Residual (m)", "T = 200"):
        assert words in shown


@pytest.mark.parametrize(
    ("method", "axis"),
    [
        ("cooper_jacob", "t/r² (min/ft²)"),
        ("theis_recovery", "t/t′"),
        ("semi_recovery", "Σ ΔQ ln(t/r²)"),
        ("inflection_point", "Punto de inflexión"),
        ("thiem", "Distancia (ft)"),
        ("de_glee", "Distancia (ft)"),
        ("step_test", "s/Q (ft/gpm)"),
        ("bailer", "Σ V/t (gpm)"),
    ],
)
def test_a_classical_method_shows_its_own_axes(method, axis):
    assert axis in texts(fit_run(method).file("plot.svg", language="es", units="us"))


@pytest.mark.parametrize("method", FITS)
def test_the_curve_drawn_passes_through_the_readings_used(method):
    run = fit_run(method)
    wells = fit_curves(run._version, run._registry.load_readings).wells
    residuals = np.concatenate([well.residuals[well.used] for well in wells])
    drawdown = np.concatenate([well.readings.drawdown[well.used] for well in wells])
    assert np.abs(residuals).max() < 0.02 * np.abs(drawdown).max()


def test_each_of_many_wells_has_a_panel():
    time = classical.after_each(RATE, 1, 8)
    wells = {f"W{r}": (r, time, classical.theis(RATE, r, time)) for r in range(10, 80, 10)}
    shown = texts(classical.run("theis", RATE, wells).file("plot.svg"))
    assert all(f"{name} (" in shown for name in wells)


def test_a_million_readings_make_a_small_file():
    time = np.arange(1, 1_000_001) / 1e5
    run = classical.run("theis", RATE, {"P": (30, time, classical.theis(RATE, 30, time))})
    assert len(run.file("plot.svg")) < 200_000


def test_a_plot_is_the_same_in_any_thread():
    run = yield_run()
    with ThreadPoolExecutor(3) as pool:
        assert len(set(pool.map(lambda _: run.file("plot.svg"), range(3)))) == 1


def test_a_forecast_shows_its_band_limit_and_names_as_they_are():
    shown = texts(forecast_run().file("plot.svg"))
    for words in ("95% band", "Limit", "<b>$x$ & 30 m farm"):
        assert words in shown


@pytest.mark.parametrize("most_seconds", [0, 25])
def test_a_forecasts_curve_holds_its_answers_and_the_peak_between_them(most_seconds, monkeypatch):
    monkeypatch.setattr(outlook, "_MOST_BAND_SECONDS", most_seconds)
    run = forecast_run()
    drawn = outlook.forecast_outlook(Scenario.of(run._version.inputs), run.result)
    curve, point = drawn.places[0], run.result["points"][0]
    asked = np.isin(drawn.time, run.result["times"])
    assert curve.drawdown[asked] == pytest.approx(point["drawdown"])
    assert curve.band[:, asked] == pytest.approx(np.array([point["low"], point["high"]]), rel=1e-3)
    assert np.isnan(curve.band).any() == (most_seconds == 0)
    assert curve.drawdown.max() == pytest.approx(point["peak"]["drawdown"])
    assert point["peak"]["drawdown"] > 1.1 * max(point["drawdown"])


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"times": ["steady"]}, "Steady state"),
        ({"times": [0]}, "Drawdown (m)"),
        ({"times": [30, "steady"]}, "Steady level"),
        ({"points": []}, "There is no point"),
    ],
)
def test_any_forecast_has_a_plot(changes, words):
    aquifer = {"model": "theis", "transmissivity": 200, "storativity": 1e-4}
    well = {"x": 0, "y": 0, "schedule": [{"start": 0, "rate": 500}]}
    request = SCENARIO | {"aquifer": aquifer, "wells": [well], "times": [1]} | changes
    assert words in texts(MemoryRegistry().run(FORECAST, request).file("plot.svg"))
