"""A column of pumping rates, as a schedule."""

import numpy as np

from aforo.errors import InputError
from aforo.readers.decimals import decimal_values
from aforo.readers.headings import unit_in
from aforo.readers.no_data import no_data_marks
from aforo.readers.series import Series
from aforo.readers.setting import Step
from aforo.readers.sheet import Sheet, names_of
from aforo.schemas.schedules import MAX_RATE
from aforo.types import Floats
from aforo.units import factor

_MOST_STEPS = 200  # beyond this, the changes are a meter's wavering
_DISAGREEMENT = 0.1


def _rates(sheet: Sheet, series: Series) -> Floats:
    """In m3/d, for each row of `series`."""
    chosen = sheet.chosen("rate_column")
    columns = [chosen] if chosen else sheet.with_role("rate")
    if len(columns) != 1:
        raise InputError(
            f"{'Several columns' if columns else 'No column'} could be the pumping rate. Name one "
            f"of {names_of(columns) or sheet.headings()} with `rate_column`.",
            "rate_column",
        )
    column = columns[0]
    unit = sheet.options.get("rate_unit") or unit_in(column.heading, "rate")
    written = decimal_values(sheet.table, column, unit, sheet.options, sheet.account)
    written[no_data_marks(written, sheet.options.get("no_data"))] = np.nan
    rates = column.numbers.sized(written, factor(unit or "", "m3/d"), lambda u: factor(u, "m3/d"))
    if rates is None:
        raise InputError(
            f"The rates under {column.name!r} have no unit. Give it, as in `rate_unit=L/s`.",
            "rate_unit",
        )
    rates = rates[series.rows]
    if not np.nan_to_num(rates).any() or np.nanmax(np.abs(rates)) > MAX_RATE:
        raise InputError(
            f"{column.name!r} holds no rates, or impossible ones. Check `rate_column`.",
            "rate_column",
        )
    sheet.account.record(rate_column=column.name, rate_unit=unit)
    return rates


def read_schedule(sheet: Sheet, series: Series) -> list[Step]:
    """Each rate holds until the next that differs. The first holds from time zero."""
    if len(sheet.setting.schedules) > 1 or sheet.setting.volumes:
        raise InputError(
            "One column of rates can be the schedule only of a test with one pumped well. Leave "
            "out `rates_as_schedule`, and give the schedules in the test.",
            "rates_as_schedule",
        )
    order = np.argsort(series.days, kind="stable")
    days, rates = series.days[order], _rates(sheet, series)[order]
    given = np.flatnonzero(~np.isnan(rates))
    changes = given[np.diff(rates[given], prepend=0) != 0]
    # People read the level more often just after a change, so a shorter interval dates it.
    gaps = np.diff(days, prepend=[-np.inf])
    earlier = np.maximum(changes - 1, 0)
    is_denser = (gaps[changes] < 0.75 * gaps[earlier]) & (earlier > 0)
    starts = np.where(is_denser, days[earlier], days[changes])
    if changes[0] == given[0] or days[earlier[0]] <= 0:
        starts[0] = min(starts[0], 0)
    last_of_each = np.diff(starts, append=np.inf) > 0
    starts, values = starts[last_of_each], rates[changes][last_of_each]
    if starts.size > _MOST_STEPS:
        count = starts.size
        starts, values = _averaged(starts, values, max(days[-1], starts[-1] + 1e-9))
        sheet.account.warn(
            "rates_averaged",
            f"The rate changes {count:,} times. It was averaged into {starts.size} steps that "
            "pump the same volume.",
        )
    steps = zip(starts.tolist(), values.tolist(), strict=True)
    return [(start, float(f"{rate:.15g}")) for start, rate in steps]


def _averaged(starts: Floats, rates: Floats, end: float) -> tuple[Floats, Floats]:
    """Cut the curve of pumped volume where a straight line is furthest from it, until close."""
    times = np.append(starts, end)
    volume = np.concatenate([[0], np.cumsum(rates * np.diff(times))])
    enough = 1e-4 * np.abs(rates * np.diff(times)).sum()

    def furthest(first: int, last: int) -> tuple[float, int, int, int]:
        span = slice(first, last + 1)
        ends = [first, last]
        off = np.abs(volume[span] - np.interp(times[span], times[ends], volume[ends]))
        return float(off.max()), first, first + int(off.argmax()), last

    pieces = [furthest(0, starts.size)]
    while len(pieces) < _MOST_STEPS and (worst := max(pieces))[0] > enough:
        pieces.remove(worst)
        pieces += [furthest(*worst[1:3]), furthest(*worst[2:])]
    cuts = [*sorted(piece[1] for piece in pieces), starts.size]
    return times[cuts[:-1]], np.diff(volume[cuts]) / np.diff(times[cuts])


def compare_with_schedule(sheet: Sheet, series: Series) -> None:
    """Warn if the sheet has rates, and they are not the test's."""
    if len(sheet.setting.schedules) != 1 or not sheet.with_role("rate"):
        return
    try:
        rates = _rates(sheet.quiet(), series)
    except InputError:
        return
    starts, planned = np.array(sheet.setting.schedules[0]).T
    compared = ~np.isnan(rates) & (series.days > starts[0])
    expected = planned[np.searchsorted(starts, series.days[compared]) - 1]
    differs = np.abs(rates[compared] - expected) > _DISAGREEMENT * np.abs(planned).max()
    if differs.sum() > 0.25 * differs.size:
        line = sheet.table.lines[series.rows[compared][differs][0]]
        sheet.account.warn(
            "rates_differ",
            f"From line {line} on, the file's rates differ from the test's schedule, which was "
            "kept. To use the file's, give `rates_as_schedule=true`.",
        )
