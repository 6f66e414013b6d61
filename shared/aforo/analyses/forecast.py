"""The forecast: what wells do to points, to one another and to rivers."""

import numpy as np

from aforo.analyses.drawings import FORECAST_DRAWINGS
from aforo.analyses.kind import Kind, LoadReadings, Outcome
from aforo.analyses.scenario import Scenario, resolve_scenario
from aforo.schemas.forecasts import ForecastResultSchema, ForecastSchema
from aforo.types import Json, Progress
from aforo.wellfield.superposition import shares


def _check(inputs: Json, load_readings: LoadReadings) -> None:
    Scenario.of(inputs)


def _run(inputs: Json, load_readings: LoadReadings, progress: Progress) -> Outcome:
    scenario = Scenario.of(inputs)
    names = [source.name for source in scenario.field.sources]
    table = np.stack(list(shares(scenario.field, scenario.points, scenario.times)), axis=1)
    points = [
        {
            "name": point.name,
            "drawdown": scenario.real(rows.sum(axis=0)).tolist(),
            "by_well": dict(zip(names, rows.tolist(), strict=True)),
        }
        for point, rows in zip(scenario.points, table, strict=True)
    ]
    times = [time if time < np.inf else "steady" for time in scenario.times.tolist()]
    return Outcome({"times": times, "points": points, "warnings": []})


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
