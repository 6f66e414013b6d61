"""Declaring a calculation once, for the library, the API and its documentation."""

import inspect
import json
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

from marshmallow import Schema, fields, validate

from aforo.errors import InputError
from aforo.schemas.fields import NoticeSchema, Number, Quantity
from aforo.types import Json

MAX_ITEMS = 1000

Formula = Callable[[Json], Json]


@dataclass(frozen=True)
class Calculation:
    """`schema` loads a request such as `example`, and `result_schema` describes the answer."""

    name: str
    description: str
    schema: type[Schema]
    result_schema: type[Schema]
    example: Json
    _formula: Formula

    def run(self, loaded: Json) -> Json:
        """The answer to a request that `schema` has loaded."""
        try:
            result = self._formula(loaded)
            is_finite = _is_finite(result)
        except ArithmeticError:
            is_finite = False
        if not is_finite:
            raise InputError(
                "These values give an answer too large or too small to hold. Check their units.",
                "body",
            )
        return result | {"warnings": [notice.as_json() for notice in result.get("warnings", [])]}


def _is_finite(result: Json) -> bool:
    try:
        json.dumps(result, allow_nan=False, default=str)
    except ValueError:
        return False
    return True


class Calculations(list[Calculation]):
    """The calculations of one topic. Each takes its function's name and docstring."""

    def add(
        self, schema: type[Schema], result_schema: type[Schema], example: Json
    ) -> Callable[[Formula], Formula]:
        def declare(formula: Formula) -> Formula:
            name, description = formula.__name__, inspect.getdoc(formula) or ""
            self.append(Calculation(name, description, schema, result_schema, example, formula))
            return formula

        return declare


class Answer(Schema):
    """What every result holds."""

    warnings = fields.List(fields.Nested(NoticeSchema), required=True)


def positive(unit: str, description: str, **options: Any) -> Number:
    """A request's field. With no `unit` it is a plain number."""
    options |= {"above": 0, "metadata": {"description": description}}
    return Quantity(unit, **options) if unit else Number(**options)


def choice(description: str, *choices: str, **options: Any) -> fields.String:
    rule = validate.OneOf(choices)
    return fields.String(validate=rule, metadata={"description": description}, **options)


class ShortList(fields.List):
    """1 to `longest` items. They are counted first, since loading a million takes many seconds."""

    def __init__(
        self, item: fields.Field, description: str, longest: int = MAX_ITEMS, **options: Any
    ) -> None:
        self._length = validate.Length(1, longest, error="Give a list of {min} to {max} items.")
        described = {"description": description}
        super().__init__(item, validate=self._length, metadata=described, **options)

    def _deserialize(self, value: Any, attr: Any, data: Any, **kwargs: Any) -> Any:
        if isinstance(value, list):
            self._length(value)
        return super()._deserialize(value, attr, data, **kwargs)


def rows(schema: type[Schema], description: str) -> ShortList:
    return ShortList(fields.Nested(schema), description, required=True)


def figure(unit: str, description: str = "", *, required: bool = True) -> fields.Float:
    """A result's field. One that is not required is left out where the request cannot give it."""
    text = f"{description} In {unit}." if unit else description
    return fields.Float(required=required, metadata={"description": text.strip(), "x-unit": unit})


def quoted(names: Iterable[str]) -> str:
    return ", ".join(f"`{name}`" for name in names)


def only_one(request: Json, *names: str) -> str:
    """Which of these alternative fields is given."""
    given = [name for name in names if name in request]
    if len(given) != 1:
        raise InputError(f"Give exactly one of {quoted(names)}.", given[-1] if given else names[0])
    return given[0]


def need(request: Json, name: str, reason: str) -> Any:
    if name not in request:
        raise InputError(f"Add `{name}`: {reason}.", name)
    return request[name]


def refuse_unused(request: Json, reason: str, *names: str) -> None:
    """A field that changed nothing, unnoticed, would pass for having been counted."""
    for name in names:
        if name in request:
            raise InputError(f"Leave out `{name}`: {reason}.", name)
