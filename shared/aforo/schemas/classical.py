"""The request and result fields that only classical methods have."""

from marshmallow import Schema, fields

from aforo.schemas.fields import Moment, Number, Quantity, StrictSchema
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
        least=1e-6,
        most=1,
        metadata={"description": "The largest u of a reading on a line. 0.05 unless given."},
    )
    at = Moment(
        least=-MAX_DAYS,
        most=MAX_DAYS,
        metadata={"description": "When to compare the wells, for a method of distances."},
    )
    step_duration = Quantity(
        "d",
        least=1e-6,
        most=MAX_DAYS,
        metadata={"description": "How far into each step `step_test` compares the drawdowns."},
    )


def _number(description: str, *, allow_none: bool = False) -> fields.Float:
    return fields.Float(required=True, allow_none=allow_none, metadata={"description": description})


class LineSchema(Schema):
    """y = intercept + slope x, in metres and days."""

    x = fields.String(required=True)
    y = fields.String(required=True)
    slope = fields.Float(required=True)
    intercept = fields.Float(required=True)


class ProfilePointSchema(Schema):
    """One well of a method of distances."""

    well = fields.String(required=True)
    distance = _number("From the pumped well [m].")
    time = _number("Elapsed time [d] at which the well was read.")
    drawdown = _number("After Jacob's correction and the well loss, where they apply [m].")


class InflectionSchema(Schema):
    """Hantush's construction for one well."""

    well = fields.String(required=True)
    steady_drawdown = _number("Twice the drawdown at the inflection [m].")
    time = _number("Of the inflection, since pumping began [d].")
    slope = _number("Of the tangent there, per unit of ln t [m].")
    transmissivity = _number("m2/d")
    storativity = fields.Float(required=True)
    resistance = _number("d")


class YieldPointSchema(Schema):
    """The pumped well at one rate, `step_duration` after starting from rest."""

    rate = _number("m3/d")
    drawdown = _number("m")
    specific_capacity = _number("Rate over drawdown [m2/d].", allow_none=True)
    efficiency = _number(
        "The aquifer's share of the drawdown, from 0 to 1. Null if a loss came out negative.",
        allow_none=True,
    )


class TestedStepSchema(YieldPointSchema):
    start = _number("Elapsed time [d].")


class CurvePointSchema(YieldPointSchema):
    low = _number("With `high`, bounds 95% for the drawdown [m].", allow_none=True)
    high = _number("m", allow_none=True)


class ClassicalResultSchema(Schema):
    line = fields.Nested(LineSchema)
    profile = fields.List(fields.Nested(ProfilePointSchema))
    inflections = fields.List(fields.Nested(InflectionSchema))
    step_duration = fields.Float(metadata={"description": "Days."})
    steps = fields.List(
        fields.Nested(TestedStepSchema),
        metadata={"description": "Each step's drawdown, freed of the earlier steps' trend."},
    )
    yield_curve = fields.List(
        fields.Nested(CurvePointSchema),
        metadata={"description": "The fitted curve, up to the highest rate tested."},
    )
