"""The request and result fields that only classical methods have."""

from marshmallow import Schema, fields

from aforo.schemas.fields import Moment, Number, StrictSchema
from aforo.schemas.schedules import MAX_DAYS

CLASSICAL_NAMES = (
    "cooper_jacob",
    "theis_recovery",
    "semi_recovery",
    "inflection_point",
    "thiem",
    "de_glee",
    "step_test",
    "bailer",
)


class ClassicalOptionsSchema(StrictSchema):
    max_u = Number(
        above=0, most=1, metadata={"description": "The largest u of a reading on a straight line."}
    )
    at = Moment(
        least=-MAX_DAYS,
        most=MAX_DAYS,
        metadata={"description": "When to compare the wells, for a method of distances."},
    )


class LineSchema(Schema):
    """y = intercept + slope x, in metres and days."""

    x = fields.String(required=True)
    y = fields.String(required=True)
    slope = fields.Float(required=True)
    intercept = fields.Float(required=True)


class ClassicalResultSchema(Schema):
    line = fields.Nested(LineSchema)
