"""Pumping schedules, and moments that are elapsed time or timestamps."""

import re
from datetime import UTC, date, datetime
from itertools import pairwise
from typing import Any
from zoneinfo import ZoneInfo

from marshmallow import ValidationError, fields, validate, validates, validates_schema

from aforo.errors import InputError
from aforo.schemas.fields import Moment, Quantity, StrictSchema
from aforo.types import Json

MAX_STEPS = 20_000
MAX_DAYS = 1e6
MAX_RATE = 1e8  # m3/d


def rate_field(*, required: bool = False) -> Quantity:
    return Quantity(
        "m3/d",
        required=required,
        least=-MAX_RATE,
        most=MAX_RATE,
        metadata={"description": "Positive for pumping, negative for injection, 0 to stop."},
    )


class StepSchema(StrictSchema):
    start = Moment(
        required=True,
        least=-MAX_DAYS,
        most=MAX_DAYS,
        metadata={"description": "Elapsed time or a timestamp."},
    )
    rate = rate_field(required=True)


def schedule_field() -> fields.List:
    return fields.List(fields.Nested(StepSchema), validate=validate.Length(1, MAX_STEPS))


class SeasonSchema(StrictSchema):
    start = fields.String(required=True, metadata={"description": "Month and day, as `11-01`."})
    rate = rate_field(required=True)

    @validates("start")
    def _check_day(self, text: str, **kwargs: Any) -> None:
        try:
            date.fromisoformat(f"2001-{text}" if re.fullmatch(r"\d\d-\d\d", text) else "")
        except ValueError:
            raise ValidationError(
                f"{text[:40]!r} is not a day that every year has. Write the month and then the "
                "day, like '11-01'."
            ) from None


class ProductionStepSchema(StepSchema):
    """From its start to the next step's, a well keeps one rate or one yearly pattern."""

    rate = rate_field()
    yearly = fields.List(
        fields.Nested(SeasonSchema),
        validate=validate.Length(1, 365),
        metadata={"description": "In place of `rate`: seasons that repeat every year."},
    )

    @validates_schema
    def _check_one_way(self, step: Json, **kwargs: Any) -> None:
        if ("rate" in step) == ("yearly" in step):
            raise ValidationError("Give either a `rate` or a `yearly` pattern.", "rate")
        days = [season["start"] for season in step.get("yearly", [])]
        if len(set(days)) < len(days):
            raise ValidationError("Two seasons start on the same day. Keep one.", "yearly")


def production_field() -> fields.List:
    """The schedule of a well in service, which unlike a test's may hold yearly patterns."""
    return fields.List(
        fields.Nested(ProductionStepSchema),
        validate=[validate.Length(1, MAX_STEPS), _check_production_order],
        metadata={"description": "Each step holds until the next, and the last for ever."},
    )


def _check_production_order(schedule: list[Json]) -> None:
    """Elapsed times and dates can be compared only in an analysis, which has a start."""
    dates = [step["start"] for step in schedule if isinstance(step["start"], str)]
    if len(dates) in (0, len(schedule)):
        check_order(schedule, first_zoned(dates))


def first_zoned(timestamps: list[str]) -> str | None:
    """The timestamp that lends its zone to those without: the first with one, or else the first."""
    zoned = (text for text in timestamps if datetime.fromisoformat(text).tzinfo)
    return next(zoned, timestamps[0] if timestamps else None)


def instant(timestamp: str, origin: str, timezone: str | None = None) -> datetime:
    """`timestamp` in UTC. Without a zone it takes `timezone`, or else that of `origin`."""
    moment = datetime.fromisoformat(timestamp)
    if moment.tzinfo is None:
        zone = ZoneInfo(timezone) if timezone else datetime.fromisoformat(origin).tzinfo
        if zone is None:
            return moment.replace(tzinfo=UTC)  # both are on one unnamed clock
        moment = moment.replace(tzinfo=zone)
    elif timezone is None and datetime.fromisoformat(origin).tzinfo is None:
        raise InputError(
            f"{timestamp} has a time zone and the start, {origin}, has none. "
            "Add the zone to the start, as in '2026-03-02T08:00:00-03:00'."
        )
    return moment.astimezone(UTC)


def elapsed(moment: float | str, origin: str | None, timezone: str | None = None) -> float:
    """A loaded `Moment` as days since the timestamp `origin`."""
    if not isinstance(moment, str):
        return moment
    if origin is None:
        raise InputError(
            f"{moment} is a timestamp, and there is no start to count it from. "
            "Give `started_at`, or use elapsed time such as '90 min'."
        )
    since = instant(moment, origin, timezone) - instant(origin, origin, timezone)
    return since.total_seconds() / 86400


def check_order(schedule: list[Json], origin: str | None, timezone: str | None = None) -> None:
    """Refuse a schedule whose steps do not start one after another."""
    try:
        starts = [elapsed(step["start"], origin, timezone) for step in schedule]
    except InputError as error:
        raise ValidationError(error.message, "schedule") from None
    for position, (before, after) in enumerate(pairwise(starts), start=1):
        if after <= before:
            raise ValidationError(
                f"Step {position + 1} does not start after step {position}. "
                "List the steps in order of time, each start once.",
                "schedule",
            )
