"""One well's levels on the test's own time, each time once."""

from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from aforo.errors import InputError
from aforo.readers.account import line_list
from aforo.readers.cells import Indices, Mask
from aforo.readers.clocks import since_start
from aforo.readers.parts import Part
from aforo.readers.sheet import Sheet
from aforo.readers.zones import DAY
from aforo.types import Floats

_CLOCK_SLACK = 120 / DAY  # a clock is read to the minute, and not at the same instant


@dataclass(frozen=True)
class Series:
    rows: Indices  # of the table
    days: Floats
    metres: Floats

    def take(self, positions: np.ndarray) -> "Series":
        return Series(self.rows[positions], self.days[positions], self.metres[positions])


def timed_series(part: Part) -> Series:
    """The part's rows, in the file's order, with their days since the start of the test."""
    sheet, times = part.sheet, part.times
    if times.elapsed is None:
        assert times.clock
        return Series(part.rows, since_start(sheet, times.clock), part.levels.metres)
    series = Series(part.rows, times.elapsed, part.levels.metres)
    origin, stop = sheet.options.get("time_from"), sheet.setting.stop
    if part.is_recovery:
        follows_on = stop is not None and not times.from_stop and series.days.min() >= 0.999 * stop
        return series if follows_on or origin == "start" else from_stop(sheet, series)
    if origin == "stop" or (origin is None and times.from_stop):
        return from_stop(sheet, series)
    if origin is None and (falls := restarts(series)).size:
        return _continued(part, series, falls)
    return series if origin else _checked_by_clock(part, series)


def from_stop(sheet: Sheet, series: Series) -> Series:
    if (stop := sheet.setting.stop) is None:
        raise InputError(
            "The times count from the pump's stop, and the test has none. End its schedule with a "
            "`stop`, a step of rate 0. If they count from the start, give `time_from=start`.",
            "time_from",
        )
    sheet.account.record(time_from="stop", stop=stop)
    return replace(series, days=series.days + stop)


def restarts(series: Series) -> Indices:
    """Where the count begins again. Rows that are shuffled, reversed or sent twice do not."""
    days = series.days
    falls = np.flatnonzero(np.diff(days) < 0) + 1
    falls = falls[days[falls] < 0.3 * days[falls - 1]]
    if not falls.size or (np.diff(days) < 0).sum() > days.size / 5:
        return falls[:0]
    blocks = np.split(np.arange(days.size), falls)
    if min(map(len, blocks)) < 3 or days[blocks[-1]].max() < days[0]:
        return falls[:0]
    distinct = np.unique(days + 1j * np.nan_to_num(series.metres)).size
    return falls[:0] if days.size - distinct >= min(map(len, blocks)) else falls


def _continued(part: Part, series: Series, falls: Indices) -> Series:
    """Times that begin again with each step or with the recovery, as one count."""
    sheet, clock = part.sheet, part.times.clock
    blocks = np.split(np.arange(series.days.size), falls)
    line = part.lines[falls[0]]
    if clock and (np.diff(clock.since_first()) >= 0).all():
        by_clock = series.days[0] + clock.since_first() / DAY
        starts = [0.0, *(np.median((by_clock - series.days)[block]) for block in blocks[1:])]
        reason = "the clock beside it"
    else:
        starts, reason = _step_starts(sheet, series, blocks), "the test's schedule"
    if not starts:
        in_order(sheet, series, "If the count begins again, send each stage as a file of its own.")
        raise InputError(
            f"The time begins again on line {line}, and no step or stop of the test's schedule "
            "explains it. Send a recovery as a file of its own, with `time_from=stop`. If all "
            "times count from the start, give `time_from=start`.",
            "time_from",
        )
    starts = [round(float(start) * DAY, 3) / DAY for start in starts]
    sheet.account.record(stages=starts)
    sheet.account.warn(
        "time_restarts",
        f"The time begins again on line {line}. By {reason}, the stages were put at "
        f"{', '.join(f'{start * 1440:g}' for start in starts[:20])} min.",
    )
    return replace(series, days=series.days + np.repeat(starts, list(map(len, blocks))))


