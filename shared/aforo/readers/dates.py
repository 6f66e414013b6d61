"""Dates and clock times in a column's cells, and the order of day, month and year."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from aforo.errors import InputError
from aforo.readers.cells import CLOCK, DATE, STAMP, Alike, Cells, as_texts
from aforo.readers.headings import plain
from aforo.readers.options import DATE_ORDERS
from aforo.readers.sheet import Sheet
from aforo.readers.table import Column
from aforo.readers.zones import DAY, EPOCH, HOURS_AHEAD
from aforo.types import Floats

_MONTH_NAMES = (
    "jan ene", "feb fev", "mar mrz", "apr abr avr", "may mai mei", "jun juin",
    "jul juil", "aug ago aou", "sep set", "oct out okt", "nov", "dec dic dez",
)  # fmt: skip
_ORDER_NAMES = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}
_ALL_ORDERS = frozenset(DATE_ORDERS)


@dataclass
class Moments:
    """Each row's date and time as written. A row that lacks either has NaN there."""

    date: NDArray[np.float32]  # three rows: its numbers in the order written
    is_settled: NDArray[np.bool_]  # the date is year, month and day, whatever the others' order
    seconds: Floats
    offset: NDArray[np.float32]  # seconds ahead of UTC
    is_short: NDArray[np.bool_]  # the time has two parts, as 12:30
    orders: frozenset[str] = _ALL_ORDERS
    marks: set[str] = field(default_factory=set)  # between the numbers of unsettled dates
    has_half_days: bool = False
    unplaced_zones: set[str] = field(default_factory=set)  # such as CST, the name of several

    def days(self, order: str) -> Floats:
        """Since 1970; NaN for a date that does not exist in this order."""
        # A logger writes each date thousands of times, so each run of them is worked out once.
        bits = self.date.view(np.int32)  # NaN is equal to itself there
        changes = (bits[:, 1:] != bits[:, :-1]).any(axis=0) | np.diff(self.is_settled)
        firsts = np.concatenate([[0], np.flatnonzero(changes) + 1])
        date = self.date[:, firsts]
        year, month, day = (
            np.where(self.is_settled[firsts], date[settled], date[order.index(part)])
            for settled, part in enumerate("ymd")
        )
        year = np.where(year < 100, year + np.where(year < 69, 2000, 1900), year)
        sound = (year >= 1800) & (year <= 3000) & (month >= 1) & (month <= 12) & (day >= 1)
        months = np.where(sound, (year - 1970) * 12 + month - 1, 0).astype(np.int64)
        first, after = ((months + n).astype("M8[M]").astype("M8[D]").view(np.int64) for n in (0, 1))
        days = np.where(sound & (day <= after - first), first + day - 1, np.nan)
        return np.repeat(days, np.diff(firsts, append=self.is_settled.size))


def read_moments(cells: Cells) -> Moments:
    count = len(cells)
    date, offset = (np.full(shape, np.nan, dtype=np.float32) for shape in ((3, count), count))
    found = Moments(
        date, np.zeros(count, bool), np.full(count, np.nan), offset, np.zeros(count, bool)
    )
    for alike in cells.matching(STAMP, DATE, CLOCK):
        if alike.match.re is not CLOCK:
            _read_date(found, alike)
        if alike.match.re is not DATE:
            _read_time(found, alike)
    return found


def _read_date(found: Moments, alike: Alike) -> None:
    match, rows, number = alike.match, alike.rows, alike.number
    if match["a"]:
        found.date[:, rows] = number("a"), number("b"), number("c")
        if len(match["a"]) == 4:
            found.is_settled[rows] = True
        else:
            found.marks.add(match["mark"])
            found.orders -= {"ymd"} if len(match["c"]) == 4 or len(match["a"]) == 1 else set()
        return
    word = plain(match["month"] or match["month_first"])
    months = [n for n, names in enumerate(_MONTH_NAMES, 1) if word.startswith((*names.split(),))]
    day, year = ("day", "year") if match["month"] else ("then_day", "then_year")
    found.date[:, rows] = number(year), np.full(rows.size, months[0] if months else 0), number(day)
    found.is_settled[rows] = True


def _read_time(found: Moments, alike: Alike) -> None:
    match, rows, number = alike.match, alike.rows, alike.number
    hour, minute, second = number("hour"), number("minute"), number("second")
    sound = (minute < 60) & (second <= 60)
    if match["half"]:
        found.has_half_days = True
        is_afternoon = match["half"].lower() == "p"
        sound &= (hour <= 12) | is_afternoon
        hour = hour % 12 + 12 * is_afternoon
    fraction = number("fraction") / 10 ** len(match["fraction"] or "")
    seconds = 3600 * hour + 60 * minute + second + fraction * (1 if match["second"] else 60)
    if match.groupdict().get("days"):
        seconds += DAY * number("days")
    sign = -1 if match.groupdict().get("negative") else 1
    found.seconds[rows] = np.where(sound, sign * seconds, np.nan)
    found.is_short[rows] = not match["second"] and match.string[match.end("hour")] == ":"
    if match["utc"] or match["sign"]:
        offset = 3600 * number("zone_hours") + 60 * number("zone_minutes")
        found.offset[rows] = -offset if match["sign"] == "-" else offset
    elif match["zone_name"] in HOURS_AHEAD:
        found.offset[rows] = 3600 * HOURS_AHEAD[match["zone_name"]]
    elif match["zone_name"]:
        found.unplaced_zones.add(match["zone_name"])


