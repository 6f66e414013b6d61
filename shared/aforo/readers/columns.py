"""Which columns hold levels, and whose they are."""

from dataclasses import replace
from itertools import pairwise

import numpy as np

from aforo.errors import InputError
from aforo.readers.account import line_list
from aforo.readers.cells import Mask
from aforo.readers.headings import Meaning, meaning, unit_in
from aforo.readers.levels import read_levels
from aforo.readers.loggers import logger_meaning
from aforo.readers.options import LEVEL_KINDS
from aforo.readers.sheet import Sheet, names_of
from aforo.readers.table import Column
from aforo.readers.titles import mentions_recovery
from aforo.types import Floats
from aforo.units import factor

_AGREEMENT = 0.021  # m: two columns, each rounded to the centimetre or to a twentieth of a foot


def label_columns(sheet: Sheet) -> None:
    """Give each column its meaning, and its well if it names one of the test's."""
    table = sheet.table
    for column in table.columns:
        column.meaning = logger_meaning(table, column) if table.logger else meaning(column.heading)
        if not table.logger and column.cells.content:
            _take_off_well(sheet, column)
            _inherit(column)
    levels = sheet.with_role("level")
    above = [sheet.setting.well_in(column.group)[0] for column in levels]
    if len(set(above) - {None}) > 1:  # a single one is only a title
        for column, well in zip(levels, above, strict=True):
            column.well = column.well or well


def _take_off_well(sheet: Sheet, column: Column) -> None:
    well, rest = sheet.setting.well_in(column.heading)
    whole, said = column.meaning, meaning(rest)
    if well is None or (whole.role and not rest.strip()) or (whole.unit and not said.unit):
        # A well called S or m must not take the sense out of a heading.
        column.well = well if whole.role in (None, "well") else None
        said = whole
    else:
        column.well = well
    is_level = column.well and said.role in (None, "well") and column.cells.content == "number"
    column.meaning = replace(said, role="level") if is_level else said


def _inherit(column: Column) -> None:
    """Under a cell that says "Drawdown (m)", a column needs to say no more than whose it is."""
    own, above = column.meaning, meaning(column.group)
    if column.cells.content != "number" or own.role not in (None, "well", "level"):
        return
    is_level = own.role == "level" or own.unit or any(map(str.isdigit, column.heading))
    if above.role == "level" and is_level:
        column.meaning = Meaning("level", own.kind or above.kind, own.unit or above.unit)
    elif own.unit:
        column.meaning = replace(own, role="level")


def level_columns(sheet: Sheet, times: list[Column]) -> list[Column]:
    """Every column that may hold levels."""
    if chosen := sheet.chosen("level_column"):
        if chosen.cells.content != "number" or chosen in times:
            raise InputError(
                f"The column {chosen.name!r} holds no levels. Set `level_column` to another of "
                f"{sheet.headings()}.",
                "level_column",
            )
        if chosen.meaning.role not in ("level", "barometer"):
            chosen.meaning = Meaning("level", unit=unit_in(chosen.heading, "level"))
        return [chosen]
    taken = [*times, *(sheet.chosen(f"{role}_column") for role in ("rate", "well", "barometer"))]
    free = [c for c in sheet.table.columns if c.cells.content == "number" and c not in taken]
    found = [column for column in free if column.meaning.role == "level"]
    if any(column.meaning.kind for column in found):  # then `r (m)` or `Stick-up (m)` is no rival
        found = [column for column in found if not _has_only_a_unit(column)]
    # A barometer's file may be previewed, but is no well's readings.
    of_air = [column for column in free if column.meaning.role == "barometer"]
    if of_air and (sheet.of_air or not (found or sheet.setting.observed)):
        return of_air
    if not found and len(free) == 1 and free[0].meaning.role in (None, "well"):
        return free
    if not found:
        raise InputError(
            f"No column holds water levels under a heading that Aforo knows. The columns are "
            f"{sheet.headings()}. If one of them does, name it with `level_column`.",
            "level_column",
        )
    return found


