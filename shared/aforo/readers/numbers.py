"""Numbers as people write them: 1234.5, 1234,5, 1.234,5, 1 234,5 or 12 cm."""

import re
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from aforo.readers.cells import NUMBER, TEXT, Cells, Indices
from aforo.types import Floats

_FORMS = {
    "point": re.compile(r"(9*|9{1,3}([, ']999)+)(\.9*)?"),
    "comma": re.compile(r"(9*|9{1,3}([. ']999)+)(,9*)?"),
}
_REPLACED = {"point": {",": ""}, "comma": {".": "", ",": "."}}


@dataclass(frozen=True)
class Numbers:
    """A column read as far as it can be without knowing its decimal mark."""

    cells: Cells
    certain: Floats  # NaN where a cell is no number, or is in doubt
    marks: frozenset[str]  # the decimal marks that some cell proves
    doubtful: Indices  # cells such as 1,234
    units: dict[str, Indices]  # the cells that each text follows, as in 12 cm

    def with_mark(self, rows: Indices, mark: str) -> Floats:
        """The values of these doubtful rows, if `mark` is the decimal mark."""
        values = np.empty(rows.size)
        for match, some in Cells(self.cells.texts[rows]).matching(NUMBER):
            values[some] = _convert(self.cells, rows[some], match, mark)
        return values

    def sized(
        self, values: Floats, size: float | None, size_of: Callable[[str], float | None]
    ) -> Floats | None:
        """`values` times the size of the unit typed after each, or else times `size`.

        An unknown unit makes NaN. The answer is None if a value needs `size` and there is none.
        """
        sizes = np.full(values.size, size or 0, dtype=float)
        for unit, rows in self.units.items():
            sizes[rows] = size_of(unit if "/" in unit else unit.lower().rstrip(".")) or np.nan
        sized = values * sizes
        is_bare = (sizes == 0) & (np.abs(values) > 0)
        return None if is_bare.any() else sized


def read_numbers(cells: Cells) -> Numbers:
    values = np.full(len(cells), np.nan)
    proven: set[str] = set()
    doubtful = [np.empty(0, dtype=np.intp)]
    units: dict[str, list[Indices]] = {}
    for match, rows in cells.matching(NUMBER):
        digits = match["digits"]
        marks = [mark for mark, form in _FORMS.items() if form.fullmatch(digits)]
        if not marks:
            continue
        if match["unit"]:
            units.setdefault(cells.texts[rows[0]][match.start("unit") :], []).append(rows)
        is_whole = not {".", ","} & set(digits)
        if len(marks) == 2 and not is_whole:
            # No number of thousands starts with a zero, or has an exponent.
            plain = np.strings.startswith(np.strings.lstrip(cells.texts[rows], "+- "), "0")
            plain |= match.end("digits") < match.end("number")
            doubtful.append(rows[~plain])
            rows, marks = rows[plain], ["point" if "." in digits else "comma"]
        if rows.size:
            values[rows] = _convert(cells, rows, match, marks[0])
            proven.update([] if is_whole else marks)
    values[~(np.abs(values) < 1e30)] = np.nan
    by_unit = {unit: np.concatenate(rows) for unit, rows in units.items()}
    return Numbers(cells, values, frozenset(proven), np.sort(np.concatenate(doubtful)), by_unit)


def _convert(cells: Cells, rows: Indices, match: re.Match[str], mark: str) -> Floats:
    texts = cells.texts[rows]
    if match["unit"]:
        texts = texts.astype(f"U{match.end('number')}").astype(TEXT)
    for old, new in ({" ": "", "'": ""} | _REPLACED[mark]).items():
        if old in match["number"]:
            texts = np.strings.replace(texts, old, new)
    with np.errstate(over="ignore"):
        return texts.astype(float)
