"""Whose readings a sheet holds: a column names each row's well, or a heading each column's."""

import numpy as np

from aforo.errors import InputError
from aforo.readers.account import quoted
from aforo.readers.cells import Indices, fill_down
from aforo.readers.limits import MAX_SHEET_WELLS
from aforo.readers.sheet import Sheet, names_of
from aforo.readers.table import Column


def well_column(sheet: Sheet) -> Column | None:
    if chosen := sheet.chosen("well_column"):
        return chosen
    columns = [column for column in sheet.table.columns if column.cells.sample]
    by_cells = [
        column
        for column in columns
        if column.meaning.role in (None, "well")
        and (column.meaning.role or column.cells.content is None)
        and 2 * sum(bool(sheet.setting.well_called(text)) for text in column.cells.sample)
        > len(column.cells.sample)
    ]
    by_heading = [
        column
        for column in columns
        if column.meaning.role == "well"
        and not any(map(str.isdigit, column.heading))
        and not (column.cells.content and (column.numbers.marks or column.numbers.doubtful))
    ]
    return next(iter(by_cells + by_heading), None)


def rows_by_well(
    sheet: Sheet,
    names: Column,
    times: list[Column],
    levels: list[Column],
    well: str | None,
    every_well: bool,
) -> dict[str | None, Indices]:
    """A well that is named once holds for the rows below it."""
    has_level = np.logical_or.reduce([~np.isnan(c.numbers.values) for c in levels])
    has_level &= np.logical_or.reduce([column.cells.filled for column in times])
    texts = names.cells.texts[fill_down(names.cells.filled)].tolist()
    codes = {text: code for code, text in enumerate(dict.fromkeys(texts))}
    if len(codes) > MAX_SHEET_WELLS:
        raise InputError(
            f"{names.name!r} names more than {MAX_SHEET_WELLS:,} wells. Check `well_column`.",
            "well_column",
        )
    of_row = np.fromiter(map(codes.__getitem__, texts), np.intp, len(texts))
    order = np.argsort(of_row, kind="stable")
    found: dict[str, list[Indices]] = {}
    for text, rows in zip(codes, np.split(order, np.cumsum(np.bincount(of_row))), strict=False):
        if has_level[rows].any():
            found.setdefault(sheet.setting.well_called(text) or text, []).append(rows)
        else:
            sheet.account.warn_skipped(sheet.table.lines[rows[names.cells.filled[rows]]])
    rows_of = {name: np.sort(np.concatenate(pieces)) for name, pieces in found.items()}
    if not rows_of:
        raise InputError(
            f"No row has a time and a level under {names_of(levels)}. Check the file.", "file"
        )
    if every_well:
        strangers = [name for name in rows_of if name not in sheet.setting.observed]
        pass_over(sheet, strangers, f"under {names.name!r}")
        return {name: rows for name, rows in rows_of.items() if name not in strangers}
    if well is None:
        return dict(rows_of.items())
    if well in rows_of:
        if others := [name for name in rows_of if name != well]:
            sheet.account.warn("other_wells", f"The rows of {quoted(others)} were left out.")
        return {well: rows_of[well]}
    if len(rows_of) == 1 and not set(rows_of) & set(sheet.setting.observed):
        sheet.account.warn(
            "other_wells", f"The sheet calls its well {quoted(rows_of)}. It was taken for {well}."
        )
        return {well: next(iter(rows_of.values()))}
    raise InputError(
        f"The column {names.name!r} names {quoted(rows_of)}, and not {well}. Use the well's id "
        "there, or name the right column with `well_column`.",
        "well_column",
    )


def columns_by_well(
    sheet: Sheet, levels: list[Column], well: str | None, every_well: bool
) -> dict[str | None, list[Column]]:
    observed = sheet.setting.observed
    if not every_well:
        own = [c for c in levels if c.well == well or "level_column" in sheet.options]
        own = own or [column for column in levels if column.well not in observed]
        if not own:
            raise InputError(
                f"The levels, {names_of(levels)}, are headed as other wells' than {well}. Send the "
                "right file, or name the column to read with `level_column`.",
                "level_column",
            )
        return {well: own}
    found: dict[str | None, list[Column]] = {}
    for column in levels:
        if column.well in observed:
            found.setdefault(column.well, []).append(column)
    if not found and len(observed) == 1:
        return {observed[0]: levels}
    if not found:
        raise InputError(
            f"The sheet does not say whose its levels are. Head each column of levels with one of "
            f"{quoted(observed)}, or name a column that holds these with `well_column`.",
            "well_column",
        )
    like_wells = [c for c in sheet.with_role(None, "well") if any(map(str.isdigit, c.heading))]
    strangers = [column for column in levels + like_wells if column.well not in observed]
    pass_over(sheet, [column.name for column in strangers], "among its headings")
    return found


def pass_over(sheet: Sheet, strangers: list[str], where: str) -> None:
    if strangers and not sheet.options.get("skip_other_wells"):
        raise InputError(
            f"The sheet has {quoted(strangers)} {where}, and the test observes only "
            f"{quoted(sheet.setting.observed)}. Use these ids, add the wells to the test's "
            "`observed`, or give `skip_other_wells=true`.",
            "skip_other_wells",
        )
    if strangers:
        sheet.account.warn("other_wells", f"The readings of {quoted(strangers)} were left out.")
