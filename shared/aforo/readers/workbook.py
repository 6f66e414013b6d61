"""The sheets of an xlsx workbook, as rows of text."""

import io
import re
import zipfile
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from datetime import date, datetime, time, timedelta
from functools import partial
from typing import Any

from aforo.errors import InputError, TooLargeError
from aforo.readers.account import quoted
from aforo.readers.decoding import too_many_cells, too_many_rows
from aforo.readers.limits import MAX_CELLS, MAX_ROWS, MAX_SHEETS, MAX_UNPACKED_BYTES
from aforo.readers.markup import refuse_entities
from aforo.readers.splitting import Row

TypedRow = tuple[int, Sequence[Any]]

_LIKE_THOUSANDS = re.compile(r"-?\d{1,3}\.\d{3}")


def is_workbook(data: bytes) -> bool:
    return data.startswith(b"PK\x03\x04")


@contextmanager
def _damage_refused() -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except Exception as error:  # openpyxl lets out whatever its parsers raise
        raise InputError(
            "The file is a zip archive, but not a sound xlsx workbook. Save it again as xlsx or "
            "as CSV.",
            "file",
        ) from error


def _check_archive(data: bytes) -> None:
    # zipfile never unpacks more than a member's stated size, so these sizes can be trusted.
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        members = archive.infolist()
        if sum(member.file_size for member in members) > MAX_UNPACKED_BYTES:
            raise TooLargeError(
                f"The workbook unpacks to more than {MAX_UNPACKED_BYTES // 2**20} MiB. "
                "Save its sheet as CSV.",
                "file",
            )
        if len(members) > 20 * MAX_SHEETS:
            raise _too_many_sheets()
        for member in members:
            if member.filename.endswith((".xml", ".rels")):
                with archive.open(member) as part:
                    refuse_entities(part.read(4096).decode("latin-1").replace("\x00", ""))


def _too_many_sheets() -> TooLargeError:
    return TooLargeError(
        f"The workbook has more than {MAX_SHEETS} sheets. Send only the one to read.", "file"
    )


def open_sheets(data: bytes, name: str | None) -> dict[str, Callable[[], Iterator[TypedRow]]]:
    """A way to read each visible sheet, or only the one with this `name`."""
    import openpyxl

    with _damage_refused():
        _check_archive(data)
        book = openpyxl.load_workbook(
            io.BytesIO(data), read_only=True, data_only=True, keep_links=False
        )
    if len(book.worksheets) > MAX_SHEETS:
        raise _too_many_sheets()
    if name is None:
        sheets = [sheet for sheet in book.worksheets if sheet.sheet_state == "visible"]
    else:
        wanted = name.strip().casefold()
        sheets = [sheet for sheet in book.worksheets if sheet.title.strip().casefold() == wanted]
    if not sheets:
        raise InputError(
            f"The workbook has no such sheet. Set `sheet` to one of {quoted(book.sheetnames)}.",
            "sheet",
        )
    return {sheet.title: partial(_rows, sheet) for sheet in sheets}


def _rows(sheet: Any) -> Iterator[TypedRow]:
    sheet.reset_dimensions()  # some programs state a wrong size, which would hide rows
    cells = 0
    with _damage_refused():
        for number, values in enumerate(sheet.iter_rows(values_only=True), start=1):
            if number > MAX_ROWS:
                raise too_many_rows()
            if (cells := cells + len(values)) > MAX_CELLS:
                raise too_many_cells()
            if values:
                yield number, values


def as_text(rows: Iterator[TypedRow]) -> Iterator[Row]:
    return ((number, list(map(cell_text, values))) for number, values in rows)


def cell_text(value: Any) -> str:
    if value is None or isinstance(value, str):
        return value or ""
    if isinstance(value, float):
        text = repr(value).removesuffix(".0")
        # One more digit keeps a true number from being taken for thousands among typed text.
        return f"{text}0" if _LIKE_THOUSANDS.fullmatch(text) else text
    if isinstance(value, datetime) and value.year <= 1900:  # hours past 24, shown as a clock
        value = value - datetime(1899, 12, 31)
    if isinstance(value, timedelta):
        minutes, seconds = divmod(round(abs(value).total_seconds(), 3), 60)
        sign = "-" if value < timedelta(0) else ""
        return f"{sign}{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:06.3f}"
    return value.isoformat() if isinstance(value, date | time) else str(value)
