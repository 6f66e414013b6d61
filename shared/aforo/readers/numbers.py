"""Numbers as people write them: 1234.5, 1234,5, 1.234,5, 1 234,5 or 12 cm."""

import re
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from aforo.readers.cells import NUMBER, Alike, Cells, Indices
from aforo.types import Floats

_FORMS = {
    "point": re.compile(r"(9*|9{1,3}([, ']999)+)(\.9*)?"),
    "comma": re.compile(r"(9*|9{1,3}([. ']999)+)(,9*)?"),
}
_SIGNS = {"point": ".", "comma": ","}
_EXACT_DIGITS = 15  # up to here, whole digits over a power of ten round as the text would


@dataclass(frozen=True)
class Numbers:
    """A column read as far as it can be without knowing its decimal mark."""

    values: Floats  # NaN where a cell is no number. The mark of a doubtful one is taken as decimal.
    marks: frozenset[str]  # the decimal marks that some cell proves
    doubtful: dict[str, Indices]  # cells such as 1,234, by the mark that they have
    units: dict[str, Indices]  # the cells that each text follows, as in 12 cm

    def if_decimal_is(self, mark: str, written: str) -> Floats:
        """The values of the doubtful cells that have the mark `written`."""
        values = self.values[self.doubtful[written]]
        return values if mark == written else np.round(1000 * values)

    def sized(
        self, values: Floats, size: float | None, size_of: Callable[[str], float | None]
    ) -> Floats | None:
        """`values` times the size of the unit typed after each, or else times `size`.

        An unknown unit makes NaN. The answer is None if a value needs `size` and there is none.
        """
        if size and not self.units:
            return values * size
        sizes = np.full(values.size, size or 0, dtype=float)
        for unit, rows in self.units.items():
            sizes[rows] = size_of(unit if "/" in unit else unit.lower().rstrip(".")) or np.nan
        is_bare = (sizes == 0) & (np.abs(values) > 0)
        return None if is_bare.any() else values * sizes


def read_numbers(cells: Cells) -> Numbers:
    values = np.full(len(cells), np.nan)
    proven: set[str] = set()
    doubtful: dict[str, list[Indices]] = {}
    units: dict[str, list[Indices]] = {}
    for alike in cells.matching(NUMBER):
        match, rows, digits = alike.match, alike.rows, alike.match["digits"]
        marks = [mark for mark, form in _FORMS.items() if form.fullmatch(digits)]
        if not marks:
            continue
        if match["unit"]:
            units.setdefault(cells.texts[rows[0]][match.start("unit") :], []).append(rows)
        mark = marks[0] if len(marks) == 1 else "comma" if "," in digits else "point"
        values[rows] = _convert(cells, alike, _SIGNS[mark])
        if len(marks) == 1:
            proven.add(mark)
        elif _SIGNS[mark] in digits:
            # No number of thousands starts with a zero, or has an exponent.
            is_sure = alike.letters[:, match.start("digits")] == ord("0")
            is_sure |= match.end("digits") < match.end("number")
            proven.update([mark] if is_sure.any() else [])
            if not is_sure.all():
                doubtful.setdefault(mark, []).append(rows[~is_sure])
    values[~(np.abs(values) < 1e30)] = np.nan
    return Numbers(values, frozenset(proven), _joined(doubtful), _joined(units))


def _joined(pieces: dict[str, list[Indices]]) -> dict[str, Indices]:
    return {key: np.sort(np.concatenate(rows)) for key, rows in pieces.items()}


def _convert(cells: Cells, alike: Alike, sign: str) -> Floats:
    match, digits = alike.match, alike.match["digits"]
    if digits.count("9") <= _EXACT_DIGITS and match.end("digits") == match.end("number"):
        size = alike.number("digits") / 10 ** digits.partition(sign)[2].count("9")
        return -size if match["number"][0] == "-" else size
    plain = str.maketrans(sign, ".", " '" + ",.".replace(sign, ""))
    texts = cells.texts[alike.rows].tolist()
    return np.array([float(text[: match.end("number")].translate(plain)) for text in texts])
