"""Values and type curves of the well functions, and their spreadsheet approximations."""

import math
from itertools import product
from typing import Any

import numpy as np
from marshmallow import Schema, fields, validate

from aforo.calculations.approximations import APPROXIMATIONS, LEAST_U, Approximation
from aforo.calculations.calculation import (
    MAX_ITEMS,
    Answer,
    Calculations,
    ShortList,
    choice,
    figure,
    need,
    quoted,
    refuse_unused,
)
from aforo.calculations.functions import FUNCTIONS, WellFunction
from aforo.errors import InputError, Notice
from aforo.schemas.fields import Number, StrictSchema
from aforo.types import Floats, Json

calculations = Calculations()

MAX_CURVES = 20
_LEAST, _MOST = 1e-20, 1e10  # of u, τ and x
_VARIABLES = {
    "u": "r²S/(4Tt), with the elastic storativity.",
    "tau": "τ = K t/(Sy b), for `boulton_v`.",
    "x": "For `k0` and `exp_k0`.",
}
# The least and most of each, and what it is.
_PARAMETERS = {
    "r_over_b": (0, 1e3, "r/B, with B = √(T c); for `boulton`, B = √(T D/Sy)."),
    "beta": (0, 1e6, "`hantush`: (r/4B) √(S'/S). `hantush_m`: L/r. `neuman`: a r²/b²."),
    "storage_ratio": (1e-6, 1e12, "Sy/S."),
    "alpha": (1e-15, 1e6, "rw² S/rc²."),
    "r_over_rw": (1, 1e9, "1, the default, is inside the well."),
    "rho": (1e-6, 1e3, "ρ = r/b."),
    "correction": (-1, 1, "Boulton's Cf: the answer is (1 + Cf) V. 0 unless given."),
}


class _Numbers(ShortList):
    """A list of numbers. One alone stands for a list of one."""

    def __init__(self, least: float, most: float, description: str, longest: int) -> None:
        super().__init__(Number(least=least, most=most), description, longest)

    def _deserialize(self, value: Any, attr: Any, data: Any, **kwargs: Any) -> Any:
        if isinstance(value, int | float | str):
            return [self.inner.deserialize(value)]
        return super()._deserialize(value, attr, data, **kwargs)


def _function_field() -> fields.String:
    return choice("Which well function.", *FUNCTIONS, required=True)


def _figures(description: str, *, required: bool = True) -> fields.List:
    return fields.List(fields.Float(), required=required, metadata={"description": description})


WellFunctionSchema = StrictSchema.from_dict(
    {
        "function": _function_field(),
        "approximation": choice("A spreadsheet formula in place of it.", *APPROXIMATIONS),
        **{name: _Numbers(0, _MOST, text, MAX_ITEMS) for name, text in _VARIABLES.items()},
        **{
            name: Number(least=least, most=most, metadata={"description": text})
            for name, (least, most, text) in _PARAMETERS.items()
        },
    },
    name="WellFunctionSchema",
)


class ApproximationAnswer(Schema):
    name = fields.String(required=True)
    function = fields.String(required=True)
    formula = fields.String(required=True)
    error = figure("", "The largest relative error within its range.")
    least_u = figure("")
    most_u = figure("")
    most_r_over_b = figure("", required=False)


class WellFunctionAnswer(Answer):
    values = _figures("One for each value of the variable.")
    exact = _figures("With an approximation, the function itself.", required=False)
    approximation = fields.Nested(ApproximationAnswer)


def _parameters(request: Json) -> tuple[WellFunction, Json]:
    """The function, and what the request gives for its parameters."""
    name = request["function"]
    function = FUNCTIONS[name]
    own = (function.variable, *function.parameters)
    reason = f"`{name}` takes {quoted(own)}"
    refuse_unused(request, reason, *(key for key in (*_VARIABLES, *_PARAMETERS) if key not in own))
    given = {**function.defaults, **request}
    return function, {key: need(given, key, reason) for key in function.parameters}


def _evaluate(function: WellFunction, variable: Floats, parameters: Json) -> list[float]:
    # Below this a parameter cannot be told from 0, and its square may underflow.
    arguments = {name: value if abs(value) > 1e-30 else 0.0 for name, value in parameters.items()}
    return function.evaluate(variable, **arguments).tolist()


