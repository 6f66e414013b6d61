"""A scenario's calendar: dates and yearly patterns, as days since its start."""

import math
from dataclasses import dataclass
from datetime import datetime, timedelta

from aforo.errors import InputError
from aforo.hydraulics import Schedule
from aforo.schemas.scenarios import STEADY
from aforo.schemas.schedules import elapsed, first_zoned, instant
from aforo.types import Json


@dataclass(frozen=True)
class Calendar:
    """`origin` is the timestamp of day 0, or None where all is elapsed time."""

    origin: str | None

    @classmethod
    def of(cls, inputs: Json) -> "Calendar":
        """With no `started_at`, a scenario told wholly in dates starts at the earliest of them."""
        if "started_at" in inputs:
            return cls(inputs["started_at"])
        moments = [step["start"] for well in inputs["wells"] for step in well.get("schedule", [])]
        moments += [time for time in inputs["times"] if time != STEADY]
        dates = [moment for moment in moments if isinstance(moment, str)]
        clock = first_zoned(dates)
        if clock is None:
            return cls(None)
        if len(dates) < len(moments):
            raise InputError(
                f"There are both dates, such as {dates[0]}, and elapsed times. Give `started_at`, "
                "the date that elapsed time counts from.",
                "started_at",
            )
        earliest = min(instant(date, clock) for date in set(dates))
        zone = datetime.fromisoformat(clock).tzinfo
        return cls(
            (earliest.astimezone(zone) if zone else earliest.replace(tzinfo=None)).isoformat()
        )

    def days(self, moment: float | str) -> float:
        """Days since the start; infinity for the steady state."""
        return math.inf if moment == STEADY else elapsed(moment, self.origin)

    def date(self, days: float) -> str | None:
        """The timestamp of a time, to the second, if there is a calendar."""
        if self.origin is None or math.isinf(days):
            return None
        since = timedelta(seconds=round(days * 86400))
        return (datetime.fromisoformat(self.origin) + since).isoformat()

    def schedule(self, steps: list[Json], last_time: float) -> Schedule:
        """The steps with their yearly patterns written out as far as `last_time` [d]."""
        starts = [self.days(step["start"]) for step in steps]
        changes: list[tuple[float, float]] = []
        for step, start, end in zip(steps, starts, [*starts[1:], math.inf], strict=True):
            if "yearly" in step:
                changes += self._seasons(step["yearly"], start, min(end, last_time))
            else:
                changes.append((start, step["rate"]))
        return Schedule(*zip(*changes, strict=True))

    def count_steps(self, steps: list[Json], last_time: float) -> float:
        """About how many steps `schedule` would give, without writing them out."""
        starts = [self.days(step["start"]) for step in steps]
        return len(steps) + sum(
            len(step["yearly"]) * max(min(end, last_time) - start, 0) / 365.25
            for step, start, end in zip(steps, starts, [*starts[1:], math.inf], strict=True)
            if "yearly" in step and math.isfinite(min(end, last_time))
        )

    def _seasons(self, seasons: list[Json], start: float, end: float) -> list[tuple[float, float]]:
        if self.origin is None:
            raise InputError("A yearly pattern needs a calendar. Give `started_at`.")
        if math.isinf(end):
            raise InputError(
                "A yearly pattern that never ends has no steady state. Ask for a time, or end "
                "the pattern with a step at its mean rate."
            )
        origin = datetime.fromisoformat(self.origin)
        first, last = (origin.year + int(days // 365.25) for days in (start, max(start, end)))
        if first < 4:
            raise InputError("The pattern starts before the calendar does. Start it later.")
        days = sorted((int(s["start"][:2]), int(s["start"][3:]), s["rate"]) for s in seasons)
        changes = [
            ((datetime(year, month, day, tzinfo=origin.tzinfo) - origin) / timedelta(days=1), rate)
            for year in range(first - 2, last + 3)
            for month, day, rate in days
        ]
        under_way = [rate for time, rate in changes if time <= start][-1]
        return [(start, under_way), *((time, rate) for time, rate in changes if start < time < end)]
