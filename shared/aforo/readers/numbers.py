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

    def with_mark(self, mark: str) -> Floats:
        values = self.certain.copy()
        for match, rows in Cells(self.cells.texts[self.doubtful]).matching(NUMBER):
            values[self.doubtful[rows]] = _convert(self.cells, self.doubtful[rows], match, mark)
        return values

    def in_unit(self, mark: str, size_of: Callable[[str], float | None]) -> Floats:
        """The values, each times the size of the unit typed after it. An unknown one makes NaN."""
        values = self.with_mark(mark)
        for unit, rows in self.units.items():
            values[rows] *= size_of(unit) or np.nan
        return values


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
