"""A yield's request and result."""

from marshmallow import Schema, fields

from aforo.schemas.fields import NoticeSchema, Quantity
from aforo.schemas.scenarios import (
    ForecastTime,
    ScenarioSchema,
    ScenarioWellSchema,
    points_field,
    wells_field,
)
from aforo.schemas.schedules import MAX_DAYS, MAX_RATE


class YieldWellSchema(ScenarioWellSchema):
    min_rate = Quantity("m3/d", least=0, most=MAX_RATE)
    max_rate = Quantity("m3/d", least=0, most=MAX_RATE)


class YieldSchema(ScenarioSchema):
    wells = wells_field(YieldWellSchema)
    points = points_field()
    duration = ForecastTime(required=True, above=0, most=MAX_DAYS)


class YieldResultSchema(Schema):
    rates = fields.Dict(keys=fields.String(), values=fields.Float(), required=True)
    total = fields.Float(required=True)
    binding = fields.List(fields.String(), required=True)
    warnings = fields.List(fields.Nested(NoticeSchema), required=True)
