"""Times on a wall clock, and their distance from the start of the test."""

import re
from dataclasses import dataclass, replace
from datetime import datetime, time, timedelta, timezone, tzinfo
from zoneinfo import ZoneInfo

import numpy as np

from aforo.errors import InputError
from aforo.readers.cells import Indices, fill_down
from aforo.readers.sheet import Sheet
from aforo.readers.titles import stated_start
from aforo.readers.zones import DAY, EPOCH, named_zone, offsets_of, zone_in, zone_statement
from aforo.schemas.schedules import instant
from aforo.types import Floats

HOUR = 3600
# The last is an offset that lost its sign when a program made the heading a variable's name.
_LIKE_A_ZONE = re.compile(
    r"(?<=\()(?:[A-Z/]{2,8}[TZ]|[^()]+ (?:Standard|Daylight|Summer) Time)(?=\))"
    r"|(?i:GMT|UTC)[ ._]\d\S*"
)


@dataclass(frozen=True)
class WallClock:
    """Rows' times as a file has them. `days` since 1970 is NaN in a row without a date."""

    heading: str
    lines: Indices
    days: Floats
    seconds: Floats
    offsets: Floats | None = None  # ahead of UTC, where each row names its zone
    stopwatch: Floats | None = None  # a logger's own count of seconds

    def take(self, rows: Indices | slice) -> "WallClock":
        """These rows, which must all have a time, each on its own day."""
        offsets, stopwatch = (a if a is None else a[rows] for a in (self.offsets, self.stopwatch))
        lines, days, seconds = self.lines[rows], self.days[rows], self.seconds[rows]
        return WallClock(self.heading, lines, days, seconds, offsets, stopwatch)._past_midnight()

    @property
    def has_dates(self) -> bool:
        return not np.isnan(self.days).all()

    def _past_midnight(self) -> "WallClock":
        """A row without a date is on the day of the row above, or the next if the clock fell."""
        dated = ~np.isnan(self.days)
        steps = np.diff(self.seconds, prepend=self.seconds[:1])
        is_midnight = (steps < 0) & ~dated
        usual = max(steps.max(initial=0), 4 * HOUR)
        for row in np.flatnonzero(is_midnight & (steps + DAY > min(3 * usual, 23 * HOUR)))[:1]:
            raise self._falls_back(row, "Correct it, use a 24-hour clock, or give each row a date")
        # A 12-hour clock without AM and PM falls at one o'clock, by less than at midnight.
        is_half_day = self.seconds.min() >= HOUR and self.seconds.max() < 13 * HOUR
        least = (4 if is_half_day else 11) * HOUR
        falls = np.flatnonzero(np.diff(self.days * DAY + self.seconds) < -least) + 1
        falls = falls[self.days[falls] == self.days[falls - 1]]
        if falls.size and (steps < 0).sum() < 0.2 * steps.size and self.offsets is None:
            raise self._falls_back(falls[0], "Correct its date, or use a 24-hour clock")
        if dated.all():
            return self
        passed, above = np.cumsum(is_midnight), fill_down(dated)
        if not dated.any():
            return replace(self, seconds=self.seconds + DAY * passed)
        above = np.maximum(above, np.argmax(dated))
        return replace(self, days=self.days[above] + passed - passed[above])

    def _falls_back(self, row: int, cure: str) -> InputError:
        before, after = (timedelta(seconds=round(self.seconds[at])) for at in (row - 1, row))
        return InputError(
            f"The clock falls from {before} on line {self.lines[row - 1]} to {after} on line "
            f"{self.lines[row]}, and it is not clear that midnight has passed. {cure}.",
            "file",
        )

    def shown(self, row: int) -> str:
        """In ISO 8601."""
        moment = EPOCH + timedelta(float(np.nan_to_num(self.days[row])), self.seconds[row])
        if self.offsets is not None:
            moment = moment.replace(tzinfo=timezone(timedelta(seconds=float(self.offsets[row]))))
        return moment.isoformat() if self.has_dates else moment.timetz().isoformat()

    def since_first(self) -> Floats:
        """Seconds on the wall, whatever the zone."""
        return np.nan_to_num(self.days - self.days[0]) * DAY + (self.seconds - self.seconds[0])


def file_zone(sheet: Sheet, clock: WallClock) -> tzinfo | None:
    """The zone that the caller or the file gives for times that have none."""
    statement = zone_statement(sheet.table.preamble)
    zone = zone_in(clock.heading) or zone_in(statement or "")
    if "timezone" in sheet.options and not (zone and sheet.of_air):
        zone = named_zone(sheet.options["timezone"])
    else:
        unknown = statement or "".join(_LIKE_A_ZONE.findall(clock.heading))
        if zone is None and unknown and clock.offsets is None:
            sheet.account.warn(
                "unknown_zone",
                f"The file's time zone, {unknown[:60]!r}, is not one that Aforo can place, so its "
                "clock is taken to be the test's. If it is not, give `timezone`.",
            )
    if zone and clock.offsets is None:
        sheet.account.record(timezone=str(zone))
    return zone


