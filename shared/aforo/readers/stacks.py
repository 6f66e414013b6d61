"""Tables under one another: a page's repeated headings, another well's, or a table of results.

A table that goes on beside itself, as on a printed form, is put under itself too.
"""

from dataclasses import replace

import numpy as np

from aforo.errors import InputError
from aforo.readers.cells import TEXT, Cells, Indices, content
from aforo.readers.headings import meaning, plain
from aforo.readers.sheet import Sheet
from aforo.readers.table import Column, Table

_MOST_HEADINGS = 2000
_LONGEST_FOOTER = 10  # rows
_LONGEST_TITLE = 4  # rows


def unfold(table: Table) -> None:
    """Join blocks of columns with the same headings, if each one's times follow the last's."""
    columns = [column for column in table.columns if column.heading]
    headings = [(column.group, column.heading) for column in columns]
    width = len(set(headings))
    if width == len(headings) or headings != headings[:width] * (len(headings) // width):
        return
    alike = [columns[at::width] for at in range(width)]
    for same in (same for same in alike if meaning(same[0].heading).role == "time"):
        times = np.concatenate([column.numbers.values for column in same])
        is_filled = all(column.cells.content == "number" for column in same)
        if is_filled and (np.diff(times[~np.isnan(times)]) > 0).all():
            table.lines = np.tile(table.lines, len(same))
            table.columns = [
                replace(own[0], cells=Cells(np.concatenate([c.cells.texts for c in own])))
                for own in alike
            ]
            return


def _rows_of_words(time: Column, level: Column) -> list[int]:
    has_words = time.cells.filled & level.cells.filled & np.isnan(level.numbers.values)
    rows = np.flatnonzero(has_words)[:_MOST_HEADINGS].tolist()
    return [row for row in rows if not content(time.cells.texts[row])]


def _is_heading(time: Column, row: int) -> bool:
    text = time.cells.texts[row]
    is_spelled_out = len(plain(text)) > 1 or text == time.heading[: len(text)]  # T is no time
    return meaning(text).role == "time" and is_spelled_out


def footer_start(sheet: Sheet, time: Column, level: Column) -> int | None:
    """The row at which a small table of something else begins, such as the rate and distance."""
    lines = sheet.table.lines
    for row in _rows_of_words(time, level):
        if not row or lines.size - row > _LONGEST_FOOTER:
            continue
        is_apart = lines[row] > lines[row - 1] + 1 or not level.cells.filled[row - 1]
        is_named = meaning(time.cells.texts[row]).role is not None
        is_units = _is_heading(time, row - 1) if time.cells.filled[row - 1] else False
        is_other_table = (is_apart or is_named) and not _is_heading(time, row) and not is_units
        if is_other_table and not _carries_on(time, level, row):
            return row
    return None


def _carries_on(time: Column, level: Column, row: int) -> bool:
    """Whether the rows under some words go on from those above, so that these are a remark."""
    readings = np.flatnonzero(~np.isnan(level.numbers.values) & time.cells.filled)
    above, below = (
        level.numbers.values[rows] for rows in np.split(readings, [readings.searchsorted(row)])
    )
    if not above.size or not below.size:
        return False
    is_near = abs(below[0] - above[-1]) <= 0.5 * np.ptp(above)
    is_headed = meaning(time.cells.texts[row]).unit or meaning(level.cells.texts[row]).unit
    return bool(below.size >= 3 or is_near) and not is_headed


def refuse_other_headings(sheet: Sheet, times: list[Column], level: Column) -> None:
    """Headings further down may repeat the first, as on a new page, but not change their sense."""
    for row in _rows_of_words(times[0], level):
        if not _is_heading(times[0], row) or np.isnan(level.numbers.values[row:]).all():
            continue
        for column in [*times, level]:
            first, now = column.meaning, meaning(column.cells.texts[row])
            is_other_kind = now.role == "level" and now.kind not in (None, first.kind)
            if is_other_kind or (first.unit and now.unit not in (None, first.unit)):
                raise InputError(
                    f"On line {sheet.table.lines[row]} another table begins, with "
                    f"{column.cells.texts[row][:60]!r} in place of {column.name!r}. Send each "
                    "table as a file of its own.",
                    "file",
                )


def wells_by_title(sheet: Sheet, time: Column, level: Column) -> Column | None:
    """A column of each row's well, where each well has a table under a title that names it."""
    table = sheet.table

    def named_in(texts: list[str]) -> str:
        wells = [sheet.setting.well_in(text)[0] for text in texts]
        return next((well for well in reversed(wells) if well in sheet.setting.observed), "")

    def words_of(rows: Indices) -> list[str]:
        titles = rows[np.isnan(level.numbers.values[rows])]
        return [column.cells.texts[row] for row in titles for column in table.columns[:20]]

    wells = {
        row: named_in(words_of(np.arange(max(row - _LONGEST_TITLE, 0), row + 1)))
        for row in _rows_of_words(time, level)
        if _is_heading(time, row)
    }
    first = level.well or named_in(table.preamble[-_LONGEST_TITLE:])
    if not set(wells.values()) - {"", first}:
        return None
    names = np.zeros(table.lines.size, dtype=TEXT)
    for row, well in {0: first or "an unnamed well", **wells}.items():
        names[row] = well
    return Column(0, "the tables' titles", "", Cells(names))
