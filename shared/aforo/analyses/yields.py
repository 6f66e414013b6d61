"""The yield: the most that new wells may take, beside all that is pumped already."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from aforo.analyses.drawings import YIELD_DRAWINGS
from aforo.analyses.kind import Kind, LoadReadings, Outcome
from aforo.analyses.scenario import Scenario, resolve_scenario, shown_time
from aforo.analyses.scenario_limits import check_seconds, check_work
from aforo.analyses.scenario_site import listing
from aforo.analyses.scenario_warnings import beside_bare_wells, scenario_warnings
from aforo.errors import InputError, Notice
from aforo.hydraulics import Aquifer
from aforo.schemas.schedules import MAX_RATE
from aforo.schemas.yields import YieldResultSchema, YieldSchema
from aforo.types import Floats, Json, Progress
from aforo.wellfield.allocation import Allocation
from aforo.wellfield.band import MOST_RUNS, Doubt, find_band
from aforo.wellfield.cost import peak_seconds, total_seconds
from aforo.wellfield.field import Place
from aforo.wellfield.peaks import Peak
from aforo.wellfield.stages import stage
from aforo.wellfield.superposition import shares_at_own_times

MAX_SIZED = 500
_RUNS, _CAUTIOUS_RUNS = 4, 40
_PASSES = 2  # over the limits, for each aquifer that a solution must suit
_UNFAVOURABLE = 5  # aquifers that a band may find, for each doubtful parameter past the first
_BINDS = 1e-5  # of a limit
_ABSURD = 100  # m: Q/(4πT) of a well whose own drawdown would pass a kilometre


@dataclass(frozen=True)
class _Limit:
    """A `max_drawdown` as the request gave it."""

    place: Place
    kind: str
    entry: Json

    @property
    def path(self) -> str:
        return f"{self.kind}s.{self.entry['entry']}.max_drawdown"


@dataclass(frozen=True)
class _Problem:
    scenario: Scenario
    allocation: Allocation
    sized: list[Json]
    limits: list[_Limit]

    @classmethod
    def of(cls, inputs: Json) -> "_Problem":
        sized = {well["name"]: well for well in inputs["wells"] if "schedule" not in well}
        if not 0 < len(sized) <= MAX_SIZED:
            raise InputError(
                f"A yield sizes 1 to {MAX_SIZED} wells, and this has {len(sized)}. The wells to "
                "size are those with no `schedule`, and stored ones that are given a `min_rate` "
                "or `max_rate`.",
                "wells",
            )
        scenario = _scenario(inputs)
        field = scenario.field
        bounds = {
            index: (well.get("min_rate", 0), well.get("max_rate", MAX_RATE))
            for index, source in enumerate(field.sources)
            if (well := sized.get(source.name))
        }
        limits = []
        for kind, places in (("point", scenario.points), ("well", field.wells)):
            entries = {entry["name"]: entry for entry in inputs[f"{kind}s"]}
            limited = [place for place in places if place.max_drawdown is not None]
            limits += [_Limit(place, kind, entries[place.name]) for place in limited]
        places = tuple(scenario.with_superposed_limit(limit.place) for limit in limits)
        allocation = Allocation(field, bounds, places, float(scenario.times[0]), scenario.horizon)
        return cls(scenario, allocation, list(sized.values()), limits)

    def peaks(self, rates: Floats, aquifers: Sequence[Aquifer], progress: Progress) -> list[Peak]:
        """At each limit, the highest peak in any of `aquifers`."""
        allocation = self.allocation
        found = [
            allocation.peaks(
                allocation.pumping(rates, aquifer),
                allocation.limits,
                stage(progress, done, len(aquifers)),
            )
            for done, aquifer in enumerate(aquifers)
        ]
        return [max(each, key=lambda peak: peak.drawdown) for each in zip(*found, strict=True)]


def _scenario(inputs: Json) -> Scenario:
    wells = [{"schedule": [{"start": 0, "rate": 1}]} | well for well in inputs["wells"]]
    try:
        scenario = Scenario.of(inputs | {"wells": wells, "times": [inputs["duration"]]})
    except InputError as error:
        field = "duration" if error.field == "times" else error.field
        raise InputError(error.message, field) from None
    if scenario.times[0] == 0:
        raise InputError("The duration must end after `started_at`.", "duration")
    return scenario


def _check(inputs: Json, load_readings: LoadReadings) -> None:
    problem = _Problem.of(inputs)
    scenario, cautious = problem.scenario, bool(inputs.get("cautious"))
    if not problem.limits:
        _refuse_unbounded([well for well in problem.sized if "max_rate" not in well])
    if cautious and scenario.doubt is None:
        raise InputError(
            "A cautious yield rests on a fit's 95% interval, and this aquifer has none. Give "
            "`aquifer.fit` with a fit that has intervals, or leave `cautious` out.",
            "cautious",
        )
    check_work(scenario, len(scenario.points) + len(scenario.field.sources))
    check_work(scenario, len(problem.limits), _CAUTIOUS_RUNS if cautious else _RUNS)
    check_seconds(
        _estimated_seconds(problem, cautious), " Or leave `cautious` out." if cautious else ""
    )


def _estimated_seconds(problem: _Problem, cautious: bool) -> float:
    field, limits, times = problem.scenario.field, problem.allocation.limits, problem.scenario.times
    if not limits:
        return 0
    once = total_seconds(field, limits, times)
    solving = _PASSES * (once + (not field.only_deepens) * peak_seconds(field, limits, times))
    if not (cautious and (doubt := problem.scenario.doubt)):
        return 2 * solving
    unfavourable = min(len(limits), _UNFAVOURABLE * max(len(doubt.names) - 1, 1))
    runs = min(MOST_RUNS, 2 * (len(limits) + len(doubt.names)))
    # It is solved three times, with the unfavourable aquifers of none, one and two bands.
    return solving * (3 + 3 * unfavourable) + 2 * runs * once


def _run(inputs: Json, load_readings: LoadReadings, progress: Progress) -> Outcome:
    problem = _Problem.of(inputs)
    scenario = problem.scenario
    doubt = scenario.doubt if inputs.get("cautious") and problem.limits else None
    stages = 6 if doubt else 2
    aquifers = [scenario.field.aquifer]
    rates = _best_rates(problem, aquifers, stage(progress, 0, stages))
    if doubt:
        # Which end is unfavourable depends a little on the rates, so it is found twice.
        for number in (1, 3):
            aquifers += _unfavourable(problem, doubt, rates, stage(progress, number, stages))
            rates = _best_rates(problem, aquifers, stage(progress, number + 1, stages))
    return Outcome(_describe(problem, rates, aquifers, stage(progress, stages - 1, stages)))


def _best_rates(problem: _Problem, aquifers: list[Aquifer], progress: Progress) -> Floats:
    _check_feasible(problem, aquifers, stage(progress, 0, 2))
    rates = problem.allocation.solve(aquifers, stage(progress, 1, 2))
    pairs = zip(problem.sized, rates, strict=True)
    _refuse_unbounded([well for well, rate in pairs if rate > 0.999 * MAX_RATE])
    return rates


def _refuse_unbounded(wells: list[Json]) -> None:
    if wells:
        raise InputError(
            f"Nothing limits the rate of {listing([well['name'] for well in wells])}. Give a "
            "`max_rate`, or a `max_drawdown` to the well or to a point that its cone reaches.",
            f"wells.{wells[0]['entry']}.max_rate",
        )


def _check_feasible(problem: _Problem, aquifers: list[Aquifer], progress: Progress) -> None:
    """More pumping never raises a level, so if the least rates break a limit all rates do."""
    allocation, least = problem.allocation, problem.allocation.least
    causes = [(0 * least, "The existing pumping alone", "Raise the limit, or cut that pumping.")]
    if least.any():
        causes.append(
            (least, "Pumping at each `min_rate`", "Raise the limit, or lower those rates.")
        )
    for done, (rates, cause, cure) in enumerate(causes):
        peaks = problem.peaks(rates, aquifers, stage(progress, done, len(causes)))
        tie = allocation.pumping(rates).resolution
        broken = [
            (limit, peak)
            for limit, place, peak in zip(problem.limits, allocation.limits, peaks, strict=True)
            if peak.drawdown > (place.max_drawdown or 0) + tie
        ]
        if broken:
            limit, peak = broken[0]
            when = "in the steady state" if math.isinf(peak.time) else f"after {peak.time:.4g} d"
            end = ", at the unfavourable end of the fit's interval" if len(aquifers) > 1 else ""
            others = [other.place.name for other, _ in broken[1:]]
            raise InputError(
                f"No rate is feasible. {cause} breaks the limit at {limit.place.name}: "
                f"{problem.scenario.real(peak.drawdown):.4g} m {when}{end}, against a "
                f"`max_drawdown` of {limit.place.max_drawdown:.4g} m. "
                + (f"It breaks those at {listing(others)} too. " if others else "")
                + cure,
                limit.path,
            )


def _unfavourable(
    problem: _Problem, doubt: Doubt, rates: Floats, progress: Progress
) -> list[Aquifer]:
    """The aquifers at the top of each limited place's band, at the time of its peak."""
    allocation, field = problem.allocation, problem.allocation.pumping(rates)
    peaks = allocation.peaks(field, allocation.limits)
    times = np.array([peak.time for peak in peaks])

    def compute(aquifer: Aquifer) -> Floats:
        other = replace(field, aquifer=aquifer)
        return shares_at_own_times(other, allocation.limits, times).sum(axis=1)

    return find_band(field.aquifer, doubt, compute, field.resolution, progress).unfavourable


