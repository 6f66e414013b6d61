"""Finding the table among a file's rows: its headings, what stands above them, and its columns."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from functools import cached_property
from itertools import chain, zip_longest

import numpy as np

from aforo.errors import InputError
from aforo.readers.batches import Batch, batches_of_rows, within_limit
from aforo.readers.cells import TEXT, Cells, Indices, Texts, as_texts, content, tidy
from aforo.readers.decoding import too_many_cells, too_many_rows
from aforo.readers.headings import Meaning, meaning, plain, unit_in
from aforo.readers.limits import HEAD_ROWS, MAX_CELLS, MAX_ROWS
from aforo.readers.numbers import Numbers, read_numbers
from aforo.readers.splitting import Row

_RULE = re.compile(r"[-=_:+*`~ ]*")
_LONGEST_HEADING = 300
_MOST_TABLES = 50
_CELLS_AT_ONCE = 200_000


@dataclass(eq=False)
class Column:
    number: int  # from 1
    heading: str
    group: str  # the nearest text at or left of it, in the row above the headings
    cells: Cells
    meaning: Meaning = field(default_factory=Meaning)
    well: str | None = None  # of the test, if the heading names one

    @property
    def name(self) -> str:
        return self.heading or f"column {self.number}"

    @cached_property
    def numbers(self) -> Numbers:
        return read_numbers(self.cells)


@dataclass
class Table:
    preamble: list[str]  # the rows above the headings, their cells set apart by tabs
    heading_line: int | None
    columns: list[Column]
    lines: Indices
    separator: str | None = None
    logger: str | None = None


@dataclass(frozen=True)
class Header:
    """Where a table starts, as positions in the list of the file's first rows."""

    top: int
    body: int
    headings: list[str]

    @property
    def has_level(self) -> bool:
        return any(meaning(heading).role in ("level", "barometer") for heading in self.headings)


def head_of(rows: Iterator[Row]) -> list[Row]:
    """The first rows that hold anything, tidied. `rows` goes on after them."""
    head: list[Row] = []
    cell_count = 0
    for line, cells in rows:
        if not _RULE.fullmatch("".join(cells).strip()):
            head.append((line, [tidy(cell) for cell in within_limit(cells)]))
            cell_count += len(cells)
        if len(head) == HEAD_ROWS or cell_count > _CELLS_AT_ONCE:
            break
    return head


def find_header(head: list[Row]) -> Header | None:
    """The headings of the first table of times and levels, or else of the likeliest table."""
    rows = [cells for _, cells in head]
    values = [{at for at, cell in enumerate(cells[:100]) if content(cell)} for cells in rows]
    found: list[tuple[Header, int]] = []  # each with its first row that has a time
    for top, cells in enumerate(rows):
        times = {
            at
            for at, cell in enumerate(cells[:100])
            if cell and at not in values[top] and meaning(cell).role == "time"
        }
        if not times or any(content(cells[at]) != "number" for at in values[top]):
            continue
        below = range(top + 1, min(top + 12, len(rows)))
        first = next((at for at in below if times & values[at]), None)
        if first is None or values[top] & values[first] & times:
            continue
        body = top + 1
        while body < min(first, top + 4) and not values[body] and _is_subheading(rows[body]):
            body += 1
        found.append((Header(top, body, _merged(rows[top:body])), first))
        if len(found) == _MOST_TABLES:
            break

    def merit(entry: tuple[Header, int]) -> tuple[int, ...]:
        header, first = entry
        end = min((other.top for other, _ in found if other.top > first), default=len(rows))
        count = min(3, sum(len(held) >= 2 for held in values[first:end]))
        is_named = not _is_units(rows[header.top])
        return count > 0, header.has_level, count, -first, is_named, header.top

    best = max(found, key=merit, default=None)
    if best and merit(best)[0]:
        return best[0]
    return _unnamed_header(rows, values) or (best[0] if best else None)


def _unnamed_header(rows: list[list[str]], values: list[set[int]]) -> Header | None:
    """For headings in unknown words, or none: the first run of rows of values starts the table."""
    for first, held in enumerate(values):
        if len(held) >= 2 and all(len(held & later) >= 2 for later in values[first : first + 3]):
            top = first
            if top and not values[top - 1] and sum(map(bool, rows[top - 1])) >= 2:
                top -= 2 if top > 1 and _is_units(rows[top - 1]) else 1
            return Header(top, first, _merged(rows[top:first]))
    return None


def _is_units(cells: list[str]) -> bool:
    return all(
        len(plain(cell).split()) <= 3
        and any(unit_in(plain(cell).partition(" ")[0], role) for role in ("time", "level"))
        for cell in cells
        if cell and not unit_in(cell, "rate")
    )


def _is_subheading(cells: list[str]) -> bool:
    return sum(map(bool, cells)) >= 2 or _is_units(cells)


def _merged(rows: list[list[str]]) -> list[str]:
    """One heading a column. A cell merged over several columns is written in the first alone."""
    headings, spanning = [], ""
    for top, *lower in zip_longest(*rows, fillvalue=""):
        role = meaning(" ".join(lower)).role
        is_spanned = any(lower) and (role is None or (role == "level" and _is_a_well(spanning)))
        spanning = top or (spanning if is_spanned else "")
        headings.append(" ".join(filter(None, [spanning, *lower]))[:_LONGEST_HEADING])
    return headings


def _is_a_well(text: str) -> bool:
    role = meaning(text).role
    return role == "well" or (role is None and any(map(str.isdigit, text)))


def read_table(head: list[Row], header: Header | None, rest: Iterable[Batch]) -> Table:
    """`rest` is what follows the `head`."""
    if header is None:
        raise InputError(
            "No table of readings was found. It needs a row of headings, such as "
            "time_min,drawdown_m, and rows with a time and a level under it.",
            "file",
        )
    body = chain(batches_of_rows(iter(head[header.body :])), rest)
    lines, texts = _joined(body, len(header.headings))
    above = head[header.top - 1][1] if header.top else []
    columns, group = [], ""
    for at, cells in enumerate(texts):
        group = (above[at][:_LONGEST_HEADING] if at < len(above) else "") or group
        heading = header.headings[at] if at < len(header.headings) else ""
        columns.append(Column(at + 1, heading, group, Cells(cells)))
    preamble = ["\t".join(filter(None, cells))[:1000] for _, cells in head[: header.top]]
    return Table(preamble, head[header.top][0] if header.headings else None, columns, lines)


def _joined(batches: Iterable[Batch], width: int) -> tuple[Indices, list[Texts]]:
    """Line numbers and whole columns."""
    line_chunks: list[Indices] = []
    chunks: list[list[Texts]] = []
    count = 0
    for lines, cells in batches:
        columns = list(map(as_texts, cells))
        while columns and not (columns[-1] != "").any():
            columns.pop()
        count, width = count + lines.size, max(width, len(columns))
        if count > MAX_ROWS:
            raise too_many_rows()
        if count * width > MAX_CELLS:
            raise too_many_cells()
        line_chunks.append(lines)
        chunks.append(columns)
    texts = []
    for _ in range(width):
        parts = [
            chunk.pop(0) if chunk else np.zeros(numbers.size, dtype=TEXT)
            for chunk, numbers in zip(chunks, line_chunks, strict=True)
        ]
        texts.append(np.concatenate(parts))
    return np.concatenate(line_chunks), texts
