"""An aquifer test as the registry stores it."""

from typing import Any
from zoneinfo import available_timezones

from marshmallow import ValidationError, fields, validate, validates, validates_schema

from aforo.schemas.fields import (
    Id,
    Moment,
    Properties,
    Quantity,
    StrictSchema,
    Text,
    Timestamp,
    as_validation_error,
)
from aforo.schemas.schedules import MAX_DAYS, check_order, elapsed, schedule_field
from aforo.types import Json

AQUIFER_KINDS = ("confined", "leaky", "unconfined", "unknown")
MAX_WELLS = 500
MAX_VOLUMES = 5000


class SiteAquiferSchema(StrictSchema):
    kind = fields.String(validate=validate.OneOf(AQUIFER_KINDS))
    top = Quantity(
        "m",
        least=-1e4,
        most=2e4,
        metadata={"description": "Depth of the top, or of the water table. 0 unless given."},
    )
    thickness = Quantity("m", least=1e-3, most=2e4)
    aquitard_thickness = Quantity(
        "m", least=1e-3, most=2e4, metadata={"description": "Gives the aquitard's conductivity."}
    )


class VolumeSchema(StrictSchema):
    at = Moment(required=True, least=-MAX_DAYS, most=MAX_DAYS)
    volume = Quantity(
        "m3",
        required=True,
        least=-1e6,
        most=1e6,
        metadata={"description": "Positive if taken out."},
    )


class PumpingSchema(StrictSchema):
    well = Id(required=True)
    schedule = schedule_field()
    volumes = fields.List(fields.Nested(VolumeSchema), validate=validate.Length(1, MAX_VOLUMES))

    @validates_schema
    def _check_one_way(self, pumping: Json, **kwargs: Any) -> None:
        if ("schedule" in pumping) == ("volumes" in pumping):
            raise ValidationError(
                "Give either a `schedule` of rates or, for a slug or bailer test, `volumes`.",
                "schedule",
            )


class ObservedSchema(StrictSchema):
    well = Id(required=True)
    distance = Quantity(
        "m",
        above=0,
        most=1e6,
        metadata={"description": "To the pumped well. From the coordinates unless given."},
    )
    distances = fields.Dict(
        keys=Id(),
        values=Quantity("m", above=0, most=1e6),
        metadata={"description": "To each pumped well by its id, where there are several."},
    )


class AquiferTestSchema(StrictSchema):
    id = Id()
    name = Text()
    started_at = Timestamp(metadata={"description": "The moment that elapsed time counts from."})
    timezone = fields.String(
        metadata={
            "description": "IANA zone of timestamps that have none, such as America/Santiago. "
            "The offset of `started_at` unless given."
        }
    )
    aquifer = fields.Nested(SiteAquiferSchema)
    pumping = fields.List(
        fields.Nested(PumpingSchema), required=True, validate=validate.Length(1, MAX_WELLS)
    )
    observed = fields.List(
        fields.Nested(ObservedSchema), required=True, validate=validate.Length(1, MAX_WELLS)
    )
    properties = Properties()

    @validates("timezone")
    def _check_timezone(self, name: str, **kwargs: Any) -> None:
        if name not in available_timezones():
            raise ValidationError(f"{name[:40]!r} is no time zone. Name one like 'Europe/Madrid'.")

    @validates_schema
    def _check_entries(self, test: Json, **kwargs: Any) -> None:
        for role, check in (("pumping", _check_pumping), ("observed", _check_observed)):
            seen: set[str] = set()
            for position, entry in enumerate(test[role]):
                try:
                    if entry["well"] in seen:
                        raise ValidationError(f"{entry['well']} is listed twice. Keep one.", "well")
                    check(entry, test)
                except ValidationError as error:
                    raise ValidationError({position: error.normalized_messages()}, role) from None
                seen.add(entry["well"])


def _check_pumping(pumping: Json, test: Json) -> None:
    clock = test.get("started_at"), test.get("timezone")
    check_order(pumping.get("schedule", []), *clock)
    with as_validation_error("volumes"):
        for lift in pumping.get("volumes", []):
            elapsed(lift["at"], *clock)


def _check_observed(observed: Json, test: Json) -> None:
    pumped = {pumping["well"] for pumping in test["pumping"]}
    if "distance" in observed and len(pumped) > 1:
        raise ValidationError(
            "Several wells pump, so one distance is ambiguous. Give `distances` by pumped well, "
            "or give the wells coordinates.",
            "distance",
        )
    if "distance" in observed and "distances" in observed:
        raise ValidationError("Give `distance` or `distances`, not both.", "distances")
    if strangers := sorted(set(observed.get("distances", {})) - pumped):
        raise ValidationError(f"{strangers[0]} is not a pumped well of this test.", "distances")


def well_ids(test: Json) -> list[str]:
    """Each well that a test names, pumped ones first."""
    return list(dict.fromkeys(entry["well"] for entry in test["pumping"] + test["observed"]))
