"""The yield: the most that new wells may take, beside all that is pumped already."""

import numpy as np
from scipy.optimize import linprog

from aforo.analyses.drawings import YIELD_DRAWINGS
from aforo.analyses.kind import Kind, LoadReadings, Outcome
from aforo.analyses.scenario import Scenario, resolve_scenario
from aforo.errors import InputError
from aforo.schemas.yields import YieldResultSchema, YieldSchema
from aforo.types import Json, Progress
from aforo.wellfield.superposition import shares


def _scenario(inputs: Json) -> Scenario:
    wells = [{"schedule": [{"start": 0, "rate": 1}]} | well for well in inputs["wells"]]
    return Scenario.of(inputs | {"wells": wells, "times": [inputs["duration"]]})


def _check(inputs: Json, load_readings: LoadReadings) -> None:
    _scenario(inputs)


def _run(inputs: Json, load_readings: LoadReadings, progress: Progress) -> Outcome:
    scenario = _scenario(inputs)
    sized = {well["name"]: well for well in inputs["wells"] if "schedule" not in well}
    free = np.array([source.name in sized for source in scenario.field.sources])
    limited = [point for point in scenario.points if point.max_drawdown is not None]
    table = np.hstack(list(shares(scenario.field, limited, scenario.times)))
    room = [point.max_drawdown for point in limited] - table[:, ~free].sum(axis=1)
    bounds = [(well.get("min_rate", 0), well.get("max_rate")) for well in sized.values()]
    best = linprog(-np.ones(len(sized)), table[:, free], room, bounds=bounds)
    if not best.success:
        raise InputError("No rates keep within the limits. Check each `max_drawdown`.", "points")
    binding = [point.name for point, slack in zip(limited, best.slack, strict=True) if slack < 1e-6]
    rates = dict(zip(sized, best.x.tolist(), strict=True))
    return Outcome({"rates": rates, "total": -best.fun, "binding": binding, "warnings": []})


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
