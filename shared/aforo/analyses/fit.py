"""The analysis that interprets a test: aquifer parameters from readings and pumping."""

import numpy as np

from aforo.analyses.drawings import FIT_DRAWINGS
from aforo.analyses.fit_inputs import field_test, resolve_fit
from aforo.analyses.kind import Kind, LoadReadings, Outcome
from aforo.interpretation import methods
from aforo.interpretation.estimate import Estimate
from aforo.interpretation.field_test import FieldTest, Mask
from aforo.schemas.fits import FitResultSchema, FitSchema
from aforo.types import Floats, Json, Progress


def _check(inputs: Json, load_readings: LoadReadings) -> None:
    methods.check(field_test(inputs, load_readings), inputs)


def _run(inputs: Json, load_readings: LoadReadings, progress: Progress) -> Outcome:
    test = field_test(inputs, load_readings)
    return Outcome(_result(test, methods.interpret(test, inputs, progress)))


def _result(test: FieldTest, estimate: Estimate) -> Json:
    boundary = estimate.details.get("boundary")
    wells = [
        {"well": well.id, "readings": int(used.sum()), "used": _runs(well.time, used)}
        for well in test.observed
        if (used := estimate.used.get(well.id)) is not None and used.any()
    ]
    result = {
        "method": estimate.method,
        "boundary": boundary,
        "readings": sum(int(used.sum()) for used in estimate.used.values()),
        "rmse": float(estimate.rmse),
        "parameters": {name: value.as_json() for name, value in estimate.parameters.items()},
        "derived": {name: value.as_json() for name, value in estimate.derived.items()},
        "explanation": estimate.explanation,
        "explanation_code": estimate.method,
        "ranking": [{"method": estimate.method, "boundary": boundary, "weight": 1.0}],
        "wells": wells,
        "jacob_correction": test.jacob_corrected,
        "warnings": [notice.as_json() for notice in estimate.warnings],
    }
    if line := estimate.line:
        ends = {"slope": float(line.slope), "intercept": float(line.intercept)}
        result["line"] = {"x": line.x, "y": line.y} | ends
    return result | estimate.details


def _runs(time: Floats, used: Mask) -> list[list[float]]:
    """[first, last] time of each unbroken run of the readings that were used."""
    edges = np.flatnonzero(np.diff(used, prepend=False, append=False)).reshape(-1, 2)
    return time[edges - np.arange(2)].tolist()


FIT = Kind(
    name="fit",
    request_schema=FitSchema,
    result_schema=FitResultSchema,
    example={"test": "textbook-8-11", "method": "auto"},
    revision=1,
    resolve=resolve_fit,
    check=_check,
    run=_run,
    drawings=FIT_DRAWINGS,
)
