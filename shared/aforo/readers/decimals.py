"""Whether 1,234 is a little over one, or over a thousand."""

import numpy as np

from aforo.errors import InputError
from aforo.readers.account import Account
from aforo.readers.cells import Cells, as_texts
from aforo.readers.no_data import no_data_marks
from aforo.readers.numbers import Numbers, read_numbers
from aforo.readers.table import Column, Table
from aforo.types import Floats, Json

_OTHER = {"point": "comma", "comma": "point"}
# Nothing in a test is counted in whole thousands of these.
_LARGE_UNITS = ("m", "ft", "bar", "psi", "inHg", "d", "wk", "yr", "degree")


def decimal_values(
    table: Table,
    column: Column,
    unit: str | None,
    options: Json,
    account: Account,
) -> Floats:
    """The column's numbers as they are written, with NaN where there is none."""
    numbers = column.numbers
    values = numbers.values.copy()
    if len(numbers.marks) == 1:
        account.record(decimal=next(iter(numbers.marks)))
    for written, rows in numbers.doubtful.items():
        mark = options.get("decimal") or _evident_mark(
            table, column, written, unit, options.get("no_data")
        )
        line, text = table.lines[rows[0]], column.cells.texts[rows[0]]
        if mark is None and unit not in _LARGE_UNITS:
            raise InputError(
                f"On line {line}, {text} under {column.name!r} could have a decimal {written} or a "
                f"thousands mark. Say which the decimal mark is: `decimal={written}` or "
                f"`decimal={_OTHER[written]}`.",
                "decimal",
            )
        if mark is None and written == "comma":
            account.warn(
                "decimal_inferred",
                f"The comma in {text} on line {line} was read as a decimal mark. If it marks "
                "thousands, give `decimal=point`.",
            )
        account.record(decimal=mark or written)
        values[rows] = numbers.if_decimal_is(mark or written, written)
    return values


def _evident_mark(
    table: Table, column: Column, written: str, unit: str | None, no_data: float | None
) -> str | None:
    """The decimal mark of the doubtful cells that have the mark `written`, if it can be told."""
    numbers = column.numbers
    usual = _by_the_file(table, numbers, written, unit)
    if column.meaning.role in ("level", "barometer"):
        is_plain = usual == written and unit in _LARGE_UNITS
        return usual if is_plain else _by_neighbours(numbers, written, no_data) or usual
    if column.meaning.role != "time" or numbers.marks == {written}:
        return usual
    orderly = _by_order(numbers, written)
    return None if orderly and usual and orderly != usual else orderly or usual


def _by_order(numbers: Numbers, written: str) -> str | None:
    """The mark that alone keeps times in order, as with 900 and then 1.200."""
    orderly = []
    for mark in _OTHER:
        times = numbers.values.copy()
        times[numbers.doubtful[written]] = numbers.if_decimal_is(mark, written)
        if (np.diff(times[~np.isnan(times)]) >= 0).all():
            orderly.append(mark)
    return orderly[0] if len(orderly) == 1 else None


def _by_neighbours(numbers: Numbers, written: str, no_data: float | None) -> str | None:
    """A level is of the size of the one before it."""
    sizes = np.abs(numbers.values)
    present = np.flatnonzero((sizes > 0) & ~no_data_marks(numbers.values, no_data))
    in_doubt = np.isin(present, numbers.doubtful[written])
    borders = np.flatnonzero(in_doubt[1:] != in_doubt[:-1])
    if not borders.size:
        return None
    rises = np.diff(np.log10(sizes[present]))[borders] * np.where(in_doubt[borders], -1, 1)
    if (np.abs(rises) < 0.7).all():
        return written
    return _OTHER[written] if (np.abs(rises + 3) < 1.1).all() else None


def _by_the_file(table: Table, numbers: Numbers, written: str, unit: str | None) -> str | None:
    if len(numbers.marks) == 1:
        return next(iter(numbers.marks))
    samples = [
        text for c in table.columns if c.cells.content == "number" for text in c.cells.sample
    ]
    proven = read_numbers(Cells(as_texts(samples))).marks
    if written in proven or (table.separator, written) == ("comma", "point"):
        return written
    if proven:
        return None if unit in _LARGE_UNITS else _OTHER[written]
    return written if (table.separator, written) == ("semicolon", "comma") else None
