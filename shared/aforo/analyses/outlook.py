"""What a forecast's or a yield's plot shows: whole curves at the places that matter most."""

from dataclasses import replace

import numpy as np

from aforo.analyses.scenario import Scenario
from aforo.hydraulics import Aquifer
from aforo.rendering.forecast_plot import Hydrograph, Outlook
from aforo.types import Floats, Json, no_progress
from aforo.wellfield.band import find_band, quick_total
from aforo.wellfield.cost import band_seconds
from aforo.wellfield.field import Place

_MOST_PLACES = 8
_EVEN_TIMES = 120
_MOST_CHANGES = 200  # with more, a curve is sampled evenly and at its peak alone
_MOST_ASKED = 40
# A band takes dozens of runs, and a client waits for the plot. Past this, only the result's own
# band is shown, at the times that were asked for.
_MOST_BAND_SECONDS = 5


def forecast_outlook(scenario: Scenario, result: Json) -> Outlook:
    places = scenario.points + scenario.field.wells
    entries = zip(places, result["points"] + result["wells"], strict=True)
    found = {place: entry | entry["peak"] for place, entry in entries if entry["peak"]}
    return _outlook(scenario, found)


def yield_scenario(inputs: Json, result: Json) -> Scenario:
    """The sized wells pumping at the rates found."""
    wells = [
        {"schedule": [{"start": 0, "rate": result["rates"].get(well["name"])}]} | well
        for well in inputs["wells"]
    ]
    return Scenario.of(inputs | {"wells": wells, "times": [inputs["duration"]]})


def yield_outlook(scenario: Scenario, result: Json) -> Outlook:
    places = {("point", place.name): place for place in scenario.points}
    places |= {("well", place.name): place for place in scenario.field.wells}
    return _outlook(scenario, {places[one["kind"], one["name"]]: one for one in result["limits"]})


def _outlook(scenario: Scenario, peaks: dict[Place, Json]) -> Outlook:
    """`peaks` give each place's greatest `drawdown` and its `time`, and any band already found."""

    def urgency(place: Place) -> tuple[float, bool, float]:
        deepest, limit = peaks[place]["drawdown"], place.max_drawdown
        share = -1 if limit is None else deepest / max(limit, 1e-9)
        return -share, place not in points, -abs(deepest)

    points, field = set(scenario.points), scenario.field
    places = sorted(peaks, key=urgency)[:_MOST_PLACES]
    time = _times(scenario, [peaks[place]["time"] for place in places])
    is_one_step = _starts(scenario, time[np.isfinite(time)].max(initial=0)).size == 1
    outlook = Outlook(time, scenario.times, scenario.calendar.origin, [], len(peaks), is_one_step)
    if not places:
        return outlook

    def compute(aquifer: Aquifer) -> Floats:
        return scenario.real(quick_total(field, aquifer, places, time)).ravel()

    drawdown, ends = compute(field.aquifer).reshape(len(places), -1), None
    if (doubt := scenario.doubt) and band_seconds(field, places, time) <= _MOST_BAND_SECONDS:
        band = find_band(field.aquifer, doubt, compute, field.resolution, no_progress)
        ends = np.array([band.low, band.high]).reshape(2, len(places), -1)
    elif "low" in peaks[places[0]]:
        ends = np.full((2, len(places), time.size), np.nan)
        drawn = np.isin(scenario.times, time)
        known = np.array([[peaks[place][end] for place in places] for end in ("low", "high")])
        ends[:, :, np.searchsorted(time, scenario.times[drawn])] = known[:, :, drawn]
    curves = [
        Hydrograph(
            place.name,
            place not in points,
            drawdown[row],
            None if ends is None else ends[:, row],
            place.max_drawdown,
        )
        for row, place in enumerate(places)
    ]
    return replace(outlook, places=curves)


def _starts(scenario: Scenario, end: float) -> Floats:
    """Day 0, and each change of rate from then to `end`."""
    starts = np.unique(np.concatenate([one.changes[0] for one in scenario.field.sources]))
    return np.append(0, starts[(starts > 0) & (starts < end)])


def _times(scenario: Scenario, peak_times: list[float | str]) -> Floats:
    """Enough to show each turn of the curves, whichever few the request asked for."""
    asked = scenario.times
    end = asked[np.isfinite(asked)].max(initial=0)
    if not end:
        return np.unique(asked)[-1:]
    starts = _starts(scenario, end)
    times = [np.linspace(0, end, _EVEN_TIMES), [t for t in peak_times if not isinstance(t, str)]]
    if starts.size <= _MOST_CHANGES:
        shares = np.geomspace(1e-4, 1, max(_EVEN_TIMES // starts.size, 6))
        times += [starts, (starts + np.diff(starts, append=end) * shares[:-1, None]).ravel()]
    every = np.concatenate([*times, asked[:: asked.size // _MOST_ASKED + 1], [end, asked.max()]])
    return np.unique(every[(every <= end) | np.isinf(every)])
