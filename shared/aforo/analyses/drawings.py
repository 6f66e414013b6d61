"""The files that each kind of analysis draws when they are first asked for."""

from collections.abc import Callable, Mapping

from aforo.analyses.fit_curves import fit_curves
from aforo.analyses.kind import Drawing, LoadReadings, Version
from aforo.analyses.outlook import forecast_outlook, yield_outlook, yield_scenario
from aforo.analyses.scenario import Scenario
from aforo.rendering.fit_plot import draw_fit
from aforo.rendering.forecast_plot import draw_outlook, draw_site
from aforo.rendering.report.fit_report import fit_report
from aforo.rendering.report.scenario_reports import forecast_report, map_report, yield_report
from aforo.rendering.wording import OPTIONS, Wording
from aforo.rendering.workbook.book import fit_workbook

_Draw = Callable[[Version, LoadReadings, Wording], bytes]


def _worded(draw: _Draw, options: Mapping[str, tuple[str, ...]] = OPTIONS) -> Drawing:
    return Drawing(lambda version, load, _, chosen: draw(version, load, Wording(**chosen)), options)


def _fit_plot(version: Version, load: LoadReadings, say: Wording) -> bytes:
    return draw_fit(fit_curves(version, load), version.result, say)


def _fit_report(version: Version, load: LoadReadings, say: Wording) -> bytes:
    curves = fit_curves(version, load)
    return fit_report(vars(version), curves, draw_fit(curves, version.result, say), say)


def _fit_workbook(version: Version, load: LoadReadings, say: Wording) -> bytes:
    return fit_workbook(vars(version), fit_curves(version, load), say)


def _forecast_plot(version: Version, _load: LoadReadings, say: Wording) -> bytes:
    return draw_outlook(forecast_outlook(Scenario.of(version.inputs), version.result), say)


def _forecast_report(version: Version, load: LoadReadings, say: Wording) -> bytes:
    scenario = Scenario.of(version.inputs)
    plan = draw_site(scenario.field, scenario.points, say)
    return forecast_report(vars(version), _forecast_plot(version, load, say), plan, say)


def _yield_plot(version: Version, _load: LoadReadings, say: Wording) -> bytes:
    scenario = yield_scenario(version.inputs, version.result)
    return draw_outlook(yield_outlook(scenario, version.result), say)


def _yield_report(version: Version, load: LoadReadings, say: Wording) -> bytes:
    scenario = yield_scenario(version.inputs, version.result)
    plan = draw_site(scenario.field, scenario.points, say)
    return yield_report(vars(version), _yield_plot(version, load, say), plan, say)


def map_drawings(picture: Drawing) -> dict[str, Drawing]:
    """A map's `picture`, and the report that holds it in the same language and units."""

    def report(
        version: Version,
        load: LoadReadings,
        file: Callable[[str], bytes],
        chosen: Mapping[str, str],
    ) -> bytes:
        png = picture.draw(version, load, file, chosen)
        return map_report(vars(version), png, Wording(**chosen))

    return {"map.png": picture, "report.html": Drawing(report, OPTIONS)}


FIT_DRAWINGS = {
    "plot.svg": _worded(_fit_plot),
    "report.html": _worded(_fit_report),
    # Its formulas need consistent units, so it is always in metres and days.
    "workbook.xlsx": _worded(_fit_workbook, {"language": OPTIONS["language"]}),
}
FORECAST_DRAWINGS = {"plot.svg": _worded(_forecast_plot), "report.html": _worded(_forecast_report)}
YIELD_DRAWINGS = {"plot.svg": _worded(_yield_plot), "report.html": _worded(_yield_report)}
