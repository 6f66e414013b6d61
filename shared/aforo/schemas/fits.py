"""A fit's request and its result."""

from collections.abc import Mapping
from typing import Any

from marshmallow import Schema, ValidationError, fields, validate, validates_schema

from aforo.hydraulics.models import ANISOTROPY, MODELS
from aforo.schemas.aquifer_tests import MAX_WELLS
from aforo.schemas.classical import CLASSICAL_NAMES, ClassicalOptionsSchema, ClassicalResultSchema
from aforo.schemas.fields import Id, Moment, NoticeSchema, Number, Quantity, StrictSchema
from aforo.schemas.schedules import MAX_DAYS
from aforo.types import Json

METHODS = ("auto", *MODELS, "slug", *CLASSICAL_NAMES)
BOUNDARIES = ("no_flow", "constant_head")
FREE = ("skin", "well_loss", "casing_radius", "anisotropy", "well_loss_exponent")
IGNORED = ("wellbore_storage", "partial_penetration", "boundaries")
MAX_EXCLUSIONS = 1000


def _amount(unit: str, **limits: Any) -> Number:
    return Quantity(unit, **limits) if unit else Number(**limits)


def _parameter_fields() -> dict[str, Number]:
    declared = {p.name: p for model in MODELS.values() for p in (*model.parameters, ANISOTROPY)}
    of_aquifer = {
        name: _amount(parameter.unit, least=parameter.bounds[0], most=parameter.bounds[1])
        for name, parameter in declared.items()
    }
    return of_aquifer | {
        "skin": Number(least=-20, most=1e4),
        "well_loss": Quantity("d2/m5", least=0, most=1e3),
        "casing_radius": Quantity("m", least=0, most=1e3),
        "image_distance": Quantity("m", above=0, most=1e7),
    }


PARAMETER_FIELDS = _parameter_fields()


class ByParameter(fields.Dict):
    """A value for each of some parameters. One well's own is named like `image_distance:P30`."""

    def _deserialize(self, value: Any, attr: Any, data: Any, **kwargs: Any) -> Any:
        if not isinstance(value, Mapping) or len(value) > 2 * MAX_WELLS:
            raise ValidationError("Must be an object with an entry for each parameter's name.")
        loaded = {}
        for name, entry in value.items():
            field = PARAMETER_FIELDS.get(str(name).partition(":")[0])
            if field is None or len(name) > 160 or not name.isprintable():
                known = ", ".join(PARAMETER_FIELDS)
                raise ValidationError(f"{str(name)[:40]!r} is no parameter. Use one of: {known}.")
            try:
                loaded[name] = self._entry(field, entry)
            except ValidationError as error:
                raise ValidationError({name: error.messages}) from None
        return loaded

    def _entry(self, field: Number, entry: Any) -> Any:
        return field.deserialize(entry)


class Ranges(ByParameter):
    def _entry(self, field: Number, entry: Any) -> Any:
        if not isinstance(entry, list | tuple) or len(entry) != 2:
            raise ValidationError("Give [least, most], with null for an open end.")
        least, most = (None if end is None else field.deserialize(end) for end in entry)
        if least is not None and most is not None and least >= most:
            raise ValidationError("The first bound must be the smaller. For one value use `fixed`.")
        return [least, most]


def _moment(description: str, **kwargs: Any) -> Moment:
    return Moment(least=-MAX_DAYS, most=MAX_DAYS, metadata={"description": description}, **kwargs)


def _choices(choices: tuple[str, ...], description: str) -> fields.List:
    return fields.List(
        fields.String(validate=validate.OneOf(choices)),
        validate=validate.Length(max=len(choices)),
        metadata={"description": description},
    )


class ExclusionSchema(StrictSchema):
    well = Id(metadata={"description": "Every well unless given."})
    at = _moment("The time of one reading.")
    until = _moment("The end of a span, included.")

    class Meta:
        include = {"from": _moment("The start of a span, included.")}  # noqa: RUF012

    @validates_schema
    def _check_one_way(self, exclusion: Json, **kwargs: Any) -> None:
        if ("at" in exclusion) == ("from" in exclusion or "until" in exclusion):
            raise ValidationError("Give either `at`, or a span with `from` and `until`.", "at")


