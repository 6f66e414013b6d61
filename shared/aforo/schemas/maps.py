"""A map's request and result."""

from marshmallow import Schema, fields, validate

from aforo.schemas.fields import NoticeSchema, Quantity, StrictSchema
from aforo.schemas.scenarios import ScenarioSchema, times_field
from aforo.schemas.wells import coordinate_field


class GridSchema(StrictSchema):
    bbox = fields.List(coordinate_field(), validate=validate.Length(equal=4))
    width = fields.Integer(strict=True, validate=validate.Range(2, 5000))
    height = fields.Integer(strict=True, validate=validate.Range(2, 5000))


class MapSchema(ScenarioSchema):
    times = times_field(100)
    grid = fields.Nested(GridSchema)
    levels = fields.List(Quantity("m"), validate=validate.Length(1, 100))


class MapResultSchema(Schema):
    times = fields.List(fields.Raw(), required=True)
    grid = fields.Dict(required=True)
    levels = fields.List(fields.Float(), required=True)
    warnings = fields.List(fields.Nested(NoticeSchema), required=True)