@calculations.add(
    WellFunctionSchema,
    WellFunctionAnswer,
    {"function": "hantush_jacob", "u": [0.001, 0.01, 0.1, 1], "r_over_b": 0.1},
)
def well_function(request: Json) -> Json:
    """Values of a well function, exact or by a spreadsheet formula.

    Give a list of its variable (`u`, `tau` or `x`), and a number for each of its parameters.
    """
    function, parameters = _parameters(request)
    variable = np.array(need(request, function.variable, "it is the function's variable"))
    # With no leakage, W(0, r/B) is Theis's, and infinite.
    allows_zero = function.is_finite_at_zero and parameters.get("r_over_b", 1) >= _LEAST
    if variable.min() < _LEAST and (not allows_zero or "approximation" in request):
        raise InputError(
            f"This function has no value at 0. Give `{function.variable}` from {_LEAST:g} up.",
            function.variable,
        )
    exact = _evaluate(function, variable, parameters)
    if "approximation" not in request:
        return {"values": exact}
    name = request["approximation"]
    approximation = APPROXIMATIONS[name]
    if approximation.function != request["function"]:
        raise InputError(
            f"`{name}` approximates `{approximation.function}`. Ask for that function, or leave "
            "the approximation out.",
            "approximation",
        )
    return {
        "values": approximation.evaluate(variable, **parameters).tolist(),
        "exact": exact,
        "approximation": _described(name, approximation),
        "warnings": [] if approximation.holds(variable, **parameters) else [_beyond(approximation)],
    }


def _beyond(approximation: Approximation) -> Notice:
    leaky = approximation.most_r_over_b
    return Notice(
        "outside_range",
        f"This formula holds for u from {LEAST_U:g} to {approximation.most_u:g}"
        f"{f' and r/B up to {leaky:g}' if leaky else ''}. Beyond that, use `exact`.",
    )


def _described(name: str, approximation: Approximation) -> Json:
    leaky = approximation.most_r_over_b
    return {
        "name": name,
        "function": approximation.function,
        "formula": approximation.formula,
        "error": approximation.error,
        "least_u": LEAST_U,
        "most_u": approximation.most_u,
    } | ({"most_r_over_b": leaky} if leaky else {})


TypeCurvesSchema = StrictSchema.from_dict(
    {
        "function": _function_field(),
        "from": Number(least=_LEAST, most=_MOST, metadata={"description": "The least u, τ or x."}),
        "to": Number(least=_LEAST, most=_MOST, metadata={"description": "The greatest."}),
        "per_decade": fields.Integer(strict=True, load_default=10, validate=validate.Range(1, 30)),
        **{name: _Numbers(*declared, MAX_CURVES) for name, declared in _PARAMETERS.items()},
    },
    name="TypeCurvesSchema",
)


class TypeCurveAnswer(Schema):
    parameters = fields.Dict(fields.String(), fields.Float(), required=True)
    values = _figures("One for each of `at`.")


class TypeCurvesAnswer(Answer):
    variable = choice("What `at` holds.", *_VARIABLES, required=True)
    at = _figures("Evenly spaced in its logarithm.")
    curves = fields.List(fields.Nested(TypeCurveAnswer), required=True)


@calculations.add(
    TypeCurvesSchema,
    TypeCurvesAnswer,
    {"function": "hantush_jacob", "r_over_b": [0.01, 0.1, 1], "from": 1e-4, "per_decade": 2},
)
def type_curves(request: Json) -> Json:
    """A family of type curves of a well function.

    Give a list for each of its parameters. There is a curve for every combination, up to 20.
    """
    function, given = _parameters(request)
    lists = [np.atleast_1d(values).tolist() for values in given.values()]
    if math.prod(map(len, lists)) > MAX_CURVES:
        raise InputError(
            f"The lists make more than {MAX_CURVES} curves. Shorten them.", function.parameters[0]
        )
    first, last = request.get("from", function.curve[0]), request.get("to", function.curve[1])
    if first >= last:
        raise InputError(f"`from` ({first:g}) must be less than `to` ({last:g}).", "from")
    steps = max(1, round(request["per_decade"] * math.log10(last / first)))
    variable = np.geomspace(first, last, steps + 1)
    family = [dict(zip(given, values, strict=True)) for values in product(*lists)]
    return {
        "variable": function.variable,
        "at": variable.tolist(),
        "curves": [
            {"parameters": parameters, "values": _evaluate(function, variable, parameters)}
            for parameters in family
        ],
    }


class ApproximationsSchema(StrictSchema):
    function = choice("Only those of this function.", "theis", "hantush_jacob")


class ApproximationsAnswer(Answer):
    approximations = fields.List(fields.Nested(ApproximationAnswer), required=True)


@calculations.add(ApproximationsSchema, ApproximationsAnswer, {"function": "hantush_jacob"})
def approximations(request: Json) -> Json:
    """The spreadsheet formulas for W(u) and W(u, r/B), each with its measured error and range.

    Their names are what `well_function` takes as an `approximation`.
    """
    return {
        "approximations": [
            _described(name, approximation)
            for name, approximation in APPROXIMATIONS.items()
            if request.get("function") in (None, approximation.function)
        ]
    }