def _has_only_a_unit(column: Column) -> bool:
    is_named = column.well or column.meaning.kind or meaning(column.heading).role
    return not (is_named or any(map(str.isdigit, column.heading)))


def times_beside(sheet: Sheet, level: Column, times: list[Column]) -> list[Column]:
    """Where tables stand side by side, the time columns of the one that `level` is in."""
    between = [column.number for column in sheet.with_role("level")]
    blocks = [[times[0]]]
    for left, right in pairwise(times):
        repeats = any(
            (earlier.cells.content, earlier.meaning.role)
            == (right.cells.content, right.meaning.role)
            for earlier in blocks[-1]
        )
        if repeats and any(left.number < number < right.number for number in between):
            blocks.append([])
        blocks[-1].append(right)
    on_the_left = [block for block in blocks if block[0].number < level.number]
    has_levels = max(between, default=0) > blocks[-1][0].number
    return (on_the_left or blocks)[-1] if has_levels else times


def one_level(sheet: Sheet, columns: list[Column], timed: Mask) -> Column:
    """Of one well's level columns, the one to read.

    A sheet often has the depth, and the drawdown worked out from it; a logger has its pressure,
    and a level worked out from that. Anything else is a question.
    """
    kinds = [*LEVEL_KINDS, None]
    if any(
        c.meaning.kind == "drawdown" and np.nansum(np.sign(c.numbers.values)) < 0 for c in columns
    ):
        kinds.insert(-1, kinds.pop(0))  # it may be written with a minus sign, and a depth is not
    ranked = sorted(
        columns,
        key=lambda c: (
            kinds.index(c.meaning.kind),
            _is_rise(c),
            not factor(c.meaning.unit or "", "m"),
        ),
    )
    best = ranked[0]
    others = [column for column in ranked[1:] if not _is_rise(column)]
    rivals = [
        column
        for column in others
        if column.meaning.kind == best.meaning.kind and column.meaning.unit == best.meaning.unit
    ] or [c for c in others if not (sheet.table.logger or _in_step(sheet, best, c, timed))]
    if rivals:
        raise InputError(
            f"Several columns could be the level: {names_of([best, *rivals])}. Choose one with "
            "`level_column`. If they are several wells', head each with its well's id.",
            "level_column",
        )
    if ranked[1:]:
        sheet.account.record(other_level_columns=[column.name for column in ranked[1:]])
    return best


def _is_rise(column: Column) -> bool:
    return column.meaning.kind is None and mentions_recovery([column.heading])


def _is_slip(gap: Floats) -> Mask:
    return np.abs(gap - np.median(gap)) > _AGREEMENT


def _in_step(sheet: Sheet, best: Column, other: Column, timed: Mask) -> bool:
    """Whether one column was worked out from the other, but for a slip or two of arithmetic.

    If so, a drawdown that was worked out from no level is taken out of `best`.
    """
    try:
        first, second = (read_levels(sheet.quiet(), column).metres for column in (best, other))
    except InputError:
        return False
    both = np.flatnonzero(timed & ~np.isnan(first + second))
    if both.size < 0.9 * (timed & ~np.isnan(second)).sum() - 1 or both.size < 2:
        return False
    gap = min(((first + sign * second)[both] for sign in (1, -1)), key=lambda g: _is_slip(g).sum())
    slips = both[_is_slip(gap)]
    if slips.size > both.size / 10:
        return False
    if best.meaning.kind == "drawdown":
        # On a form's unused rows, the formula gives 0, or takes the empty level for 0.
        is_idle = (first == 0) | (np.abs(first - np.median(gap)) <= _AGREEMENT)
        best.numbers.values[both[-1] :][(is_idle & np.isnan(second))[both[-1] :]] = np.nan
    if slips.size:
        sheet.account.warn(
            "columns_disagree",
            f"{best.name!r} was read, and does not agree with {other.name!r} on "
            f"{line_list(sheet.table.lines[slips])}. To read the other, give `level_column`.",
        )
    return True
