"""Recognising a file by its content, and opening it as a table."""

import re
from collections.abc import Iterator

import numpy as np

from aforo.errors import InputError
from aforo.readers import loggers, markup, splitting, workbook
from aforo.readers.account import Account, quoted
from aforo.readers.batches import batches_of_rows, batches_of_text
from aforo.readers.cells import tidy
from aforo.readers.companions import join_companions
from aforo.readers.decoding import check_size, decode
from aforo.readers.setting import Setting
from aforo.readers.splitting import Row
from aforo.readers.table import Header, Table, find_header, head_of, read_table
from aforo.types import Json

_Found = tuple[list[Row], Header, Iterator[Row]]  # a sheet's head, its header, and its other rows


def open_table(
    data: bytes,
    options: Json,
    account: Account,
    setting: Setting | None = None,
    well: str | None = None,
) -> Table:
    """The table of readings in `data`. Of several sheets, one named as `well` is the one."""
    check_size(data)
    if workbook.is_workbook(data):
        account.record(format="xlsx")
        table = _from_workbook(data, options, account, setting or Setting(), well)
    else:
        table = _from_text(data, options, account)
    table.logger = table.logger or loggers.find_make(table)
    join_companions(table, options)
    account.record(logger=table.logger, separator=table.separator, heading_line=table.heading_line)
    return table


def well_sheets(data: bytes, options: Json, setting: Setting) -> dict[str, str | None]:
    """Each sheet of readings and its well, in a workbook whose sheets are named for wells."""
    if not workbook.is_workbook(data) or "sheet" in options:
        return {}
    wells = {name: setting.well_in(name)[0] for name in _tables_by_sheet(data, options)}
    named = [well for well in wells.values() if well]
    if len(set(named)) < len(named):
        raise InputError(
            f"Of the sheets {quoted(wells)}, two are named for one well. Choose one with `sheet`.",
            "sheet",
        )
    return wells if len(named) > 1 or any(map(setting.well_called, wells)) else {}


def _tables_by_sheet(data: bytes, options: Json) -> dict[str, _Found]:
    found = {}
    for name, read in workbook.open_sheets(data, options.get("sheet")).items():
        rows = workbook.as_text(read())
        head = head_of(rows)
        if header := find_header(head):
            found[name] = head, header, rows
    return found


def _from_workbook(
    data: bytes, options: Json, account: Account, setting: Setting, well: str | None
) -> Table:
    found = _tables_by_sheet(data, options)
    names = (
        [name for name in found if well and setting.well_in(name)[0] == well]
        or [name for name, (_, header, _) in found.items() if header.has_level]
        or list(found)
    )
    if not names:
        return read_table([], None, [])
    owner = setting.well_called(names[0])
    if len(names) > 1 or ("sheet" not in options and well and owner not in (None, well)):
        raise InputError(
            f"Readings are in the sheets {quoted(names)}. Choose the one to read with `sheet`.",
            "sheet",
        )
    account.record(sheet=names[0])
    head, header, rows = found[names[0]]
    return read_table(head, header, batches_of_rows(rows))


def _from_text(data: bytes, options: Json, account: Account) -> Table:
    file = decode(data, options.get("encoding"))
    opening = file.opening()
    separator = splitter = None
    if opening.startswith("<") and re.search(r"(?i)<(html|table)\b", opening):
        form, rows = "html", markup.html_rows(file)
    elif opening.startswith(("<?xml", "<Body_xle", "<!")):
        form, rows = "xle", markup.xle_rows(file)
    else:
        separator = splitting.find_separator(file)
        splitter = splitting.splitter_for(file, separator)
        form, rows = "text", splitter.rows(file.lines())
    if loggers.CHANNEL_FILE in tidy(opening[:200]):
        rows = loggers.with_channel_headings(rows)
    account.record(format=form, encoding=file.encoding.removesuffix("-sig"))
    head = head_of(rows)
    header = find_header(head)
    rest = batches_of_rows(rows)
    if splitter and header and (following := next(rows, None)):
        rest = batches_of_text(file, splitter, following[0])
    table = read_table(head, header, rest)
    table.separator, table.logger = separator, "solinst" if form == "xle" else None
    if header and header.headings and separator:
        _refuse_shifted_cells(table, len(header.headings))
    return table


def _refuse_shifted_cells(table: Table, headings: int) -> None:
    """Numbers beyond the last heading mean that the headings are not over their own columns."""
    for column in table.columns[headings:]:
        if column.cells.content != "number":
            continue
        is_bare = ~np.isnan(column.numbers.values)
        for with_unit in column.numbers.units.values():
            is_bare[with_unit] = False
        rows = np.flatnonzero(is_bare)
        if rows.size > (0 if table.separator == "comma" else is_bare.size / 2):
            cause = (
                "If commas mark the decimals too, save the file with semicolons between columns."
                if table.separator == "comma"
                else "Give each column one heading."
            )
            raise InputError(
                f"Line {table.lines[rows[0]]} has more numbers than there are headings. {cause}",
                "file",
            )
