"""The files that each kind of analysis draws when they are first asked for."""

from collections.abc import Callable, Mapping

from aforo.analyses.fit_curves import fit_curves
from aforo.analyses.kind import Drawing, LoadReadings, Version
from aforo.analyses.outlook import forecast_outlook, yield_outlook, yield_scenario
from aforo.analyses.scenario import Scenario
from aforo.rendering.fit_plot import draw_fit
from aforo.rendering.forecast_plot import draw_outlook
from aforo.rendering.wording import OPTIONS, Wording

_Draw = Callable[[Version, LoadReadings, Wording], bytes]


def _worded(draw: _Draw, options: Mapping[str, tuple[str, ...]] = OPTIONS) -> Drawing:
    return Drawing(lambda version, load, _, chosen: draw(version, load, Wording(**chosen)), options)


def _fit_plot(version: Version, load: LoadReadings, say: Wording) -> bytes:
    return draw_fit(fit_curves(version, load), version.result, say)


def _forecast_plot(version: Version, _load: LoadReadings, say: Wording) -> bytes:
    return draw_outlook(forecast_outlook(Scenario.of(version.inputs), version.result), say)


def _yield_plot(version: Version, _load: LoadReadings, say: Wording) -> bytes:
    scenario = yield_scenario(version.inputs, version.result)
    return draw_outlook(yield_outlook(scenario, version.result), say)


FIT_DRAWINGS = {"plot.svg": _worded(_fit_plot)}
FORECAST_DRAWINGS = {"plot.svg": _worded(_forecast_plot)}
MAP_DRAWINGS: dict[str, Drawing] = {}
YIELD_DRAWINGS = {"plot.svg": _worded(_yield_plot)}