class FitSchema(ClassicalOptionsSchema):
    id = Id()
    test = Id(required=True)
    method = fields.String(
        validate=validate.OneOf(METHODS), metadata={"description": "`auto` unless given."}
    )
    wells = fields.List(
        Id(),
        validate=validate.Length(1, MAX_WELLS),
        metadata={"description": "The observed wells to use. All with readings unless given."},
    )
    until = _moment("Use no later reading.")
    fixed = ByParameter(metadata={"description": "Parameters to hold at a value."})
    bounds = Ranges(metadata={"description": "[least, most] by parameter; null is an open end."})
    free = _choices(FREE, "Further parameters to fit.")
    ignore = _choices(IGNORED, "Effects to leave out although the wells or readings show them.")
    boundary = fields.String(validate=validate.OneOf(BOUNDARIES), allow_none=True)
    loss = fields.String(
        validate=validate.OneOf(("squares", "robust")),
        metadata={"description": "`robust` sets wild readings aside: the default of `auto` only."},
    )
    jacob_correction = fields.Boolean(
        metadata={"description": "Fit s − s²/(2b), for an unconfined aquifer of thickness b."}
    )

    @validates_schema
    def _check_nothing_is_asked_and_ignored(self, request: Json, **kwargs: Any) -> None:
        asked = {*request.get("free", ()), *request.get("fixed", ())}
        asked |= {"boundary"} if request.get("boundary") else set()
        for effect, name in (("boundaries", "boundary"), ("wellbore_storage", "casing_radius")):
            if effect in request.get("ignore", ()) and name in asked:
                raise ValidationError(
                    f"The request ignores {effect} and asks for a `{name}`. Drop one.", "ignore"
                )

    class Meta:
        # Python has taken the one name, and marshmallow the other.
        include = {  # noqa: RUF012
            "from": _moment("Use no earlier reading."),
            "exclude": fields.List(
                fields.Nested(ExclusionSchema),
                validate=validate.Length(max=MAX_EXCLUSIONS),
                metadata={"description": "Readings to leave out."},
            ),
        }


class ValueSchema(Schema):
    """`low` and `high` bound 95%. They are null for what is fixed or not determined."""

    value = fields.Float(required=True)
    low = fields.Float(required=True, allow_none=True)
    high = fields.Float(required=True, allow_none=True)
    unit = fields.String(required=True)


class UsedWellSchema(Schema):
    well = fields.String(required=True)
    readings = fields.Integer(required=True, metadata={"description": "Before any thinning."})
    used = fields.List(
        fields.List(fields.Float()),
        required=True,
        metadata={"description": "[first, last] time of each unbroken run of readings used."},
    )


class CandidateSchema(Schema):
    method = fields.String(required=True)
    boundary = fields.String(required=True, allow_none=True)
    weight = fields.Float(required=True)
    free = fields.List(fields.String(), metadata={"description": "The well effects it fits."})
    rmse = fields.Float()
    transmissivity = fields.Float()


class CovarianceSchema(Schema):
    """Of the determined parameters' logarithms; of `skin` and `well_loss` themselves."""

    parameters = fields.List(fields.String(), required=True)
    matrix = fields.List(fields.List(fields.Float()), required=True)
    correlation = fields.List(fields.List(fields.Float()), required=True)
    degrees_of_freedom = fields.Float(required=True)
    autocorrelation = fields.Float(
        required=True, metadata={"description": "Between one residual and the next."}
    )


def _values(description: str) -> fields.Dict:
    return fields.Dict(
        keys=fields.String(),
        values=fields.Nested(ValueSchema),
        required=True,
        metadata={"description": description},
    )


class FitResultSchema(ClassicalResultSchema):
    method = fields.String(required=True)
    boundary = fields.String(required=True, allow_none=True)
    readings = fields.Integer(required=True, metadata={"description": "After any thinning."})
    rmse = fields.Float(required=True, metadata={"description": "Metres."})
    parameters = _values("What was fitted or fixed.")
    derived = _values("What follows from the parameters.")
    explanation = fields.String(required=True)
    explanation_code = fields.String(
        required=True, metadata={"description": "Stable: the reason for the choice of method."}
    )
    ranking = fields.List(fields.Nested(CandidateSchema), required=True)
    wells = fields.List(fields.Nested(UsedWellSchema), required=True)
    jacob_correction = fields.Boolean(required=True)
    covariance = fields.Nested(CovarianceSchema)
    warnings = fields.List(fields.Nested(NoticeSchema), required=True)
