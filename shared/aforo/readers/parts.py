"""A sheet cut into its wells' readings, be it wide, long, or two tables side by side."""

from dataclasses import dataclass

import numpy as np

from aforo.errors import InputError
from aforo.readers.cells import Indices
from aforo.readers.columns import label_columns, level_columns, one_level, times_beside
from aforo.readers.headings import LEVEL, plain
from aforo.readers.levels import Levels, read_levels
from aforo.readers.owners import columns_by_well, rows_by_well, well_column
from aforo.readers.sheet import Sheet, names_of
from aforo.readers.stacks import footer_start, refuse_other_headings, unfold, wells_by_title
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
    unfold(sheet.table)
    label_columns(sheet)
    times = time_columns(sheet)
    levels = level_columns(sheet, times)
    names = well_column(sheet) or wells_by_title(sheet, times[0], levels[0])
    known: dict[Column, Times] = {}
    if names:
        sheet.account.record(well_column=names.name)
        rows_of = rows_by_well(sheet, names, times, levels, well, every_well)
        return _parts(sheet, times, levels, rows_of, known)
    whole = np.arange(sheet.table.lines.size)
    parts: dict[str | None, list[Part]] = {}
    for owner, own in columns_by_well(sheet, levels, well, every_well).items():
        parts |= _parts(sheet, times, own, {owner: whole}, known)
    return parts


def _stages(
    sheet: Sheet, times: list[Column], levels: list[Column]
) -> list[tuple[list[Column], list[Column]]]:
    """The time and level columns of the test and, if it has columns of its own, of its recovery."""
    tables: dict[tuple[Column, ...], list[Column]] = {}
    for column in levels:
        tables.setdefault(tuple(times_beside(sheet, column, times)), []).append(column)
    stages = [(list(own_times), own) for own_times, own in tables.items()]
    if len(stages) == 1:
        # "Recovery (m)" alone is the rise since the stop, and no level.
        after = [
            column
            for column in levels
            if mentions_recovery([column.heading])
            and (column.meaning.kind or LEVEL.search(plain(column.heading)))
        ]
        during = [column for column in levels if not mentions_recovery([column.heading])]
        return [(stages[0][0], during), (stages[0][0], after)] if during and after else stages
    later_times, later = stages[-1]
    texts = [text for column in later_times + later for text in (column.heading, column.group)]
    is_recovery = mentions_recovery(texts) or any(c.meaning.kind == "stop" for c in later_times)
    if len(stages) > 2 or not is_recovery:
        raise InputError(
            f"Several tables stand side by side, with the levels {names_of(levels)}. Choose one "
            "with `level_column`, or head each with its well's id.",
            "level_column",
        )
    # A recovery that has only depths needs the pumping's, where the level at rest is.
    (first_times, first), kinds = stages[0], {column.meaning.kind for column in later}
    alike = [] if "drawdown" in kinds else [c for c in first if c.meaning.kind in kinds]
    return [(first_times, alike or first), stages[1]]


def _parts(
    sheet: Sheet,
    times: list[Column],
    levels: list[Column],
    rows_of: dict[str | None, Indices],
    known: dict[Column, Times],
) -> dict[str | None, list[Part]]:
    """`known` keeps the times that a wide sheet's wells share, by their first column."""
    parts: dict[str | None, list[Part]] = {owner: [] for owner in rows_of}
    stages = _stages(sheet, times, levels)
    # Among several wells' or stages' columns, an empty cell is no missing reading.
    is_shared = len(stages) > 1 or len({c.well for c in sheet.with_role("level")}) > 1
    for position, (own_times, own) in enumerate(stages):
        if own_times[0] not in known:
            known[own_times[0]] = read_times(sheet, own_times)
        all_times, branch = known[own_times[0]], sheet.branch()
        column = one_level(branch, own, all_times.known)
        values = read_levels(branch, column)
        branch.account.record(level_column=column.name, level_unit=values.unit)
        refuse_other_headings(sheet, own_times, column)
        timed = all_times.known
        timed[footer_start(sheet, own_times[0], column) or timed.size :] = False
        telling = [column] if is_shared else sheet.table.columns
        has_text = np.logical_or.reduce([each.cells.filled for each in telling])
        is_skipped = has_text & ~values.is_marked & (~timed | np.isnan(values.values))
        if len(stages) > 1:
            timed &= column.cells.filled
        for owner, rows in rows_of.items():
            sheet.account.warn_skipped(sheet.table.lines[rows[is_skipped[rows]]])
            sheet.account.warn_marked(sheet.table.lines[rows[values.is_marked[rows]]])
            kept = rows if timed.all() else rows[timed[rows]]
            which = slice(None) if kept.size == timed.size else kept  # a slice copies nothing
            own_levels = Levels(values.values[which], values.unit, values.is_marked[which])
            if not np.isnan(own_levels.values).all():
                taken = all_times.take(which)
                part = Part(branch.branch(), column, kept, taken, own_levels, position > 0)
                parts[owner].append(part)
    for owner in [owner for owner, found in parts.items() if not found]:
        raise InputError(
            f"No row{f' of {owner}' if owner else ''} has both a time under {names_of(times)} and "
            f"a level under {names_of(levels)}. Check the file, `time_column` and `level_column`.",
            "file",
        )
    return parts