def _describe(
    problem: _Problem, rates: Floats, aquifers: list[Aquifer], progress: Progress
) -> Json:
    scenario, allocation = problem.scenario, problem.allocation
    field = allocation.pumping(rates)
    peaks = problem.peaks(rates, aquifers, stage(progress, 0, 2))
    limits = [
        {
            "name": place.name,
            "kind": limit.kind,
            "max_drawdown": limit.place.max_drawdown,
            "drawdown": float(scenario.real(peak.drawdown)),
            "time": shown_time(peak.time),
            "binding": peak.drawdown >= (1 - _BINDS) * (place.max_drawdown or 0) - field.resolution,
        }
        for limit, place, peak in zip(problem.limits, allocation.limits, peaks, strict=True)
    ]
    places = [
        *scenario.points,
        *(field.wells[i] for i, s in enumerate(field.sources) if s.well.radius),
    ]
    everywhere = zip(places, allocation.peaks(field, places, stage(progress, 1, 2)), strict=True)
    deepest = [(at.name, float(scenario.real(peak.drawdown))) for at, peak in everywhere]
    deepest += beside_bare_wells(scenario, field, scenario.horizon, lambda _share: progress(1))
    notices = scenario_warnings(scenario, deepest)
    by_name = {well["name"]: rate for well, rate in zip(problem.sized, rates.tolist(), strict=True)}
    most = _ABSURD * 4 * math.pi * field.aquifer.transmissivity
    if absurd := [name for name, rate in by_name.items() if rate > most]:
        message = (
            f"The limits barely feel {listing(absurd)}, and no real well could take that rate from "
            "this aquifer. Give the well its own `radius` and `max_drawdown`."
        )
        notices.append(Notice("implausible_rate", message))
    return {
        "rates": by_name,
        "total": float(rates.sum()),
        "binding": list(dict.fromkeys(limit["name"] for limit in limits if limit["binding"])),
        "at_max_rate": [
            well["name"]
            for well in problem.sized
            if by_name[well["name"]] >= (1 - _BINDS) * well.get("max_rate", math.inf)
        ],
        "limits": limits,
        "jacob_correction": scenario.jacob_correction,
        "warnings": [notice.as_json() for notice in notices],
    }


YIELD = Kind(
    name="yield",
    request_schema=YieldSchema,
    result_schema=YieldResultSchema,
    example={
        "aquifer": {"fit": "textbook-fit"},
        "wells": [
            {"name": "new", "x": 346200, "y": 6297100, "radius": 0.15, "max_drawdown": "30 m"},
            {"well": "south", "schedule": [{"start": 0, "rate": "1 L/s"}]},
        ],
        "crs": "EPSG:32719",
        "points": [{"well": "farm", "max_drawdown": "5 m"}],
        "duration": "365 d",
    },
    revision=1,
    resolve=resolve_scenario,
    check=_check,
    run=_run,
    drawings=YIELD_DRAWINGS,
)
