"""A forecast's request and result."""

from typing import Any

from marshmallow import Schema, fields

from aforo.schemas.scenarios import (
    ResultTime,
    ScenarioResultSchema,
    ScenarioSchema,
    points_field,
    times_field,
)


class ForecastSchema(ScenarioSchema):
    points = points_field()
    times = times_field()


def _series(description: str, **kwargs: Any) -> fields.List:
    return fields.List(fields.Float(), metadata={"description": description}, **kwargs)


class PeakSchema(Schema):
    """The greatest drawdown from time 0 to the last time asked for, between those times too."""

    drawdown = fields.Float(required=True)
    time = ResultTime(required=True)
    date = fields.String(metadata={"description": "If the forecast has a calendar."})


class PointResultSchema(Schema):
    name = fields.String(required=True)
    drawdown = _series("At each time.", required=True)
    low = _series("With `high`, the 95% band. Only if the aquifer is a fit's.")
    high = _series("With `low`, the 95% band.")
    by_well = fields.Dict(
        keys=fields.String(),
        values=fields.List(fields.Float()),
        metadata={"description": "Each well's share of `drawdown`, its images included."},
    )
    peak = fields.Nested(PeakSchema, required=True)
    max_drawdown = fields.Float()
    exceeded_at = ResultTime(
        allow_none=True, metadata={"description": "When `max_drawdown` is first passed, if ever."}
    )
    exceeded_on = fields.String(metadata={"description": "The date of `exceeded_at`."})


class WellResultSchema(PointResultSchema):
    """A row of the interference table. What needs the well's `radius` is null without one."""

    rate = _series("At each time.", required=True)
    drawdown = _series("Inside the well: `own` plus `from_others`.", required=True, allow_none=True)
    own = _series("From its own pumping, `losses` included.", required=True, allow_none=True)
    losses = _series("Skin and well loss, σ Q/(2πT) + C Q².", required=True, allow_none=True)
    from_others = _series("From all other wells.", required=True)
    peak = fields.Nested(PeakSchema, required=True, allow_none=True)


class RiverResultSchema(Schema):
    boundary = fields.Integer(required=True, metadata={"description": "Index in `boundaries`."})
    flow = _series("What the river supplies, in m³/d.", required=True)
    low = _series("With `high`, the 95% band of `flow`.")
    high = _series("With `low`, the 95% band of `flow`.")
    share = fields.List(
        fields.Float(allow_none=True),
        required=True,
        metadata={"description": "`flow` over the pumping at that time; null when there is none."},
    )


class ForecastResultSchema(ScenarioResultSchema):
    points = fields.List(fields.Nested(PointResultSchema), required=True)
    wells = fields.List(fields.Nested(WellResultSchema), required=True)
    rivers = fields.List(fields.Nested(RiverResultSchema), required=True)
