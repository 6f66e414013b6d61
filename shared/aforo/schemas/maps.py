"""A map's request and result."""

from typing import Any

from marshmallow import Schema, ValidationError, fields, validate, validates_schema

from aforo.schemas.fields import Number, Quantity, StrictSchema
from aforo.schemas.scenarios import ResultTime, ScenarioResultSchema, ScenarioSchema, times_field
from aforo.schemas.wells import coordinate_field, require_both
from aforo.types import Json

MAX_SIDE = 20_000
MAX_BANDS = 120
MAX_LEVELS = 100
LEAST_LEVEL = 1e-4  # m: the accuracy that a map promises


def _side_field() -> fields.Integer:
    rule = f"A grid has 1 to {MAX_SIDE:,} cells along a side. Give a number in that range."
    return fields.Integer(strict=True, validate=validate.Range(1, MAX_SIDE, error=rule))


class GridSchema(StrictSchema):
    """A side that is left out is chosen to make the cells square on the ground."""

    bbox = fields.List(
        coordinate_field(),
        validate=validate.Length(equal=4),
        metadata={
            "description": "West, south, east and north edges, in the request's `crs`. Unless "
            "given, it holds the whole cone down to the smallest level."
        },
    )
    width = _side_field()
    height = _side_field()


class RegionalFlowSchema(StrictSchema):
    """The even slope of the head before any pumping. With it, a map has a flow net too."""

    gradient = Number(
        required=True, least=0, most=1, metadata={"description": "The fall in head, in m per m."}
    )
    direction = Number(
        required=True,
        least=0,
        most=360,
        metadata={"description": "Towards which water flows, in degrees clockwise from north."},
    )
    head = Quantity(
        "m",
        least=-1e4,
        most=1e4,
        metadata={"description": "At `x` and `y`, or else amid the wells. 0 unless given."},
    )
    x = coordinate_field()
    y = coordinate_field()
    levels = fields.List(
        Quantity("m", least=-1e6, most=1e6),
        validate=validate.Length(1, MAX_LEVELS),
        metadata={"description": "Of the head contours."},
    )

    @validates_schema
    def _check_position(self, flow: Json, **kwargs: Any) -> None:
        require_both(flow, "x", "y")


def _check_level(level: float) -> None:
    if abs(level) < LEAST_LEVEL:
        raise ValidationError(
            f"Drawdown fades to 0 with no edge, so a level must be at least {LEAST_LEVEL:g} m, or "
            "as much below 0 for a rise."
        )


class MapSchema(ScenarioSchema):
    times = times_field(MAX_BANDS)
    grid = fields.Nested(GridSchema)
    levels = fields.List(
        Quantity("m", least=-2e4, most=2e4, validate=_check_level),
        validate=validate.Length(1, MAX_LEVELS),
        metadata={"description": "Of the contours; negative for a rise. From 0.05 m unless given."},
    )
    regional_flow = fields.Nested(RegionalFlowSchema)


class GridResultSchema(Schema):
    bbox = fields.List(fields.Float(), required=True)
    width = fields.Integer(required=True)
    height = fields.Integer(required=True)


class BandSchema(Schema):
    """The range of one band of `drawdown.tif`; null if no cell's centre is in the aquifer."""

    time = ResultTime(required=True)
    min = fields.Float(required=True, allow_none=True)
    max = fields.Float(required=True, allow_none=True)


class MapResultSchema(ScenarioResultSchema):
    crs = fields.String(required=True)
    grid = fields.Nested(GridResultSchema, required=True)
    extent = fields.List(
        fields.Float(),
        required=True,
        allow_none=True,
        metadata={"description": "West, south, east and north in degrees; null for `local`."},
    )
    bands = fields.List(fields.Nested(BandSchema), required=True)
    levels = fields.List(fields.Float(), required=True)
    contours = fields.Integer(required=True, metadata={"description": "The number of lines."})
    head_levels = fields.List(fields.Float(), metadata={"description": "If there is a flow net."})
