"""The forecast: what wells do to points, to one another and to rivers."""

import math
from dataclasses import dataclass, replace

import numpy as np

from aforo.analyses.drawings import FORECAST_DRAWINGS
from aforo.analyses.kind import Kind, LoadReadings, Outcome
from aforo.analyses.scenario import Scenario, resolve_scenario, shown_time
from aforo.analyses.scenario_limits import check_seconds, check_work
from aforo.analyses.scenario_site import listing
from aforo.analyses.scenario_warnings import beside_bare_wells, scenario_warnings
from aforo.errors import InputError, Notice
from aforo.hydraulics import Aquifer
from aforo.schemas.forecasts import ForecastResultSchema, ForecastSchema
from aforo.types import Floats, Json, Progress, no_progress
from aforo.wellfield.band import MOST_RUNS, Doubt, find_band, quick_total
from aforo.wellfield.cost import band_seconds, peak_seconds, river_seconds, total_seconds
from aforo.wellfield.field import Place, WellField
from aforo.wellfield.peaks import Peak, find_peaks
from aforo.wellfield.rivers import river_flow
from aforo.wellfield.stages import stage
from aforo.wellfield.superposition import beyond_face, shares

MAX_VALUES = 1_000_000  # points and wells × times
MAX_POINT_SHARES = 3_000_000  # points × wells × times; past it `by_well` is left out
MAX_WELL_SHARES = 300_000  # the same for wells × wells × times, which no request asks for
_BAND_RUNS = 10


def _check(inputs: Json, load_readings: LoadReadings) -> None:
    scenario = Scenario.of(inputs)
    places = len(scenario.points) + len(scenario.field.sources)
    if places * len(scenario.times) > MAX_VALUES:
        raise InputError(
            f"{places:,} points and wells at {len(scenario.times):,} times make more than "
            f"{MAX_VALUES:,} drawdowns. Ask for fewer times: peaks are found between them anyway.",
            "times",
        )
    check_work(scenario, places, _BAND_RUNS if scenario.doubt else 1)
    without_band = " Parameters in place of `aquifer.fit` need no band, and so far less."
    check_seconds(_estimated_seconds(scenario), without_band if scenario.doubt else "")


def _estimated_seconds(scenario: Scenario) -> float:
    field, times = scenario.field, scenario.times
    places, rivers = scenario.points + field.wells, river_seconds(field, times)
    seconds = total_seconds(field, places, times) + peak_seconds(field, places, times) + rivers
    if scenario.doubt:
        seconds += band_seconds(field, places, times) + MOST_RUNS * rivers
    return seconds


def _run(inputs: Json, load_readings: LoadReadings, progress: Progress) -> Outcome:
    scenario = Scenario.of(inputs)
    field, times = scenario.field, scenario.times
    places = scenario.points + field.wells
    stages = 4 if scenario.doubt else 3
    table = _Table.of(scenario, stage(progress, 0, stages))
    flows = _river_flows(field, times, stage(progress, 1, stages))
    limited = [scenario.with_superposed_limit(place) for place in places]
    peaks = find_peaks(
        field, limited, times, table.totals, scenario.horizon, stage(progress, 2, stages)
    )
    entries = [
        {"name": place.name} | table.describe(row) | _describe_peak(scenario, place, peak)
        for row, (place, peak) in enumerate(zip(places, peaks, strict=True))
    ]
    rivers = [_describe_river(field, times, index, flow) for index, flow in flows.items()]
    if doubt := scenario.doubt:
        _add_band(scenario, doubt, entries, rivers, stage(progress, 3, stages))
    points, wells = entries[: len(scenario.points)], entries[len(scenario.points) :]
    wells = [table.describe_well(index, entry) for index, entry in enumerate(wells)]
    deepest = [
        (entry["name"], entry["peak"]["drawdown"]) for entry in points + wells if entry["peak"]
    ]
    deepest += beside_bare_wells(scenario, field, scenario.horizon, lambda _share: progress(1))
    notices = scenario_warnings(scenario, deepest) + _warnings(points, wells)
    found = {"points": points, "wells": wells, "rivers": rivers}
    warnings = [notice.as_json() for notice in notices]
    return Outcome(scenario.described() | found | {"warnings": warnings})


@dataclass(frozen=True)
class _Table:
    """Superposed drawdown [m] by time. The rows are the points and then the wells."""

    scenario: Scenario
    totals: Floats
    own: Floats  # by well
    by_well: dict[int, Floats]  # for the rows that show it

    @classmethod
    def of(cls, scenario: Scenario, progress: Progress) -> "_Table":
        field, times, points = scenario.field, scenario.times, len(scenario.points)
        wells = len(field.sources)
        shown = list(range(points)) if points * wells * len(times) <= MAX_POINT_SHARES else []
        if wells * wells * len(times) <= MAX_WELL_SHARES:
            shown += range(points, points + wells)
        totals, own = np.zeros((points + wells, len(times))), np.empty((wells, len(times)))
        by_well = np.empty((len(shown), wells, len(times)))
        for index, share in enumerate(shares(field, scenario.points + field.wells, times)):
            progress(index / wells)
            totals += share
            own[index], by_well[:, index] = share[points + index], share[shown]
        return cls(scenario, totals, own, dict(zip(shown, by_well, strict=True)))

    def _real_shares(self, row: int, parts: Floats) -> Floats:
        """Where the aquifer thins, the extra drawdown is shared out in proportion."""
        summed = self.totals[row]
        real = self.scenario.real(summed)
        return parts * np.divide(real, summed, out=np.ones_like(real), where=summed != 0)

    def describe(self, row: int) -> Json:
        described: Json = {"drawdown": self.scenario.real(self.totals[row]).tolist()}
        if row in self.by_well:
            names = [source.name for source in self.scenario.field.sources]
            parts = self._real_shares(row, self.by_well[row]).tolist()
            described["by_well"] = dict(zip(names, parts, strict=True))
        return described

    def describe_well(self, index: int, entry: Json) -> Json:
        """A point's `entry`, made a row of the interference table."""
        field, times = self.scenario.field, self.scenario.times
        source, row = field.sources[index], len(self.scenario.points) + index
        rate = source.schedule.rate_at(times)
        others = self._real_shares(row, self.totals[row] - self.own[index])
        described = {"name": source.name, "rate": rate.tolist(), "from_others": others.tolist()}
        if source.well.radius:
            own = self._real_shares(row, self.own[index])
            losses = self._real_shares(row, beyond_face(field, source, times, source.well.screen))
            return entry | described | {"own": own.tolist(), "losses": losses.tolist()}
        if "by_well" in entry:
            described["by_well"] = {k: v for k, v in entry["by_well"].items() if k != source.name}
        return described | dict.fromkeys(("drawdown", "own", "losses", "peak"))


