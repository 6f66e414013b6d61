"""What forecasts, maps and yields all ask about: an aquifer, its wells and its boundaries."""

from typing import Any

from marshmallow import Schema, ValidationError, fields, validate, validates_schema

from aforo.hydraulics.models import ANISOTROPY, MODELS, Parameter
from aforo.schemas.fields import (
    Crs,
    Id,
    Moment,
    NoticeSchema,
    Number,
    Quantity,
    StrictSchema,
    Timestamp,
)
from aforo.schemas.schedules import MAX_DAYS, production_field
from aforo.schemas.wells import DescriptionSchema, coordinate_field, require_both
from aforo.types import Json

STEADY = "steady"
MAX_WELLS = 2000
MAX_POINTS = 5000
MAX_TIMES = 5000
MAX_DISTANCE = 5e5  # m from the middle of the wells: farther, the ground is no plane

PARAMETERS = {
    parameter.name: parameter for model in MODELS.values() for parameter in model.parameters
} | {ANISOTROPY.name: ANISOTROPY}
MAY_JOIN_A_FIT = ("storativity", "anisotropy")  # many fits cannot tell them


def _parameter_field(parameter: Parameter) -> Number:
    least, most = parameter.bounds
    metadata = {"description": parameter.description}
    if parameter.unit:
        return Quantity(parameter.unit, least=least, most=most, metadata=metadata)
    return Number(least=least, most=most, metadata=metadata)


class FitVersion(fields.Field[int | str]):
    def _deserialize(self, value: Any, attr: Any, data: Any, **kwargs: Any) -> int | str:
        if value in ("latest", "published") or (type(value) is int and 0 < value < 2**31):
            return value
        raise ValidationError("Must be a version's number, 'latest' or 'published'.")


_ParametersSchema: Any = StrictSchema.from_dict(
    {name: _parameter_field(parameter) for name, parameter in PARAMETERS.items()}
)


class ScenarioAquiferSchema(_ParametersSchema):
    """A `model` with its parameters, or a `fit`."""

    model = fields.String(validate=validate.OneOf(MODELS))
    conductivity = Quantity(
        "m/d", above=0, metadata={"description": "With `thickness`, in place of `transmissivity`."}
    )
    leakage_factor = Quantity("m", above=0, metadata={"description": "In place of `resistance`."})
    fit = Id(metadata={"description": "In place of `model` and its parameters."})
    version = FitVersion(
        metadata={
            "description": "Of the fit: a number, `published`, or `latest` unless given.",
            "type": ["integer", "string"],
        }
    )
    thickness = Quantity("m", least=1e-3, most=2e4)
    top = Quantity(
        "m",
        least=-1e4,
        most=2e4,
        metadata={"description": "Depth of the top, or of the water table. 0 unless given."},
    )
    static_level = Quantity(
        "m",
        least=-1e4,
        most=2e4,
        metadata={"description": "Depth to water at rest, to tell when confinement would end."},
    )
    jacob_correction = fields.Boolean(
        metadata={"description": "Let an unconfined aquifer thin. As in the fit, or else false."}
    )

    @validates_schema
    def _check_one_source(self, aquifer: Json, **kwargs: Any) -> None:
        if "fit" in aquifer:
            for name in ("model", "conductivity", "leakage_factor", *PARAMETERS):
                if name in aquifer and name not in MAY_JOIN_A_FIT:
                    raise ValidationError(
                        f"The fit gives the model and its parameters. Leave out `fit` or `{name}`.",
                        name,
                    )
        elif "model" not in aquifer:
            raise ValidationError(f"Give a `fit`, or one of: {', '.join(MODELS)}.", "model")
        elif "version" in aquifer:
            raise ValidationError("Only a `fit` has versions. Leave this out.", "version")


class AreaSchema(StrictSchema):
    """A `bbox`, or a `distance` around `x` and `y` or around a stored `well`."""

    bbox = fields.List(
        coordinate_field(),
        validate=validate.Length(equal=4),
        metadata={"description": "West, south, east and north, in the request's `crs`."},
    )
    distance = Quantity("m", above=0, most=MAX_DISTANCE)
    x = coordinate_field()
    y = coordinate_field()
    well = Id()

    @validates_schema
    def _check_shape(self, area: Json, **kwargs: Any) -> None:
        if set(area) not in ({"bbox"}, {"distance", "x", "y"}, {"distance", "well"}):
            raise ValidationError(
                "Give a `bbox` alone, or a `distance` with either `x` and `y` or a stored `well`."
            )


