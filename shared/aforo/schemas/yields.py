"""A yield's request and result."""

from typing import Any

from marshmallow import Schema, ValidationError, fields, validates_schema

from aforo.schemas.fields import NoticeSchema, Quantity
from aforo.schemas.scenarios import (
    ForecastTime,
    ResultTime,
    ScenarioSchema,
    ScenarioWellSchema,
    jacob_correction_field,
    points_field,
    wells_field,
)
from aforo.schemas.schedules import MAX_DAYS, MAX_RATE
from aforo.types import Json


class YieldWellSchema(ScenarioWellSchema):
    """A well with no schedule is sized. So is a stored one that is given either bound."""

    min_rate = Quantity("m3/d", least=0, most=MAX_RATE)
    max_rate = Quantity("m3/d", least=0, most=MAX_RATE)

    @validates_schema
    def _check_rates(self, well: Json, **kwargs: Any) -> None:
        for name in ("min_rate", "max_rate"):
            if name in well and "schedule" in well:
                raise ValidationError(
                    f"A well with a `schedule` is not sized. Leave out the schedule or `{name}`.",
                    name,
                )
        if well.get("min_rate", 0) > well.get("max_rate", MAX_RATE):
            raise ValidationError("Must be at least `min_rate`.", "max_rate")


class YieldSchema(ScenarioSchema):
    wells = wells_field(YieldWellSchema)
    points = points_field()
    duration = ForecastTime(
        required=True,
        above=0,
        most=MAX_DAYS,
        metadata={"description": "How long the sized wells pump, the date they stop, or `steady`."},
    )
    cautious = fields.Boolean(
        metadata={"description": "Keep each limit at the unfavourable end of the fit's 95% band."}
    )


class LimitSchema(Schema):
    name = fields.String(required=True)
    kind = fields.String(required=True, metadata={"description": "`point` or `well`."})
    max_drawdown = fields.Float(required=True)
    drawdown = fields.Float(required=True, metadata={"description": "Its peak, at these rates."})
    time = ResultTime(required=True, metadata={"description": "Of that peak."})
    binding = fields.Boolean(required=True)


class YieldResultSchema(Schema):
    rates = fields.Dict(keys=fields.String(), values=fields.Float(), required=True)
    total = fields.Float(required=True, metadata={"description": "Of `rates`, in m³/d."})
    binding = fields.List(
        fields.String(),
        required=True,
        metadata={"description": "The points and wells that reach their `max_drawdown`."},
    )
    at_max_rate = fields.List(fields.String(), required=True)
    limits = fields.List(fields.Nested(LimitSchema), required=True)
    jacob_correction = jacob_correction_field()
    warnings = fields.List(fields.Nested(NoticeSchema), required=True)
