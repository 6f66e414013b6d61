"""What differs between two versions of an analysis, and why."""

from collections.abc import Iterator
from itertools import islice
from typing import Any

from sqlalchemy import Row

from aforo.types import Json

MAX_DIFFERENCES = 500

_SOURCES = {
    "readings": ("readings", "The readings of {}"),
    "well": ("wells", "Well {}"),
    "test": ("test", "Test {}"),
    "fit": ("fit", "The version of fit {}"),
}


def summary(before: Row[Any] | None, after: Row[Any]) -> Json:
    """Why `after` was made, how its parameters moved, and what a person should look at."""
    if before is None:
        return {
            "why": [_note("first_version", "It had no version.")],
            "flags": [],
            "parameters": {},
        }
    parameters = _parameters(before.result, after.result)
    return {
        "why": list(_reasons(before, after)),
        "flags": list(_flags(before.result, after.result, parameters)),
        "parameters": parameters,
    }


def compare(before: Row[Any], after: Row[Any]) -> Json:
    found = {
        "inputs": list(islice(_differences(before.inputs, after.inputs), MAX_DIFFERENCES + 1)),
        "result": list(islice(_differences(before.result, after.result), MAX_DIFFERENCES + 1)),
    }
    return {
        "from": before.number,
        "to": after.number,
        **summary(before, after),
        **{part: listed[:MAX_DIFFERENCES] for part, listed in found.items()},
        "complete": all(len(listed) <= MAX_DIFFERENCES for listed in found.values()),
    }


def _note(code: str, message: str) -> Json:
    return {"code": code, "message": message}


def _reasons(before: Row[Any], after: Row[Any]) -> Iterator[Json]:
    if before.request != after.request:
        yield _note("request", "The request was changed.")
    if before.revision != after.revision:
        yield _note(
            "method_revision",
            f"The method went from revision {before.revision} to {after.revision}.",
        )
    for source, (code, subject) in _SOURCES.items():
        old, new = before.sources[source], after.sources[source]
        for name in sorted(old.keys() | new.keys()):
            if old.get(name) != new.get(name):
                verb = "came in" if name not in old else "changed" if name in new else "dropped out"
                yield _note(code, f"{subject.format(name)} {verb}.")


def _figures(result: Json) -> Json:
    """A fit's parameters or, in their form, a yield's total or a forecast's greatest drawdown."""
    if "total" in result:
        return {"safe_yield": {"value": result["total"], "unit": "m3/d"}}
    if peaks := [point["peak"]["drawdown"] for point in result.get("points", [])]:
        return {"greatest_drawdown": {"value": max(peaks), "unit": "m"}}
    return result.get("parameters", {})


def _parameters(before: Json, after: Json) -> Json:
    old, new = _figures(before), _figures(after)
    return {
        name: {
            "from": old[name]["value"],
            "to": new[name]["value"],
            "unit": new[name]["unit"],
            "left_interval": _left_interval(old[name], new[name]["value"]),
        }
        for name in new
        if name in old
    }


def _left_interval(former: Json, value: float | None) -> bool:
    low, high = former.get("low"), former.get("high")
    if value is None:
        return False
    return (low is not None and value < low) or (high is not None and value > high)


def _model(result: Json) -> str | None:
    boundary = result.get("boundary")
    return f"{result['method']} with a {boundary} boundary" if boundary else result.get("method")


def _flags(before: Json, after: Json, parameters: Json) -> Iterator[Json]:
    if _model(before) != _model(after):
        yield _note("model_changed", f"The model went from {_model(before)} to {_model(after)}.")
    for name, moved in parameters.items():
        if moved["left_interval"]:
            yield _note(
                "left_interval",
                f"{name} went from {moved['from']:.4g} to {moved['to']:.4g} {moved['unit']}".strip()
                + ", outside its former 95% interval.",
            )
    known = {warning["code"] for warning in before.get("warnings", [])}
    for warning in after.get("warnings", []):
        if warning["code"] not in known:
            yield _note("new_warning", warning["message"])


def _differences(before: Any, after: Any, path: tuple[Any, ...] = ()) -> Iterator[Json]:
    if isinstance(before, dict) and isinstance(after, dict):
        for key in before | after:
            yield from _differences(before.get(key), after.get(key), (*path, key))
    elif isinstance(before, list) and isinstance(after, list) and len(before) == len(after):
        for position, pair in enumerate(zip(before, after, strict=True)):
            yield from _differences(pair[0], pair[1], (*path, position))
    elif before != after:
        yield {"path": ".".join(map(str, path)), "from": before, "to": after}