class PlaceSchema(DescriptionSchema):
    """A place given here, a stored `well` with any fields overridden, or all `within` an area."""

    crs = Crs(metadata={"description": "Of `x` and `y`. The request's unless given."})
    well = Id(metadata={"description": "The id of a stored well."})
    within = fields.Nested(AreaSchema, metadata={"description": "Takes the stored wells there."})
    max_drawdown = Quantity("m", least=0, most=2e4)

    @validates_schema
    def _check_place(self, place: Json, **kwargs: Any) -> None:
        require_both(place, "x", "y")
        if "within" in place:
            for name in sorted(set(place) - {"within", "max_drawdown"}):
                raise ValidationError(
                    "Beside `within` only `max_drawdown` may stand. To change one of its wells, "
                    "list that well too.",
                    name,
                )
        elif "x" not in place and "well" not in place:
            raise ValidationError("Give `x` and `y`, a stored `well`, or an area `within`.", "x")
        elif "x" not in place and "crs" in place:
            raise ValidationError("A `crs` here needs `x` and `y`. Give them too.", "crs")


class ScenarioWellSchema(PlaceSchema):
    schedule = production_field()
    skin = Number(least=-20, most=1e4)
    well_loss = Quantity("d2/m5", least=0, most=1e6, metadata={"description": "C in C Q²."})


class BoundarySchema(StrictSchema):
    kind = fields.String(required=True, validate=validate.OneOf(("constant_head", "no_flow")))
    line = fields.List(
        fields.List(coordinate_field(), validate=validate.Length(equal=2)),
        required=True,
        validate=validate.Length(equal=2, error="A boundary is straight. Give two points on it."),
        metadata={"description": "Two points, [x, y], of a line that has no ends."},
    )


class ForecastTime(Moment):
    """Elapsed time, a timestamp, or `steady`."""

    def _deserialize(self, value: Any, attr: Any, data: Any, **kwargs: Any) -> Any:
        return value if value == STEADY else super()._deserialize(value, attr, data, **kwargs)


def times_field(most: int = MAX_TIMES) -> fields.List:
    return fields.List(
        ForecastTime(least=0, most=MAX_DAYS),
        required=True,
        validate=validate.Length(1, most),
        metadata={"description": "Elapsed times, timestamps, or `steady`."},
    )


def wells_field(schema: type[ScenarioWellSchema]) -> fields.List:
    return fields.List(fields.Nested(schema), required=True, validate=validate.Length(1, MAX_WELLS))


def points_field() -> fields.List:
    return fields.List(fields.Nested(PlaceSchema), validate=validate.Length(max=MAX_POINTS))


class ScenarioSchema(StrictSchema):
    id = Id()
    aquifer = fields.Nested(ScenarioAquiferSchema, required=True)
    crs = Crs(
        metadata={
            "description": "An EPSG code, or `local` for plain metres. EPSG:4326 unless given, or "
            "that of the first stored well if the request holds no coordinates."
        }
    )
    started_at = Timestamp(metadata={"description": "The moment that elapsed time counts from."})
    wells = wells_field(ScenarioWellSchema)
    boundaries = fields.List(
        fields.Nested(BoundarySchema),
        validate=validate.Length(
            max=2, error="Image wells can hold one boundary, two parallel or two at right angles."
        ),
    )


class ResultTime(fields.Field[float | str]):
    """Days since the start, or `steady`."""

    def __init__(self, **kwargs: Any) -> None:
        types = ["number", "string", *(["null"] if kwargs.get("allow_none") else [])]
        described = {"description": "Days since the start, or `steady`.", "type": types}
        super().__init__(metadata=described | kwargs.pop("metadata", {}), **kwargs)


def jacob_correction_field() -> fields.Boolean:
    return fields.Boolean(metadata={"description": "Whether the aquifer was let thin."})


class ScenarioResultSchema(Schema):
    times = fields.List(ResultTime(), required=True)
    dates = fields.List(
        fields.String(allow_none=True),
        metadata={"description": "Of `times`, if there is a calendar; null for `steady`."},
    )
    jacob_correction = jacob_correction_field()
    warnings = fields.List(fields.Nested(NoticeSchema), required=True)
