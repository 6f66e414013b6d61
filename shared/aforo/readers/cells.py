"""A column's cells, grouped by shape so that a million of them parse as fast as a few.

A cell's shape is its text with every digit turned into 9. A column has few shapes, however long it
is. A pattern is matched once against each, and NumPy then reads the digits of all its cells.
"""

import re
import unicodedata
from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from aforo.errors import TooLargeError
from aforo.readers.limits import MAX_SHAPES

Indices = NDArray[np.intp]
Mask = NDArray[np.bool_]
Texts = NDArray[Any]

TEXT = np.dtypes.StringDType()
CHUNK = 50_000
_LONGEST_VALUE = 48
_NINES = str.maketrans("012345678", "9" * 9)
_PLAIN_SIGNS = str.maketrans("−–’′´", "--'''", "\ufeff\u200b\u200e\u200f")

_NAME = r"[^\W\d_]"
NUMBER = re.compile(
    r"(?P<number>[-+]? ?(?P<digits>9(?:[9.,' ]*[9.,])??|[.,]9+)(?:[eE][-+]?9{1,3})?)"
    rf"(?: ?(?P<unit>{_NAME}[\w/.]{{0,11}}))?"
)
_DATE = (
    rf"(?:{_NAME}{{3,9}}\.?,? )??(?:"
    r"(?P<a>9999|99?)(?P<mark>[-/.])(?P<b>99?)[-/.](?P<c>9999|99?)"
    rf"|(?P<day>99?)(?:[-/. ]| de )?(?P<month>{_NAME}{{3,10}})\.?"
    r"(?:[-/ ]|, | de )?(?P<year>9999|99)"
    rf"|(?P<month_first>{_NAME}{{3,10}})\.? (?P<then_day>99?),? (?P<then_year>9999))"
)
_CLOCK = (
    r"(?P<hour>9{1,5})[:h](?P<minute>99?)(?:(?::|min|m)(?P<second>99?))?"
    r"(?:[.,](?P<fraction>9{1,9}))?(?:s|min| ?h(?:rs?|s)?\.?)?(?: ?(?P<half>[ap])\.? ?m\.?)?"
    r"(?: ?(?P<utc>Z|UTC|GMT)?"
    r"(?: ?(?P<sign>[-+])(?P<zone_hours>99?)(?::?(?P<zone_minutes>99))?)?)"
)
DATE = re.compile(_DATE, re.IGNORECASE)
CLOCK = re.compile(rf"(?P<negative>-)?{_CLOCK}", re.IGNORECASE)
STAMP = re.compile(rf"{_DATE}(?:T|_|,? | - ){_CLOCK}", re.IGNORECASE)
_CONTENTS = {"stamp": STAMP, "date": DATE, "clock": CLOCK, "number": NUMBER}


def tidy(text: str) -> str:
    """With plain digits, signs and spaces.

    >>> tidy(" −１２,5\\N{NO-BREAK SPACE}m ")
    '-12,5 m'
    """
    return " ".join(unicodedata.normalize("NFKC", text.translate(_PLAIN_SIGNS)).split())


def content(cell: str) -> str | None:
    """What a tidy cell holds: a stamp (date and time), a date, a clock time, a number, or none."""
    if len(cell) > _LONGEST_VALUE or "9" not in (shape := cell.translate(_NINES)):
        return None
    return next((name for name, form in _CONTENTS.items() if form.fullmatch(shape)), None)


def as_texts(cells: Sequence[str]) -> Texts:
    whole = "".join(cells)
    if whole.isascii() and whole.isprintable() and "  " not in whole:
        return np.strings.strip(np.array(cells, dtype=TEXT))
    return np.array([" ".join(c.split()) if c.isascii() else tidy(c) for c in cells], dtype=TEXT)


class Cells:
    def __init__(self, texts: Texts) -> None:
        self.texts = texts

    def __len__(self) -> int:
        return self.texts.size

    @cached_property
    def filled(self) -> Mask:
        return self.texts != ""

    @cached_property
    def sample(self) -> list[str]:
        """Some of the cells that hold anything, from first to last."""
        rows = np.flatnonzero(self.filled)
        return self.texts[rows[:: rows.size // 100 + 1]].tolist()

    @cached_property
    def content(self) -> str | None:
        """The commonest `content` of the cells, if any has one."""
        found = [kind for kind in map(content, self.sample) if kind]
        return max(_CONTENTS, key=found.count) if found else None

    @cached_property
    def _shapes(self) -> tuple[list[str], NDArray[np.int32]]:
        known: dict[str, int] = {}
        codes = np.empty(len(self), dtype=np.int32)
        for start in range(0, len(self), CHUNK):
            texts = self.texts[start : start + CHUNK].tolist()
            shapes = "\n".join(texts).translate(_NINES).split("\n")
            for shape in dict.fromkeys(shapes):
                known.setdefault(shape, len(known))
            codes[start : start + CHUNK] = list(map(known.__getitem__, shapes))
        return list(known), codes

    def matching(self, form: re.Pattern[str]) -> Iterator[tuple[re.Match[str], Indices]]:
        """Each shape that has this form, with rows that have the shape, a chunk at a time."""
        shapes, codes = self._shapes
        found = [
            (code, match)
            for code, shape in enumerate(shapes)
            if len(shape) <= _LONGEST_VALUE and (match := form.fullmatch(shape))
        ]
        if len(found) > MAX_SHAPES:
            raise TooLargeError(
                f"A column's values are written in more than {MAX_SHAPES:,} ways. Put remarks in "
                "a column of their own.",
                "file",
            )
        if not found:
            return
        rows = np.argsort(codes, kind="stable")
        bounds = np.concatenate([[0], np.cumsum(np.bincount(codes))])
        for code, match in found:
            for start in range(bounds[code], bounds[code + 1], CHUNK):
                yield match, rows[start : min(start + CHUNK, bounds[code + 1])]


def fill_down(present: Mask) -> Indices:
    """For each row, the nearest row at or above it that is `present`, or else the first."""
    return np.maximum.accumulate(np.where(present, np.arange(present.size), 0))