def start_of(sheet: Sheet) -> datetime | time | None:
    """When the test began. Without a zone it is on the file's clock."""
    if text := sheet.options.get("started_at"):
        return datetime.fromisoformat(text) if "T" in text else time.fromisoformat(text)
    start, zone = sheet.setting.started_at, sheet.setting.timezone
    if start is None:
        return stated_start(sheet.table.preamble)
    if zone:
        return instant(start, start, zone).astimezone(ZoneInfo(zone))
    return datetime.fromisoformat(start)


def since_start(sheet: Sheet, clock: WallClock) -> Floats:
    """Days since the start of the test."""
    start, zone = start_of(sheet), file_zone(sheet, clock)
    if start is None:
        raise InputError(
            f"The file has clock times, from {clock.shown(0)}, and the test has no start to count "
            "them from. Give `started_at`, in the test or with the file.",
            "started_at",
        )
    if sheet.setting.started_at and "started_at" not in sheet.options:
        sheet.account.record(counted_from=sheet.setting.started_at)
        if start.tzinfo is None and (zone or clock.offsets is not None):
            raise InputError(
                f"The file's times have a time zone, and the test's start, {start.isoformat()}, "
                "has none. Add the zone to the test, or give `started_at` by the file's clock.",
                "started_at",
            )
        zone = zone or start.tzinfo
    else:
        sheet.account.record(started_at=start.isoformat())
        test_zone = sheet.setting.timezone
        zone = zone or (ZoneInfo(test_zone) if test_zone else start.tzinfo)
    if isinstance(start, time):
        start = _on_first_day(clock, start)
    if zone and clock.offsets is None:
        sheet.account.record(timezone=str(zone))
        start = start.astimezone(zone) if start.tzinfo else start.replace(tzinfo=zone)
    day, second = divmod((start.replace(tzinfo=None) - EPOCH).total_seconds(), DAY)
    if not clock.has_dates:
        clock = _near(sheet, clock, day, second)
    seconds = (clock.days - day) * DAY + (clock.seconds - second)
    offsets = (
        clock.offsets if clock.offsets is not None or not zone else _offsets(sheet, clock, zone)
    )
    if offsets is not None:
        ahead = start.utcoffset()
        seconds -= offsets - (offsets[0] if ahead is None else ahead.total_seconds())
    if clock.stopwatch is not None:
        seconds = seconds[0] + (clock.stopwatch - clock.stopwatch[0])
    return np.round(seconds, 6) / DAY


def _on_first_day(clock: WallClock, start: time) -> datetime:
    first = datetime.fromisoformat(clock.shown(0)) if clock.has_dates else datetime(2000, 1, 1)
    moment = datetime.combine(first.date(), start)
    if clock.has_dates and abs(
        moment.replace(tzinfo=None) - first.replace(tzinfo=None)
    ) > timedelta(hours=6):
        raise InputError(
            f"The start, {start}, has no date and is hours from the first reading, at "
            f"{clock.shown(0)}. Give `started_at` with its date.",
            "started_at",
        )
    return moment


def _near(sheet: Sheet, clock: WallClock, day: float, second: float) -> WallClock:
    """Times without dates, put on the day on which they begin with the test or its recovery."""
    is_recovery = sheet.options.get("time_from") == "stop"
    expected = second + DAY * ((sheet.setting.stop or 0) if is_recovery else 0)
    later = np.ceil((expected - 6 * HOUR - clock.seconds[0]) / DAY)
    gap = clock.seconds[0] + later * DAY - expected
    if abs(gap) > HOUR:
        sheet.account.warn(
            "day_inferred",
            f"The file has no dates. Its first reading, at {clock.shown(0)}, is taken to be "
            f"{abs(gap) / HOUR:.1f} h {'after' if gap > 0 else 'before'} the "
            f"{'stop' if is_recovery else 'start'}. If it is not, add a column of dates.",
        )
    return replace(clock, days=np.full(clock.seconds.size, day + later))


def _offsets(sheet: Sheet, clock: WallClock, zone: tzinfo) -> Floats:
    wall = clock.days * DAY + clock.seconds
    before, after = offsets_of(zone, wall)
    if clock.stopwatch is not None:
        return before
    cure = "If the file's clock kept one offset, give it, as in `timezone=UTC-04:00`."
    for row in np.flatnonzero(before < after)[:1]:
        raise InputError(
            f"The time on line {clock.lines[row]} was skipped when the clocks went forward in "
            f"{zone}. {cure}",
            "timezone",
        )
    # In the hour that comes twice, its second pass begins where the clock falls back.
    twice = before > after
    falls = np.cumsum(twice & (np.diff(wall, prepend=-np.inf) <= 0))
    offsets = np.where(twice & (falls > falls[fill_down(~twice)]), after, before)
    if offsets.min() != offsets.max():
        sheet.account.warn(
            "clock_change",
            f"The clocks changed in {zone} during the readings, and the file's is taken to have "
            f"changed with them. Most loggers' do not. {cure}",
        )
    return offsets
