"""A forecast's request and result."""

from marshmallow import Schema, fields

from aforo.schemas.fields import NoticeSchema
from aforo.schemas.scenarios import ScenarioSchema, points_field, times_field


class ForecastSchema(ScenarioSchema):
    points = points_field()
    times = times_field()


class ForecastResultSchema(Schema):
    times = fields.List(fields.Raw(), required=True)
    points = fields.List(fields.Dict(), required=True)
    warnings = fields.List(fields.Nested(NoticeSchema), required=True)