def read_days(sheet: Sheet, column: Column, moments: Moments, seconds: Floats) -> Floats:
    """Each row's date as days since 1970, in the order that the caller or the evidence gives."""
    open_rows = np.flatnonzero(~moments.is_settled & ~np.isnan(moments.date[0]))
    if not open_rows.size:
        return moments.days("ymd")
    given = sheet.options.get("date_order")
    days = {order: moments.days(order) for order in DATE_ORDERS if order in moments.orders}
    failing = {order: open_rows[np.isnan(days[order][open_rows])] for order in days}
    orders = [order for order in days if not failing[order].size and given in (None, order)]
    if not orders:
        # A date that exists in no order is a slip, and is skipped. Others show a mixture.
        nowhere = np.logical_and.reduce([np.isnan(each[open_rows]) for each in days.values()])
        orders = [o for o in days if failing[o].size == nowhere.sum() and given in (None, o)]
    if not orders:
        closest = given or min(days, key=lambda order: failing[order].size)
        row = failing.get(closest, open_rows)[0]
        raise InputError(
            f"{column.cells.texts[row]!r} on line {sheet.table.lines[row]} is no date when read "
            f"{_ORDER_NAMES[closest]}. Write all dates in one order, and check `date_order`.",
            "date_order",
        )
    order = orders[0]
    if any(not np.array_equal(days[order], days[other], equal_nan=True) for other in orders):
        example = f"{column.cells.texts[open_rows[0]]!r} on line {sheet.table.lines[open_rows[0]]}"
        order = _by_evidence(sheet, moments, {o: days[o] for o in orders}, seconds, example)
    sheet.account.record(date_order=order)
    return days[order]


def _by_evidence(
    sheet: Sheet, moments: Moments, days: dict[str, Floats], seconds: Floats, example: str
) -> str:
    times = {}
    for order, dates in days.items():
        every = dates * DAY + np.nan_to_num(seconds)
        times[order] = every[~np.isnan(every)]
    start = _start_in_seconds(sheet)
    stated = _orders_above(sheet, moments)
    clues: dict[str, Callable[[str], bool]] = {
        "the readings run on through midnight": lambda o: _is_unbroken(times[o]),
        "the readings are in order": lambda o: _is_in_order(times[o]),
        "they fall at the test's start": lambda o: bool(np.abs(times[o] - start).min() < 5 * DAY),
        "the dates above the table exist": lambda o: o in stated,
        "dates with points are written": lambda o: moments.marks == {"."} and o != "mdy",
    }
    orders = list(days)
    for reason, holds in clues.items():
        orders = [order for order in orders if holds(order)] or orders
        if all(np.array_equal(times[orders[0]], times[other]) for other in orders):
            sheet.account.warn(
                "date_order_inferred",
                f"Dates such as {example} were read {_ORDER_NAMES[orders[0]]}, since only so "
                f"{reason}. If that is wrong, give `date_order`.",
            )
            return orders[0]
    raise InputError(
        f"The date {example} could be {' or '.join(_ORDER_NAMES[order] for order in orders)}. "
        f"Say which with {' or '.join(f'`date_order={order}`' for order in orders)}.",
        "date_order",
    )


def _is_in_order(times: Floats) -> bool:
    steps = np.diff(times)
    return bool((steps >= 0).all() or (steps <= 0).all())


def _is_unbroken(times: Floats) -> bool:
    """Whether the step from one date to the next is like the steps within a day."""
    steps, is_new_day = np.abs(np.diff(times)), np.diff(times // DAY) != 0
    if is_new_day.all() or not is_new_day.any():
        return False
    return bool(np.median(steps[is_new_day]) <= min(3 * steps[~is_new_day].max(), DAY))


def _start_in_seconds(sheet: Sheet) -> float:
    text = sheet.options.get("started_at") or sheet.setting.started_at or ""
    try:
        return (EPOCH.fromisoformat(text[:10]) - EPOCH).total_seconds()
    except ValueError:
        return np.inf


def _orders_above(sheet: Sheet, moments: Moments) -> set[str]:
    """The orders that fit the dates above the table, such as a report's, if written alike."""
    found = re.findall(r"(?<![\d./-])(\d\d?([-/.])\d\d?\2\d{4})\b", "\n".join(sheet.table.preamble))
    texts = [text for text, mark in found if mark in moments.marks]
    if not texts or "ymd" in moments.orders:
        return set()
    above = read_moments(Cells(as_texts(texts)))
    return {order for order in ("dmy", "mdy") if not np.isnan(above.days(order)).any()}
