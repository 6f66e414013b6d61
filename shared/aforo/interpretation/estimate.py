"""What a method of interpretation returns, and how a classical one is declared."""

from collections.abc import Callable
from dataclasses import dataclass, field

from aforo.errors import Notice
from aforo.interpretation.field_test import FieldTest, Mask, ObservedWell
from aforo.types import Floats, Json


@dataclass(frozen=True)
class Value:
    """`low` and `high` bound 95%. They are None if it was fixed or the readings do not tell."""

    value: float
    unit: str = ""
    low: float | None = None
    high: float | None = None

    def as_json(self) -> Json:
        low, high = (None if end is None else float(end) for end in (self.low, self.high))
        return {"value": float(self.value), "low": low, "high": high, "unit": self.unit}


@dataclass(frozen=True)
class Line:
    """y = intercept + slope x, where `x` and `y` name the axes, such as `ln(t/r2)` and `s`."""

    x: str
    y: str
    slope: float
    intercept: float


@dataclass(frozen=True)
class Estimate:
    """`used` marks, by well, which of an `ObservedWell`'s readings count. A well may be absent.

    `rmse` [m] is over those readings. `derived` holds what follows from the `parameters` and is
    the method's own; conductivity and the like are added for every method alike. `details` are
    further fields of the result, each declared in its schema, and replace those of their name.
    """

    method: str
    parameters: dict[str, Value]
    used: dict[str, Mask]
    rmse: float
    explanation: str
    derived: dict[str, Value] = field(default_factory=dict)
    warnings: list[Notice] = field(default_factory=list)
    line: Line | None = None
    details: Json = field(default_factory=dict)


@dataclass(frozen=True)
class ClassicalMethod:
    """A method that reads a line, or a few points, off the readings.

    `options` are the request fields that it takes besides those that select readings, such as
    `max_u` or `fixed`: any other is refused. `estimate` gets those that were given. It also runs
    as the check of a new request, so it is quick, and raises `InputError` where it does not apply.

    `drawdown(test, result, well, time)` is the drawdown [m] that a stored result implies, and NaN
    where the method says nothing.
    """

    name: str
    title: str
    source: str
    estimate: Callable[[FieldTest, Json], Estimate]
    drawdown: Callable[[FieldTest, Json, ObservedWell, Floats], Floats]
    options: tuple[str, ...] = ()
