"""A sheet cut into its wells' readings, be it wide, long, or two tables side by side."""

from dataclasses import dataclass

import numpy as np

from aforo.errors import InputError
from aforo.readers.account import line_list, quoted
from aforo.readers.cells import Indices, Mask, fill_down
from aforo.readers.columns import label_columns, level_columns, one_level, times_beside
from aforo.readers.headings import meaning
from aforo.readers.levels import Levels, read_levels
from aforo.readers.limits import MAX_SHEET_WELLS
from aforo.readers.sheet import Sheet, names_of
from aforo.readers.table import Column
from aforo.readers.times import Times, read_times, time_columns
from aforo.readers.titles import mentions_recovery


@dataclass(frozen=True)
class Part:
    """One well's rows that have a time, in the file's order. Some may lack a level."""

    sheet: Sheet
    column: Column
    rows: Indices
    times: Times
    levels: Levels
    is_recovery: bool = False  # a table of its own, beside that of the pumping

    @property
    def lines(self) -> Indices:
        return self.sheet.table.lines[self.rows]


def read_parts(sheet: Sheet, well: str | None, every_well: bool) -> dict[str | None, list[Part]]:
    """The parts of `well`, or of `every_well` of the test. With neither, whatever the sheet has."""
    label_columns(sheet)
    times = time_columns(sheet)
    levels = level_columns(sheet, times)
    if (names := _well_column(sheet)) is not None:
        rows = _rows_by_well(sheet, names, levels, well, every_well)
        sheet.account.record(well_column=names.name)
        return _parts(sheet, times, levels, rows)
    whole = np.arange(sheet.table.lines.size)
    parts: dict[str | None, list[Part]] = {}
    known: dict[Column, Times] = {}
    for owner, own in _columns_by_well(sheet, levels, well, every_well).items():
        parts |= _parts(sheet, times, own, {owner: whole}, known)
    return parts


def _well_column(sheet: Sheet) -> Column | None:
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


def _rows_by_well(
    sheet: Sheet, names: Column, levels: list[Column], well: str | None, every_well: bool
) -> dict[str | None, Indices]:
    """A well that is named once holds for the rows below it."""
    has_level = np.logical_or.reduce([~np.isnan(c.numbers.values) for c in levels])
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
            _warn_skipped(sheet, sheet.table.lines[rows[names.cells.filled[rows]]])
    rows_of = {name: np.sort(np.concatenate(pieces)) for name, pieces in found.items()}
    if every_well:
        strangers = [name for name in rows_of if name not in sheet.setting.observed]
        _pass_over(sheet, strangers, f"under {names.name!r}")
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


def _columns_by_well(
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
    _pass_over(sheet, [column.name for column in strangers], "among its headings")
    return found


def _pass_over(sheet: Sheet, strangers: list[str], where: str) -> None:
    if strangers and not sheet.options.get("skip_other_wells"):
        raise InputError(
            f"The sheet has {quoted(strangers)} {where}, and the test observes only "
            f"{quoted(sheet.setting.observed)}. Use these ids, add the wells to the test's "
            "`observed`, or give `skip_other_wells=true`.",
            "skip_other_wells",
        )
    if strangers:
        sheet.account.warn("other_wells", f"The readings of {quoted(strangers)} were left out.")


def _parts(
    sheet: Sheet,
    times: list[Column],
    levels: list[Column],
    rows_of: dict[str | None, Indices],
    known: dict[Column, Times] | None = None,
) -> dict[str | None, list[Part]]:
    """`known` keeps the times that a wide sheet's wells share, by their first column."""
    known = {} if known is None else known
    tables: dict[tuple[Column, ...], list[Column]] = {}
    for column in levels:
        tables.setdefault(tuple(times_beside(sheet, column, times)), []).append(column)
    recoveries = [
        mentions_recovery([text for c in (*own_times, *own) for text in (c.heading, c.group)])
        or any(column.meaning.kind == "stop" for column in own_times)
        for own_times, own in tables.items()
    ]
    if len(tables) > 1 and recoveries[1:] != [True]:
        raise InputError(
            f"Several tables stand side by side, with the levels {names_of(levels)}. Choose one "
            "with `level_column`, or head each with its well's id.",
            "level_column",
        )
    parts: dict[str | None, list[Part]] = {owner: [] for owner in rows_of}
    for position, (own_times, own) in enumerate(tables.items()):
        if own_times[0] not in known:
            known[own_times[0]] = read_times(sheet, list(own_times))
        table_times, branch = known[own_times[0]], sheet.branch()
        column = one_level(branch, own)
        values = read_levels(branch, column)
        branch.account.record(level_column=column.name, level_unit=values.unit)
        _refuse_second_heading(sheet, [*own_times, column], table_times.known)
        # In a wide sheet, a well that was not read at some time has an empty cell there.
        is_shared = len({other.well for other in sheet.with_role("level")}) > 1
        has_text = column.cells.filled.copy()
        for other in [] if is_shared else own_times if len(tables) > 1 else sheet.table.columns:
            has_text |= other.cells.filled
        timed = table_times.known
        is_skipped = has_text & ~values.is_marked & (~timed | np.isnan(values.values))
        for owner, rows in rows_of.items():
            _warn_skipped(sheet, sheet.table.lines[rows[is_skipped[rows]]])
            warn_marked(sheet, sheet.table.lines[rows[values.is_marked[rows]]])
            kept = rows[timed[rows]]
            own_levels = Levels(values.values[kept], values.unit, values.is_marked[kept])
            if not np.isnan(own_levels.values).all():
                taken = table_times.take(kept)
                part = Part(branch.branch(), column, kept, taken, own_levels, position > 0)
                parts[owner].append(part)
    for owner, found in parts.items():
        if not found:
            raise InputError(
                f"No row{f' of {owner}' if owner else ''} has both a time under "
                f"{names_of(times)} and a level under {names_of(levels)}. Check the file, or "
                "`time_column` and `level_column`.",
                "file",
            )
    return parts


def _refuse_second_heading(sheet: Sheet, columns: list[Column], timed: Mask) -> None:
    """Headings further down may repeat the first, as on a new page, but not change their sense."""
    for row in np.flatnonzero(~timed & columns[0].cells.filled & columns[-1].cells.filled)[:1000]:
        said = [meaning(column.cells.texts[row]) for column in columns]
        if said[0].role != "time" or not timed[row:].any():
            continue
        for column, now in zip(columns, said, strict=True):
            first = column.meaning
            is_other_kind = now.role == "level" and now.kind not in (None, first.kind)
            if is_other_kind or (first.unit and now.unit not in (None, first.unit)):
                raise InputError(
                    f"On line {sheet.table.lines[row]} another table begins, with "
                    f"{column.cells.texts[row][:60]!r} in place of {column.name!r}. Send each "
                    "table as a file of its own.",
                    "file",
                )


def _warn_skipped(sheet: Sheet, lines: Indices) -> None:
    if lines.size:
        sheet.account.warn(
            "skipped_rows",
            f"Skipped {lines.size:,} row{'s' * (lines.size > 1)} without a readable time and "
            f"level: {line_list(lines)}.",
        )


def warn_marked(sheet: Sheet, lines: Indices) -> None:
    if lines.size:
        sheet.account.warn(
            "no_data",
            f"Skipped {lines.size:,} no-data mark{'s' * (lines.size > 1)}, such as -9999: "
            f"{line_list(lines)}.",
        )
