"""Which columns tell the time, and what they say: elapsed time, or a wall clock's."""

from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import datetime

import numpy as np

from aforo.errors import InputError
from aforo.readers.cells import Indices, Mask, fill_down
from aforo.readers.clocks import HOUR, WallClock, start_of
from aforo.readers.dates import read_moments
from aforo.readers.decimals import decimal_values
from aforo.readers.headings import time_unit
from aforo.readers.no_data import no_data_marks
from aforo.readers.sheet import Sheet
from aforo.readers.stamps import read_clock, serial_days, several_times
from aforo.readers.table import Column
from aforo.readers.titles import stated_unit
from aforo.readers.zones import DAY
from aforo.types import Floats
from aforo.units import factor

_CLOCK_FORMS = ("h:mm:ss", "h:mm", "mm:ss")


@dataclass(frozen=True)
class Times:
    """At least one of the two. NaN marks a row that has no time."""

    elapsed: Floats | None = None  # days
    clock: WallClock | None = None
    from_stop: bool = False  # says the heading of `elapsed`

    @property
    def known(self) -> Mask:
        if self.elapsed is not None:
            return ~np.isnan(self.elapsed)
        assert self.clock
        return ~np.isnan(self.clock.seconds)

    def take(self, rows: Indices | slice) -> "Times":
        if self.elapsed is None:
            return replace(self, clock=self.clock and self.clock.take(rows))
        clock = None
        if self.clock and not np.isnan(self.clock.seconds[rows]).any():
            with suppress(InputError):  # beside elapsed time, a clock is only a check
                clock = self.clock.take(rows)
        return Times(self.elapsed[rows], clock, self.from_stop)


def time_columns(sheet: Sheet) -> list[Column]:
    """Every column that may tell the time."""
    if chosen := sheet.chosen("time_column"):
        if chosen.cells.content not in ("date", "clock") or _is_duration(sheet, chosen):
            return [chosen]
        partner = "clock" if chosen.cells.content == "date" else "date"
        others = [c for c in sheet.with_role("time", None) if c.cells.content == partner]
        return [chosen, *others[:1], *sheet.with_role("fraction")]
    named = sheet.with_role("time")
    unnamed = [column for column in sheet.with_role(None) if column.cells.content != "number"]
    held = {column.cells.content for column in named}
    if not named or (len(held & {"date", "clock"}) == 1 and "stamp" not in held):
        partners = [column for column in unnamed if column.cells.content not in held]
        named = sorted(named + partners, key=lambda column: column.number)
    if not named and not sheet.table.heading_line:
        named = sheet.with_role(None)[:1]
    if not named:
        raise InputError(
            f"No column holds times under a heading that Aforo knows. The columns are "
            f"{sheet.headings()}. Name the one to read with `time_column`.",
            "time_column",
        )
    return named + sheet.with_role("fraction")


def read_times(sheet: Sheet, columns: list[Column]) -> Times:
    fractions = [column for column in columns if column.meaning.role == "fraction"]
    columns = [column for column in columns if column not in fractions] or fractions
    has_dates = any(column.cells.content == "date" for column in columns)
    counts = [column for column in columns if _is_elapsed(sheet, column, has_dates)]
    walls = [column for column in columns if column not in counts]
    if any(column.cells.content == "clock" for column in walls) and not sheet.table.logger:
        if not has_dates and len(counts) == 1 and (days := _day_numbers(counts[0])) is not None:
            daily = read_clock(sheet, walls, fractions)
            return Times(clock=replace(daily, seconds=daily.seconds + DAY * days))
        if start_of(sheet) or not sheet.setting.observed:  # then the clock serves as well
            counts = [column for column in counts if not _lacks_unit(sheet, column)]
    if counts and not (walls and sheet.table.logger):
        times, clock = _read_elapsed(sheet, counts), None
        with suppress(InputError):
            clock = read_clock(sheet.quiet(), walls, fractions) if walls else None
        return replace(times, clock=clock)
    clock = read_clock(sheet, walls, fractions)
    return Times(clock=_with_stopwatch(sheet, clock, counts[0]) if counts else clock)


def _day_numbers(column: Column) -> Floats | None:
    """Days since the first row's, if the column numbers the days of the clock beside it."""
    values = column.numbers.values
    values = values[np.maximum(fill_down(~np.isnan(values)), np.argmin(np.isnan(values)))]
    is_count = column.meaning.unit == "d" and (values % 1 == 0).all()
    steps = np.diff(values, prepend=values[0])
    steps[(values == 1) & (steps <= -27)] = 1  # a new month
    return np.cumsum(steps) if is_count else None


def _lacks_unit(sheet: Sheet, column: Column) -> bool:
    is_bare = column.cells.content == "number" and not column.numbers.units
    unit = _unit_of(sheet, column) or stated_unit(sheet.table.preamble, "time")
    return is_bare and not unit and column.meaning.kind != "clock"


def _unit_of(sheet: Sheet, column: Column) -> str | None:
    return sheet.options.get("time_unit") or column.meaning.unit


def _is_duration(sheet: Sheet, column: Column) -> bool:
    given = sheet.options.get("time_unit")
    return given != "clock" and (bool(given) or column.meaning.kind in ("elapsed", "stop"))