def _step_starts(sheet: Sheet, series: Series, blocks: list[Indices]) -> list[float]:
    """The schedule's starts, if each block of rows fills its stage and the levels agree."""
    schedules, stop = sheet.setting.schedules, sheet.setting.stop
    starts = [start for start, _ in schedules[0]] if len(schedules) == 1 else []
    if len(starts) == len(blocks) + 1 and starts[-1] == stop:
        starts.pop()
    elif len(starts) != len(blocks):
        starts = [0, stop] if stop and len(blocks) == 2 else []
    levels = [series.metres[block][~np.isnan(series.metres[block])] for block in blocks]
    if not starts or not all(map(len, levels)):
        return []
    for at, (start, end) in enumerate(pairwise(starts)):
        before, after = levels[at], levels[at + 1]
        if end == stop:
            goes_on = (before[-1] - levels[0][0]) * (after[-1] - after[0]) < 0
        else:
            goes_on = abs(after[0] - before[-1]) < abs(after[0] - before[0])
        if not (goes_on and 0.5 < series.days[blocks[at]].max() / (end - start) < 1.001):
            return []
    return starts


def _checked_by_clock(part: Part, series: Series) -> Series:
    """Elapsed time is what counts, but a clock beside it may show that it is a recovery's."""
    sheet, clock, stop = part.sheet, part.times.clock, part.sheet.setting.stop
    if clock is None or not sheet.setting.started_at:
        return series
    try:
        ahead = float(np.median(since_start(sheet.quiet(), clock) - series.days))
    except InputError:
        return series
    if abs(ahead) > _CLOCK_SLACK and stop and abs(ahead - stop) <= _CLOCK_SLACK:
        return from_stop(sheet, series)
    if abs(ahead) > _CLOCK_SLACK:
        sheet.account.warn(
            "clock_disagrees",
            f"By the test's start, the file's clock is {ahead * 1440:+.0f} min from its elapsed "
            "time, which was the one read. To read the clock, name it with `time_column`.",
        )
    return series


def in_order(sheet: Sheet, series: Series, advice: str = "") -> Series:
    """The rows that have a level, in order of time, with repeats left out."""
    if np.isnan(series.metres).any():
        series = series.take(~np.isnan(series.metres))
    if (np.diff(series.days) > 1e-13 * np.abs(series.days[1:])).all():
        return series
    series = series.take(np.argsort(series.days, kind="stable"))
    repeats = np.diff(series.days) <= 1e-13 * np.abs(series.days[1:])
    clashes = np.flatnonzero(repeats & (np.abs(np.diff(series.metres)) > 1e-9))
    if clashes.size and _stamps_are_rounded(sheet, series, clashes):
        return _averaged(sheet, series, clashes, repeats)
    for at in clashes[:1]:
        first, second = sheet.table.lines[series.rows[at : at + 2]]
        raise InputError(
            f"Lines {first} and {second} have the same time and different levels. Correct or "
            f"remove one of them. {advice}".strip(),
            "file",
        )
    if repeats.any():
        sheet.account.record(repeated_rows=int(repeats.sum()))
    series = series.take(np.concatenate([[True], ~repeats]))
    # A few rows out of place may be slips. Many are a sheet that was sorted another way.
    misplaced = series.rows[np.flatnonzero(np.diff(series.rows) < 0)]
    if 0 < misplaced.size < series.rows.size / 5:
        sheet.account.warn(
            "out_of_order",
            "Some rows were out of order, and were sorted by time. Check the times at and just "
            f"above {line_list(np.sort(sheet.table.lines[misplaced]))}.",
        )
    return series


def _stamps_are_rounded(sheet: Sheet, series: Series, clashes: Indices) -> bool:
    """A logger that reads every second, or faster, may stamp two readings with the same one."""
    steps = np.diff(series.days) * DAY
    are_adjacent = (np.diff(series.rows)[clashes] == 1).all()
    is_fast = (steps > 0).any() and np.median(steps[steps > 0]) < 1.5
    return bool(sheet.table.logger and are_adjacent and is_fast)


def _averaged(sheet: Sheet, series: Series, clashes: Indices, repeats: Mask) -> Series:
    lines = sheet.table.lines[series.rows[np.union1d(clashes, clashes + 1)]]
    sheet.account.warn(
        "shared_stamps",
        f"The logger gave readings the same second, so they were averaged: {line_list(lines)}.",
    )
    firsts = np.flatnonzero(np.concatenate([[True], ~repeats]))
    means = np.add.reduceat(series.metres, firsts) / np.diff(firsts, append=series.days.size)
    return replace(series.take(firsts), metres=means)
