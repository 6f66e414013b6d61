"""A table's body, some rows at a time and turned into columns.

Most of a long file is a plain grid, which is cut a whole batch at once. Python's collector of
garbage would spend most of the time on a list for each of a million rows.
"""

import io
from collections.abc import Iterator, Sequence
from itertools import islice, zip_longest

import numpy as np

from aforo.errors import TooLargeError
from aforo.readers.cells import Indices, Texts
from aforo.readers.decoding import TextFile, lines_of
from aforo.readers.limits import MAX_COLUMNS, MAX_LINE
from aforo.readers.splitting import Row, Splitter

Batch = tuple[Indices, Sequence[Sequence[str] | Texts]]  # line numbers, and columns of cells

_CHARACTERS = 2**18
_ROWS = 250  # so few that they are gone before the collector looks


def within_limit(cells: list[str]) -> list[str]:
    if any(cells[MAX_COLUMNS:]):
        raise TooLargeError(
            f"The file has more than {MAX_COLUMNS:,} columns. Send one reading a row.", "file"
        )
    return cells[:MAX_COLUMNS]


def batches_of_rows(rows: Iterator[Row]) -> Iterator[Batch]:
    while some := list(islice(rows, _ROWS)):
        lines, cells = zip(*some, strict=True)
        if max(map(len, cells)) > MAX_COLUMNS:
            cells = tuple(map(within_limit, cells))
        yield np.array(lines, dtype=np.intp), list(zip_longest(*cells, fillvalue=""))
        del some, lines, cells


def batches_of_text(file: TextFile, splitter: Splitter, line: int) -> Iterator[Batch]:
    """From this line to the end."""
    stream = file.stream()
    for _ in range(line - 1):
        stream.readline()
    while text := stream.read(_CHARACTERS) + stream.readline(MAX_LINE):
        if text.count('"') % 2:  # a quoted cell goes on in the next lines
            for following in islice(stream, 100):
                text += following
                if following.count('"') % 2:
                    break
        count = text.count("\n")
        is_plain = text.endswith("\n") and count > 10 and "END OF DATA" not in text
        columns = splitter.grid(text) if is_plain else None
        if columns and len(columns) <= MAX_COLUMNS:
            yield np.arange(line, line + count), columns
        else:
            yield from batches_of_rows(splitter.rows(lines_of(io.StringIO(text)), line))
        line += count
