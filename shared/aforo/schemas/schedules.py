"""Pumping schedules, and moments that are elapsed time or timestamps."""

from datetime import UTC, datetime
from itertools import pairwise
from zoneinfo import ZoneInfo

from marshmallow import ValidationError, fields, validate

from aforo.errors import InputError
from aforo.schemas.fields import Moment, Quantity, StrictSchema
from aforo.types import Json

MAX_STEPS = 20_000
MAX_DAYS = 1e6
MAX_RATE = 1e8  # m3/d


class StepSchema(StrictSchema):
    start = Moment(
        required=True,
        least=-MAX_DAYS,
        most=MAX_DAYS,
        metadata={"description": "Elapsed time or a timestamp."},
    )
    rate = Quantity(
        "m3/d",
        required=True,
        least=-MAX_RATE,
        most=MAX_RATE,
        metadata={"description": "Positive for pumping, negative for injection, 0 to stop."},
    )


def schedule_field() -> fields.List:
    return fields.List(fields.Nested(StepSchema), validate=validate.Length(1, MAX_STEPS))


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
