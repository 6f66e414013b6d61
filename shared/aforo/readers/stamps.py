"""A wall clock from its columns: stamps, or dates and times, and fractions of a second."""

import numpy as np

from aforo.errors import InputError
from aforo.readers.clocks import HOUR, WallClock
from aforo.readers.dates import Moments, read_days, read_moments
from aforo.readers.sheet import Sheet, names_of
from aforo.readers.table import Column
from aforo.readers.zones import DAY
from aforo.types import Floats

_EXCEL_1970 = 25569  # a spreadsheet counts days from the end of 1899


def read_clock(sheet: Sheet, columns: list[Column], fractions: list[Column]) -> WallClock:
    dated = [column for column in columns if column.cells.content != "clock"]
    timed = [column for column in columns if column.cells.content == "clock"]
    if len(dated) > 1:
        dated = [column for column in dated if column.cells.content == "stamp"] or dated
        # Some exports give local time and UTC side by side.
        dated = [column for column in dated if "UTC" in column.heading] or dated
        # A workbook may hold one stamp twice, shown once as its date and once as its time.
        if all(np.array_equal(dated[0].cells.texts, other.cells.texts) for other in dated[1:]):
            dated = dated[:1]
    for rivals in (dated, timed):
        if len(rivals) > 1:
            raise several_times(rivals)
    used = dated + timed
    heading, lines = " ".join(column.heading for column in used), sheet.table.lines
    sheet.account.record(time_column=" + ".join(column.name for column in used))
    moments = read_moments(used[-1].cells)
    seconds, offsets = moments.seconds, _offsets(sheet, moments)
    if moments.unplaced_zones:
        heading += f" ({'/'.join(sorted(moments.unplaced_zones))})"
    if timed and (seconds > DAY).any() and (np.diff(seconds[~np.isnan(seconds)]) >= 0).all():
        seconds[seconds >= DAY] %= DAY  # a spreadsheet adds up past 24:00, and shows the rest
    seconds[(seconds > DAY) | (seconds < 0)] = np.nan
    if not dated:
        days = np.full(lines.size, np.nan)
    elif serial := dated[0].cells.content == "number" and serial_days(dated[0]):
        days = np.floor(serial[0])
        if not timed:
            # Five decimals of a day miss the second by a little, and so would miss time zero.
            is_fast = (np.abs(np.diff(serial[0])) * DAY < 5).any()
            seconds = np.round((serial[0] - days) * DAY, 3 if is_fast else 0)
            offsets = np.zeros(lines.size) if serial[1] else None
    else:
        dates = read_moments(dated[0].cells) if timed else moments
        days = read_days(sheet, dated[0], dates, seconds)
        if not timed:  # programs write midnight as a bare date
            bare = ~np.isnan(days) & (np.strings.find(dated[0].cells.texts, ":") < 0)
            seconds[bare & np.isnan(seconds)] = 0
        # A date that is written and unreadable is not the date of the row above.
        seconds[np.isnan(days) & ~np.isnan(dates.date[0])] = np.nan
    for column in fractions[:1]:
        in_a_second = 1000 if column.meaning.unit == "ms" else 10
        seconds += np.nan_to_num(column.numbers.values).clip(0, in_a_second) / in_a_second
    return WallClock(heading, lines, days, seconds, offsets)


def _offsets(sheet: Sheet, moments: Moments) -> Floats | None:
    zoned = ~np.isnan(moments.offset)
    if moments.unplaced_zones or not zoned.any():
        return None
    wrong = (~zoned & ~np.isnan(moments.seconds)) | (np.abs(moments.offset) > 14 * HOUR)
    if wrong.any():
        raise InputError(
            f"The time on line {sheet.table.lines[np.argmax(wrong)]} has no sound time zone, and "
            "others have one. Give every time its zone, or none.",
            "file",
        )
    return np.nan_to_num(moments.offset).astype(float)


def serial_days(column: Column) -> tuple[Floats, bool] | None:
    """Days since 1970 from a spreadsheet's or Unix's count, and whether they are in UTC."""
    values = column.numbers.values
    if np.isnan(values).all():
        return None
    least, most, said = np.nanmin(values), np.nanmax(values), column.meaning
    if said.kind == "clock" and not said.unit and least > 20_000 and most < 80_000:
        return values - _EXCEL_1970, False
    for unit, in_a_second in (("s", 1), ("ms", 1000)):
        if said.unit in (None, unit) and least > 3e8 * in_a_second and most < 5e9 * in_a_second:
            return values / in_a_second / DAY, True
    return None


def several_times(columns: list[Column]) -> InputError:
    return InputError(
        f"Several columns could be the time: {names_of(columns)}. Choose one with `time_column`.",
        "time_column",
    )
