"""A column of levels or pressures: its unit, and the marks that stand for no reading."""

from dataclasses import dataclass

import numpy as np

from aforo.errors import InputError
from aforo.readers.cells import Mask
from aforo.readers.decimals import decimal_values
from aforo.readers.headings import level_unit, metres_in
from aforo.readers.no_data import no_data_marks
from aforo.readers.sheet import Sheet
from aforo.readers.table import Column
from aforo.readers.titles import stated_unit
from aforo.types import Floats


@dataclass(frozen=True)
class Levels:
    values: Floats  # in `unit`, with NaN where there is no reading
    unit: str
    is_marked: Mask  # as having no reading

    @property
    def metres(self) -> Floats:
        return self.values if self.unit == "m" else self.values * (metres_in(self.unit) or np.nan)


def read_levels(sheet: Sheet, column: Column, option: str = "level_unit") -> Levels:
    typed = [unit for word in column.numbers.units if (unit := level_unit(word))]
    unit = (
        sheet.options.get(option)
        or column.meaning.unit
        or stated_unit(sheet.table.preamble, "level")
        or (typed[0] if len(set(typed)) == 1 else None)
    )
    shown = unit or "m"

    def in_shown_unit(word: str) -> float | None:
        size = metres_in(level_unit(word) or "")
        return size and size / (metres_in(shown) or np.nan)

    written = decimal_values(sheet.table, column, unit or "m", sheet.options, sheet.account)
    is_marked = no_data_marks(written, sheet.options.get("no_data"))
    written[is_marked] = np.nan
    values = column.numbers.sized(written, 1 if unit else None, in_shown_unit)
    if values is None:
        example = "bar" if sheet.table.logger == "keller" else "m"
        raise InputError(
            f"The values under {column.name!r} have no unit. Give it, as in `{option}={example}`, "
            "or put it in the heading.",
            option,
        )
    if column.meaning.unit and metres_in(column.meaning.unit) != metres_in(shown):
        sheet.account.warn(
            "unit_overridden",
            f"{column.name!r} was read in {shown}, as `{option}` says and its heading does not.",
        )
    return Levels(values, shown, is_marked)
