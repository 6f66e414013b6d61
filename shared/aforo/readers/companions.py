"""Columns that say only part of a value, joined and spelled as the rest of the reader expects.

A year beside a month, AM beside a time, seconds beside minutes, or a unit beside a level.
"""

import re
from itertools import pairwise

import numpy as np

from aforo.readers.cells import TEXT, Cells, Texts, as_texts, fill_down
from aforo.readers.headings import level_unit, meaning, plain, time_unit
from aforo.readers.table import Column, Table
from aforo.types import Json

_DATE_PARTS = (r"year|yr|yy(yy)?|ano|aaaa", r"month|mon?|mes", r"day|dd|dia")
_ZONE = r"tz( \w+)?|time ?zone|zona horaria|[hf]uso horario|(utc|gmt) offset"
_UNIT = r"units?|uom|unidad(es?)?"
_HALF_OF_DAY = r"(?i)[ap]\.? ?m\.?"
_COMPACT_DATE = r"((?:19|20)\d\d)(0[1-9]|1[0-2])([0-3]\d)"
_COMPACT_CLOCK = r"([0-2]?\d)[.,]?([0-5]\d)(?:[.,]?([0-5]\d))?"
_COMPACT_STAMP = rf"{_COMPACT_DATE}[T_ -]?([0-2]\d):?([0-5]\d)(?::?([0-5]\d))?(Z|[-+][\d:]+)?"
_SMALLER_UNITS = {("h", "min"): 60, ("min", "s"): 60, ("ft", "in"): 12}


def join_companions(table: Table, options: Json) -> None:
    _join_zone(table)
    for left, right in pairwise(list(table.columns)):
        is_half = left.cells.content in ("clock", "stamp") and _mostly(right, _HALF_OF_DAY)
        if is_half or (left.cells.content == "number" and _holds_units(right)):
            _absorb(table, left, [right], _beside(left, right))
    if "time_column" not in options:
        _join_date(table)
    if not {"time_column", "level_column"} & set(options):
        _join_smaller_units(table)
    if options.get("time_unit", "clock") == "clock":
        _spell_out_compact(table, is_clock="time_unit" in options)


def _headed(table: Table, form: str) -> Column | None:
    found = [c for c in table.columns if re.fullmatch(form, plain(c.heading)) and c.cells.sample]
    return found[0] if len(found) == 1 else None


def _mostly(column: Column, form: str) -> bool:
    sample = column.cells.sample
    return sum(bool(re.fullmatch(form, text)) for text in sample) > 0.8 * len(sample)


def _whole(column: Column) -> Texts:
    """The cells of a count, without the .0 that some programs add."""
    texts = column.cells.texts
    return np.where(np.strings.endswith(texts, ".0"), np.strings.replace(texts, ".0", ""), texts)


def _beside(left: Column, right: Column) -> Texts:
    return np.where(
        left.cells.filled, np.strings.strip(left.cells.texts + " " + right.cells.texts), ""
    )


def _absorb(
    table: Table, column: Column, others: list[Column], texts: Texts, heading: str | None = None
) -> None:
    """Put one column of `texts` in the place of `column`, and take the `others` out."""
    joined = Column(column.number, heading or column.heading, column.group, Cells(texts))
    table.columns = [joined if c is column else c for c in table.columns if c not in others]


def _holds_units(column: Column) -> bool:
    words = map(plain, column.cells.sample)
    is_headed = re.fullmatch(_UNIT, plain(column.heading))
    return bool(is_headed) and any(level_unit(word) or time_unit(word) for word in words)


def _join_zone(table: Table) -> None:
    if (zone := _headed(table, _ZONE)) is None:
        return
    names = zone.cells.texts[zone.cells.filled]
    clocks = [c for c in table.columns if c.cells.content in ("clock", "stamp") and c is not zone]
    if (names == names[0]).all():
        table.preamble.append(f"Time zone: {names[0][:100]}")
        table.columns.remove(zone)
    elif clocks:
        nearest = min(clocks, key=lambda column: abs(column.number - zone.number))
        _absorb(table, nearest, [zone], _beside(nearest, zone))


