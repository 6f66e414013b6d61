"""The aquifer that a finished fit describes, for forecasts, maps and yields."""

import math

import numpy as np

from aforo.analyses.kind import Version
from aforo.errors import InputError
from aforo.hydraulics.models import MODELS
from aforo.interpretation.uncertainty import IGNORANCE, student_factor
from aforo.types import Json

# The model that each method presumes. Any other presumes `theis`.
_MODEL_BEHIND = {name: name for name in MODELS} | {
    "inflection_point": "hantush_jacob",
    "de_glee": "hantush_jacob",
}
_NORMAL_QUANTILE = 1.959964


def fitted_aquifer(version: Version) -> Json:
    """A fit's model with its `parameters`, and what a forecast should know of where they are from.

    `parameters` are the aquifer's alone. They lack `storativity` after a method that gives none,
    such as `thiem`. `covariance` is of their logarithms, and `quantile` standard
    errors on each side bound 95%. `boundary` is the kind that the fit included, if any.
    `test_duration` [d] runs from the first pumping to the last reading used.
    """
    result, site = version.result, version.inputs["aquifer"]
    method, found = result["method"], result["parameters"]
    model = _MODEL_BEHIND.get(method, "theis")
    if "transmissivity" not in found:
        raise InputError(
            f"The fit {version.analysis!r} used `{method}`, and gives no transmissivity and no "
            "storativity. Fit a model such as `theis`, or give the aquifer's parameters.",
            "aquifer.fit",
        )
    names = [parameter.name for parameter in MODELS[model].parameters] + ["anisotropy"]
    parameters = {name: found[name] for name in names if name in found}
    return {name: site[name] for name in ("thickness", "top") if name in site} | {
        "model": model,
        "parameters": {name: entry["value"] for name, entry in parameters.items()},
        "kind": site.get("kind", "unknown"),
        "covariance": _covariance(result, parameters),
        "boundary": result["boundary"],
        "test_duration": _duration(version),
        "jacob_correction": result["jacob_correction"],
        "warnings": result["warnings"],
    }


def _covariance(result: Json, parameters: dict[str, Json]) -> Json | None:
    if whole := result.get("covariance"):
        rows = [row for row, name in enumerate(whole["parameters"]) if name in parameters]
        if not rows:
            return None
        return {
            "parameters": [whole["parameters"][row] for row in rows],
            "matrix": np.array(whole["matrix"])[np.ix_(rows, rows)].tolist(),
            "quantile": student_factor(whole["degrees_of_freedom"]),
        }
    # Only intervals are known. Errors in T and S offset each other in a forecast, so taking them
    # as independent widens its band.
    if not parameters["transmissivity"]["low"]:
        return None
    errors = [
        math.log(entry["high"] / entry["value"]) / _NORMAL_QUANTILE if entry["high"] else IGNORANCE
        for entry in parameters.values()
    ]
    matrix = np.diag(np.square(errors)).tolist()
    return {"parameters": list(parameters), "matrix": matrix, "quantile": _NORMAL_QUANTILE}


def _duration(version: Version) -> float:
    starts = [
        step["start"] if "start" in step else step["at"]
        for pumping in version.inputs["pumping"]
        for step in pumping.get("schedule") or pumping["volumes"]
        if step.get("rate") or step.get("volume")
    ]
    return max(well["used"][-1][1] for well in version.result["wells"]) - min(starts)