def _describe_peak(scenario: Scenario, place: Place, peak: Peak) -> Json:
    def dated(name: str, time: float | None) -> Json:
        date = None if time is None else scenario.calendar.date(time)
        return {name: date} if date else {}

    highest = {"drawdown": float(scenario.real(peak.drawdown)), "time": shown_time(peak.time)}
    described: Json = {"peak": highest | dated("date", peak.time)}
    if place.max_drawdown is not None:
        passed = None if peak.passed_at is None else shown_time(peak.passed_at)
        described |= {"max_drawdown": place.max_drawdown, "exceeded_at": passed}
        described |= dated("exceeded_on", peak.passed_at)
    return described


def _river_flows(field: WellField, times: Floats, progress: Progress) -> dict[int, Floats]:
    boundaries = field.layout.boundaries
    return {
        index: river_flow(field, boundary, times, stage(progress, index, len(boundaries)))
        for index, boundary in enumerate(boundaries)
        if boundary.is_river
    }


def _describe_river(field: WellField, times: Floats, index: int, flow: Floats) -> Json:
    rates = np.array([source.schedule.rate_at(times) for source in field.sources])
    # Pumping and injection that cancel leave only rounding to divide by.
    pumped = abs(rates.sum(axis=0)) > 1e-9 * abs(rates).sum(axis=0)
    moments = zip(flow.tolist(), rates.sum(axis=0).tolist(), pumped, strict=True)
    share = [taken / rate if pumps else None for taken, rate, pumps in moments]
    return {"boundary": index, "flow": flow.tolist(), "share": share}


def _add_band(
    scenario: Scenario, doubt: Doubt, places: list[Json], rivers: list[Json], progress: Progress
) -> None:
    field, times = scenario.field, scenario.times
    unit = 4 * math.pi * field.aquifer.transmissivity  # of flow, in which it compares with metres

    def compute(aquifer: Aquifer) -> Floats:
        other = replace(field, aquifer=aquifer)
        drawdown = quick_total(field, aquifer, scenario.points + field.wells, times)
        flows = [flow / unit for flow in _river_flows(other, times, no_progress).values()]
        return np.vstack([scenario.real(drawdown), *flows]).ravel()

    band = find_band(field.aquifer, doubt, compute, field.resolution, progress)
    ends = (end.reshape(-1, len(times)) for end in (band.low, band.high))
    for entry, low, high in zip(places + rivers, *ends, strict=True):
        scale, estimate = (unit, entry["flow"]) if "flow" in entry else (1, entry["drawdown"])
        entry["low"] = np.minimum(scale * low, estimate).tolist()
        entry["high"] = np.maximum(scale * high, estimate).tolist()


def _warnings(points: list[Json], wells: list[Json]) -> list[Notice]:
    limited = [entry for entry in points + wells if "max_drawdown" in entry]
    passed = [entry["name"] for entry in limited if entry["exceeded_at"] is not None]
    doubtful = [
        entry["name"]
        for entry in limited
        if entry["exceeded_at"] is None and max(entry.get("high", [0])) > entry["max_drawdown"]
    ]
    notices = []
    if passed:
        message = (
            f"`max_drawdown` is passed at {listing(passed)}. A yield finds rates that keep it."
        )
        notices.append(Notice("limit_exceeded", message))
    if doubtful:
        message = (
            f"At {listing(doubtful)} the estimate keeps within `max_drawdown`, but the top of the "
            "95% band does not. A cautious yield finds rates that do."
        )
        notices.append(Notice("limit_within_band", message))
    for role, entries, most in (
        ("points", points, MAX_POINT_SHARES),
        ("wells", wells, MAX_WELL_SHARES),
    ):
        if entries and "by_well" not in entries[0]:
            message = (
                f"`by_well` is left out of the {role}, as it would hold more than {most:,} values. "
                "Ask for fewer times to see it."
            )
            notices.append(Notice("shares_left_out", message))
    return notices


FORECAST = Kind(
    name="forecast",
    request_schema=ForecastSchema,
    result_schema=ForecastResultSchema,
    example={
        "aquifer": {"fit": "textbook-fit"},
        "wells": [
            {"well": "north", "radius": 0.15, "schedule": [{"start": 0, "rate": "5 L/s"}]},
            {"well": "south", "radius": 0.15, "schedule": [{"start": 0, "rate": "3 L/s"}]},
        ],
        "points": [{"well": "farm", "max_drawdown": "2 m"}],
        "times": ["1 d", "30 d", "365 d"],
    },
    revision=1,
    resolve=resolve_scenario,
    check=_check,
    run=_run,
    drawings=FORECAST_DRAWINGS,
)
