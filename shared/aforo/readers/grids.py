"""Many lines cut into columns at once, where they are plain ASCII and each has as many cells."""

import re

import numpy as np
from numpy.typing import NDArray

from aforo.readers.cells import TEXT, Indices, Texts

_Bytes = NDArray[np.uint8]
_WIDEST = 100
_NOT_OF_A_VALUE = re.compile(r"[^-+0-9.,:/ \t\n]")


def separated(text: str, separator: str) -> list[Texts] | None:
    """`text` is whole lines. None says that they must be read one by one."""
    if not text.isascii():
        return None
    letters = np.frombuffer(text.encode(), dtype=np.uint8)
    is_end = (letters == ord(separator)) | (letters == ord("\n"))
    if ((letters < ord(" ")) & ~is_end).any():
        return None
    ends = np.flatnonzero(is_end)
    starts = np.concatenate([[0], ends[:-1] + 1])
    if quotes := text.count('"'):
        # They may go if each pair stands around one whole cell, with no separator in it.
        is_quoted = (letters[starts] == ord('"')) & (letters[ends - 1] == ord('"'))
        is_quoted &= ends - starts >= 2
        if 2 * is_quoted.sum() != quotes:
            return None
        starts, ends = starts + is_quoted, ends - is_quoted
    return _columns(letters, starts, ends)


def aligned(text: str, width: int) -> list[Texts] | None:
    if _NOT_OF_A_VALUE.search(text):
        return None
    letters = np.frombuffer(text.encode(), dtype=np.uint8)
    borders = np.flatnonzero(np.diff(letters > ord(" "), prepend=False))
    columns = _columns(letters, borders[::2], borders[1::2])
    return columns if columns and len(columns) == width else None


def _columns(letters: _Bytes, starts: Indices, ends: Indices) -> list[Texts] | None:
    line_ends = np.flatnonzero(letters == ord("\n"))
    counts = np.diff(np.searchsorted(starts, line_ends, side="right"), prepend=0)
    width, sizes = int(counts[0]), ends - starts
    if not width or (counts != width).any() or sizes.max() > _WIDEST:
        return None
    columns = []
    for at in range(width):
        places = np.arange(max(sizes[at::width].max(), 1))
        cells = letters.take(starts[at::width, None] + places, mode="clip")
        cells[places >= sizes[at::width, None]] = 0
        texts = np.strings.strip(cells.view(f"S{places.size}").ravel())
        if (np.strings.find(texts, b"  ") >= 0).any():
            return None
        columns.append(texts.astype(TEXT))
    return columns
