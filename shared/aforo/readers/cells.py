"""A column's cells, grouped by shape so that a million of them parse as fast as a few.

A cell's shape is its text with every digit turned into 9. A column has few shapes, however long it
is. A pattern is matched once against each, and NumPy then reads the digits of all its cells.
"""

import re
import unicodedata
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from aforo.errors import TooLargeError
from aforo.readers.limits import MAX_SHAPES
from aforo.types import Floats

Indices = NDArray[np.intp]
Mask = NDArray[np.bool_]
Texts = NDArray[Any]
Letters = NDArray[np.unsignedinteger]  # code points, a row for each cell

TEXT = np.dtypes.StringDType()
_CHUNK = 50_000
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
    r"(?: ?(?P<sign>[-+])(?P<zone_hours>99?)(?::?(?P<zone_minutes>99))?)?"
    r"| \(?(?P<zone_name>(?-i:[A-Z]{2,3}[TZ]))\)?)"
)
DATE = re.compile(_DATE, re.IGNORECASE)
CLOCK = re.compile(
    rf"(?P<negative>-)?(?:(?P<days>9{{1,4}}) ?d(?:ays?)?,? )?{_CLOCK}", re.IGNORECASE
)
STAMP = re.compile(rf"{_DATE}(?:T|_|,? | - ){_CLOCK}", re.IGNORECASE)
_CONTENTS = {"stamp": STAMP, "date": DATE, "clock": CLOCK, "number": NUMBER}


def tidy(text: str) -> str:
    """With plain digits, signs and spaces.

    >>> tidy(" −１２,5\\N{NO-BREAK SPACE}m ")
    '-12,5 m'
    """
    whole = text.encode(errors="replace").decode()  # JSON can spell half a surrogate pair
    return " ".join(unicodedata.normalize("NFKC", whole.translate(_PLAIN_SIGNS)).split())


def content(cell: str) -> str | None:
    """What a tidy cell holds: a stamp (date and time), a date, a clock time, a number, or none."""
    if len(cell) > _LONGEST_VALUE or "9" not in (shape := cell.translate(_NINES)):
        return None
    return next((name for name, form in _CONTENTS.items() if form.fullmatch(shape)), None)


def as_texts(cells: Sequence[str] | Texts) -> Texts:
    if isinstance(cells, np.ndarray):
        return cells
    whole = "".join(cells)
    if whole.isascii() and whole.isprintable() and "  " not in whole:
        return np.strings.strip(np.array(cells, dtype=TEXT))
    return np.array([" ".join(c.split()) if c.isascii() else tidy(c) for c in cells], dtype=TEXT)


@dataclass(frozen=True)
class Alike:
    """Cells of one shape."""

    match: re.Match[str]  # of the shape
    rows: Indices
    letters: Letters

    def number(self, group: str) -> Floats:
        """The digits of a part of the shape, as a whole number; 0 if there is no such part."""
        number = np.zeros(self.rows.size)
        for at in range(*self.match.span(group)):
            if self.match.string[at] == "9":
                number = 10 * number + (self.letters[:, at] - ord("0"))
        return number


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

    def matching(self, *forms: re.Pattern[str]) -> Iterator[Alike]:
        """The cells that have one of these forms, by shape and a chunk at a time."""
        known: dict[str, re.Match[str] | None] = {}
        matched = 0
        for start in range(0, len(self), _CHUNK):
            letters = _letters(self.texts[start : start + _CHUNK])
            for shape, rows in _by_shape(letters):
                if shape not in known:
                    known[shape] = _first_match(shape, forms)
                    matched += known[shape] is not None
                if matched > MAX_SHAPES:
                    raise TooLargeError(
                        f"A column's values are written in more than {MAX_SHAPES:,} ways. Put "
                        "remarks in a column of their own.",
                        "file",
                    )
                if match := known[shape]:
                    yield Alike(match, start + rows, letters[rows])


def _first_match(shape: str, forms: tuple[re.Pattern[str], ...]) -> re.Match[str] | None:
    matches = (form.fullmatch(shape) for form in forms if len(shape) <= _LONGEST_VALUE)
    return next(filter(None, matches), None)


def _letters(texts: Texts) -> Letters:
    width = int(np.clip(np.strings.str_len(texts).max(), 1, _LONGEST_VALUE + 1))
    try:
        return texts.astype(f"S{width}").view(np.uint8).reshape(-1, width)
    except UnicodeEncodeError:
        return texts.astype(f"U{width}").view(np.uint32).reshape(-1, width)


def _by_shape(letters: Letters) -> Iterator[tuple[str, Indices]]:
    is_digit = (letters >= ord("0")) & (letters <= ord("9"))
    nines = np.where(is_digit, letters.dtype.type(ord("9")), letters)
    shapes = nines.view(f"{'S' if letters.itemsize == 1 else 'U'}{letters.shape[1]}").ravel()
    firsts = np.flatnonzero(np.concatenate([[True], shapes[1:] != shapes[:-1]]))  # of each run
    distinct, codes = np.unique(shapes[firsts], return_inverse=True)
    codes = np.repeat(codes, np.diff(firsts, append=shapes.size))
    rows, ends = np.argsort(codes, kind="stable"), np.cumsum(np.bincount(codes)).tolist()
    for shape, start, end in zip(distinct.astype(str).tolist(), [0, *ends], ends, strict=False):
        if "9" in shape:
            yield shape, rows[start:end]


def fill_down(present: Mask) -> Indices:
    """For each row, the nearest row at or above it that is `present`, or else the first."""
    return np.maximum.accumulate(np.where(present, np.arange(present.size), 0))