def _is_elapsed(sheet: Sheet, column: Column, beside_dates: bool) -> bool:
    if column.cells.content == "number":
        return "time_unit" in sheet.options or serial_days(column) is None
    if column.cells.content != "clock" or sheet.options.get("time_unit") == "clock":
        return False
    if column.meaning.kind in ("elapsed", "stop"):
        return True
    has_numbers = any(c.cells.content == "number" for c in sheet.with_role("time"))
    if "time_unit" in sheet.options and ("time_column" in sheet.options or not has_numbers):
        return True
    is_called_clock = column.meaning.kind == "clock"
    clocks = [c for c in sheet.with_role("time") if c.cells.content == "clock"]
    if not is_called_clock and any(other.meaning.kind == "clock" for other in clocks):
        return True
    if beside_dates or has_numbers:
        return False
    return _looks_elapsed(sheet, column, is_called_clock)


def _looks_elapsed(sheet: Sheet, column: Column, is_called_clock: bool) -> bool:
    """Whether times such as 8:10:00 begin near zero, and not near the start of the test."""
    moments = read_moments(column.cells)
    seconds = moments.seconds[~np.isnan(moments.seconds)]
    if moments.has_half_days or not seconds.size:
        return False
    if seconds.min() < 0 or column.meaning.unit in ("min", "mm:ss"):
        return True
    start, passes_a_day = start_of(sheet), bool(seconds.max() > DAY)
    if passes_a_day and not HOUR < seconds[0] <= DAY:
        return True
    if start is None:
        return (passes_a_day or bool(seconds[0] <= HOUR)) and not is_called_clock
    begun = start.time() if isinstance(start, datetime) else start
    after = (seconds[0] - HOUR * begun.hour - 60 * begun.minute + DAY / 2) % DAY - DAY / 2
    as_clock, as_elapsed = abs(after) <= 2 * HOUR, seconds[0] <= HOUR
    as_elapsed |= passes_a_day and not is_called_clock
    is_open = as_elapsed and not as_clock if is_called_clock else as_clock == as_elapsed
    if is_open and after != seconds[0]:
        raise InputError(
            f"The times under {column.name!r}, from {column.cells.sample[0]}, could be read off a "
            "clock or be elapsed. Say which with `time_unit=clock` or `time_unit=h:mm:ss`.",
            "time_unit",
        )
    return bool(as_elapsed and not as_clock)


def _read_elapsed(sheet: Sheet, columns: list[Column]) -> Times:
    """Of t and t', t is read, and t' fills its gaps. Columns that say the same count as one."""
    with_unit = [c for c in columns if c.meaning.unit or c.cells.content == "clock"] or columns
    since_stop = [column for column in with_unit if column.meaning.kind == "stop"]
    rivals = [column for column in with_unit if column not in since_stop] or since_stop
    read = [_days(sheet.branch(), column) for column in rivals] if len(rivals) > 1 else []
    if any(not np.allclose(read[0], days, 0.02, 0.006, equal_nan=True) for days in read):
        rivals = [column for column in rivals if column.meaning.kind == "elapsed"] or rivals
        if len(rivals) > 1:
            raise several_times(rivals)
    elif read:  # the one with the most distinct values is the least rounded
        rivals = [rivals[int(np.argmax([np.unique(days).size for days in read]))]]
    days, stop = _days(sheet, rivals[0]), sheet.setting.stop
    if since_stop and rivals[0] not in since_stop and stop is not None:
        days = np.where(np.isnan(days), stop + _days(sheet.branch(), since_stop[0]), days)
    return Times(days, from_stop=rivals[0] in since_stop)


def _days(sheet: Sheet, column: Column) -> Floats:
    unit = _unit_of(sheet, column) or stated_unit(sheet.table.preamble, "time")
    if column.cells.content == "clock":
        return _durations(sheet, column, unit)
    values = decimal_values(sheet.table, column, unit, sheet.options, sheet.account)
    values[(values < -1000) & no_data_marks(values)] = np.nan
    size = factor(unit, "d") if unit else None
    sized = column.numbers.sized(values, size, lambda word: factor(time_unit(word) or "", "d"))
    if sized is None:
        raise InputError(
            f"The times under {column.name!r} have no unit. Give it, as in `time_unit=min`, or "
            "put it in the heading.",
            "time_unit",
        )
    if column.meaning.unit not in (None, unit):
        sheet.account.warn(
            "unit_overridden",
            f"{column.name!r} was read in {unit}, as `time_unit` says and its heading does not.",
        )
    sheet.account.record(time_column=column.name, time_unit=unit)
    return sized


def _durations(sheet: Sheet, column: Column, unit: str | None) -> Floats:
    moments = read_moments(column.cells)
    form = {"min": "mm:ss", "h": "h:mm"}.get(unit or "", unit)
    if not moments.is_short.any():
        form = "h:mm:ss"
    elif form not in _CLOCK_FORMS:
        row = int(np.argmax(moments.is_short & (moments.seconds != 0)))
        raise InputError(
            f"The time {column.cells.texts[row]} on line {sheet.table.lines[row]} could be hours "
            "and minutes, or minutes and seconds. Give `time_unit=h:mm` or `time_unit=mm:ss`.",
            "time_unit",
        )
    sheet.account.record(time_column=column.name, time_unit=form)
    seconds = moments.seconds / np.where(moments.is_short & (form == "mm:ss"), 60, 1)
    return np.where(column.numbers.values == 0, 0, seconds / DAY)


def _with_stopwatch(sheet: Sheet, clock: WallClock, column: Column) -> WallClock:
    """A logger's count of seconds is finer than its stamps, and heeds no change of the clocks."""
    with suppress(InputError):
        stopwatch = _days(sheet.branch(), column) * DAY
        drift = (clock.days * DAY + clock.seconds - stopwatch)[~np.isnan(clock.seconds)]
        gaps = np.abs(drift - drift[:1])
        if ((gaps <= 60) | (np.abs(gaps - HOUR) <= 60)).all():
            return replace(clock, stopwatch=stopwatch)
    return clock