def _join_date(table: Table) -> None:
    parts = [column for form in _DATE_PARTS if (column := _headed(table, form))]
    if len(parts) < len(_DATE_PARTS):
        return
    year, month, day = (_whole(part)[fill_down(part.cells.filled)] for part in parts)
    century = np.where(year < "69", "20", "19").astype(TEXT)
    year = np.where(np.strings.str_len(year) == 2, century + year, year)
    first, last = (year, day) if parts[1].cells.content == "number" else (day, year)
    texts = np.where(parts[2].cells.filled, first + "-" + month + "-" + last, "")
    _absorb(table, parts[0], parts[1:], texts, "Date")


def _counted_unit(column: Column) -> str | None:
    if column.cells.content != "number":
        return None
    said, words = meaning(column.heading), plain(column.heading)
    return {"hora": "h", "hh": "h", "mm": "min", "ss": "s"}.get(words) or said.unit


def _is_remainder(large: Column, small: Column) -> bool:
    """Whether `small` holds what is left over of `large`, and not the same in another unit."""
    ratio = _SMALLER_UNITS.get((_counted_unit(large) or "", _counted_unit(small) or ""))
    if not ratio or meaning(small.heading).kind not in (None, meaning(large.heading).kind):
        return False
    whole, rest = np.nan_to_num(large.numbers.values), np.nan_to_num(small.numbers.values)
    is_whole = (whole % 1 == 0).all() and whole.min() >= 0 and not large.numbers.doubtful
    return bool(is_whole and whole.any() and rest.min() >= 0 and rest.max() < ratio)


def _join_smaller_units(table: Table) -> None:
    columns = list(table.columns)
    for at, (large, small) in enumerate(pairwise(columns)):
        if large not in table.columns or not _is_remainder(large, small):
            continue
        unit = _counted_unit(large) or ""
        if unit == "h":  # as text, for it may be a clock's time or elapsed
            parts = [small, *(c for c in columns[at + 2 : at + 3] if _counted_unit(c) == "s")]
            minutes, *seconds = (np.where(c.cells.filled, _whole(c), "0") for c in parts)
            hours = _whole(large)[fill_down(large.cells.filled)]
            texts = hours + ":" + minutes + ":" + (seconds[0] if seconds else "0")
            is_timed = large.cells.filled | small.cells.filled
            heading = f"{large.heading} (h:mm:ss)"
            _absorb(table, large, parts, np.where(is_timed, texts, ""), heading)
            continue
        ratio = _SMALLER_UNITS[unit, _counted_unit(small) or ""]
        whole, rest = large.numbers.values, small.numbers.values
        total = np.nan_to_num(whole) + np.nan_to_num(rest) / ratio
        texts = as_texts([f"{value:.9f}" for value in total])
        is_unread = np.isnan(whole) & (large.cells.filled | np.isnan(rest))
        _absorb(table, large, [small], np.where(is_unread, large.cells.texts, texts))


def _spell_out_compact(table: Table, is_clock: bool) -> None:
    """20260314T0810 and 20260314; and 0810 or 08.10 where it can only be a clock's time."""
    columns = [
        column
        for column in table.columns
        if (said := meaning(column.heading)).role == "time"
        and said.kind in (None, "clock")
        and column.cells.content in ("number", None)
        and (not said.unit or (said.unit == "h" and _mostly(column, r"\d{4}")))
    ]
    for column in columns:
        if _mostly(column, _COMPACT_STAMP):
            _respell(table, column, _COMPACT_STAMP, "{}-{}-{} {}:{}:{:0>2}{}")
        elif _mostly(column, _COMPACT_DATE):
            _respell(table, column, _COMPACT_DATE, "{}-{}-{}")
        elif _mostly(column, _COMPACT_CLOCK) and (is_clock or _is_padded_clock(column, table)):
            _respell(table, column, _COMPACT_CLOCK, "{}:{}:{:0>2}")


def _is_padded_clock(column: Column, table: Table) -> bool:
    has_dates = any(other.cells.content == "date" for other in table.columns)
    said = meaning(column.heading)
    is_called_clock = has_dates or said.kind == "clock" or said.unit == "h"  # as in 0810 hrs
    return is_called_clock and any(re.match(r"0\d", text) for text in column.cells.sample)


def _respell(table: Table, column: Column, form: str, spelling: str) -> None:
    matches = map(re.compile(form).fullmatch, texts := column.cells.texts.tolist())
    spelled = [
        spelling.format(*match.groups("")) if match else text
        for match, text in zip(matches, texts, strict=True)
    ]
    _absorb(table, column, [], as_texts(spelled))
