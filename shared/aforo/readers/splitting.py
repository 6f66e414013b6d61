"""From lines of text to rows of cells, whatever separates them."""

import csv
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import islice
from typing import Protocol

from aforo.errors import InputError
from aforo.readers import grids
from aforo.readers.cells import Texts, content, tidy
from aforo.readers.decoding import TextFile
from aforo.readers.limits import HEAD_ROWS

Row = tuple[int, list[str]]  # a line's number, and its cells
Span = tuple[int, int]

SEPARATORS = {"tab": "\t", "semicolon": ";", "bar": "|", "comma": ","}
_SAMPLED_LINES = 60
_SAMPLED_CELLS = 40
_HALF_OF_DAY = re.compile(r"(?<=\d) ([ap]\.?) ?(m\.?)(?!\S)", re.IGNORECASE)
_MISCUT = re.compile(r"\d(\t|  )\s*[-\d]|^\d+ (\d\d?|\d{4,})$|,$")
_WORD = re.compile(r"\S+")
_PHRASE = re.compile(r"\S+(?: \S+)*")
_WORD_WITH_UNIT = re.compile(r"(?:[(\[][^()\[\]]*[)\]]|\S)+(?: [(\[][^()\[\]]*[)\]])?")
_UP_TO_UNIT = re.compile(r"\S[^)\]]*[)\]]?")


def _count_values(cells: Iterable[str]) -> int:
    return sum(content(tidy(cell)) is not None for cell in islice(cells, _SAMPLED_CELLS))


def _sample(file: TextFile) -> list[str]:
    """Lines from the far end of the head, where titles are least likely."""
    head = list(islice(filter(str.strip, file.lines()), HEAD_ROWS))
    return head[len(head) // 3 :: len(head) // _SAMPLED_LINES + 1]


def find_separator(file: TextFile) -> str:
    """The name of the separator that cuts the most lines into values, or `spaces`.

    Commas and spaces also stand inside numbers and dates, so they win only where no other serves.
    """
    lines = [line[:2000] for line in _sample(file)]
    merits = {name: _merit(lines, name) for name in [*SEPARATORS, "spaces"]}
    most = max(cut_lines for cut_lines, _, _ in merits.values())
    for name in ("tab", "semicolon", "bar"):
        if merits[name][0] > most / 2:
            return "spaces" if name == "tab" and _is_padded_with_tabs(lines) else name
    return max(merits, key=merits.__getitem__)


def _merit(lines: list[str], name: str) -> tuple[int, int, int]:
    """How many lines are cut into two values or more, how cleanly, and how many are cut at all."""
    cut_lines = clean = cut_at_all = 0
    for line in lines:
        cells = line.split() if name == "spaces" else cells_of(line, SEPARATORS[name])
        cells = [cell.strip() for cell in cells[:_SAMPLED_CELLS] if re.search(r"\d", cell)]
        if name == "spaces":
            cells = [cell for cell in cells if content(tidy(cell)) != "date"] or cells
        values = _count_values(cell for cell in cells if not _MISCUT.search(cell))
        cut_lines += values >= 2
        clean += 2 * values - len(cells) if values >= 2 else 0
        cut_at_all += name != "spaces" and SEPARATORS[name] in line
    return cut_lines, clean, cut_at_all


def _is_padded_with_tabs(lines: list[str]) -> bool:
    """Whether rows with as many cells have them after different numbers of tabs, to line up."""
    rows = [line.rstrip() for line in lines if _count_values(line.split("\t")) >= 2]
    stops = {tuple(word.start() for word in _WORD.finditer(row.expandtabs())) for row in rows}
    return len(stops) == 1 and len({row.count("\t") for row in rows}) > 1


def cells_of(line: str, separator: str) -> list[str]:
    return next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])


class Splitter(Protocol):
    def rows(self, lines: Iterable[str], first: int = 1) -> Iterator[Row]:
        """`first` is the number of the first line."""

    def grid(self, text: str) -> list[Texts] | None:
        """The columns that `rows` would give, if every line plainly has as many cells."""


def splitter_for(file: TextFile, separator: str) -> Splitter:
    if separator == "spaces":
        return Aligned(_find_layout([_glued(line) for line in _sample(file)]))
    return Separated(SEPARATORS[separator])


@dataclass(frozen=True)
class Separated:
    separator: str

    def rows(self, lines: Iterable[str], first: int = 1) -> Iterator[Row]:
        reader = csv.reader(lines, delimiter=self.separator, skipinitialspace=True)
        line = first
        try:
            for cells in reader:
                # Quotes may hold a line break, but a stray one would swallow whole readings.
                if first + reader.line_num > line + 1 and any(
                    _count_values(inner.split(self.separator)) >= 2
                    for cell in cells
                    for inner in cell.split("\n")[1:]
                ):
                    raise csv.Error
                yield line, cells
                line = first + reader.line_num
        except csv.Error:
            raise InputError(
                f"A quotation mark on line {line} is not closed. Close it or remove it.", "file"
            ) from None

    def grid(self, text: str) -> list[Texts] | None:
        return grids.separated(text, self.separator)


@dataclass(frozen=True)
class _Layout:
    """Where the values of aligned text stand."""

    spans: list[Span]
    is_fixed: bool  # each column keeps its place, so that a gap is an empty cell
    clocks: list[int]  # the columns of clock times that follow a date

    def place(self, pieces: list[re.Match[str]]) -> list[str]:
        """Each piece in the column that it overlaps most. What lies to their right is one more."""
        cells = [""] * (len(self.spans) + 1)
        column = 0
        for piece in pieces:
            overlaps = [min(piece.end(), end) - max(piece.start(), at) for at, end in self.spans]
            is_beyond = piece.start() > self.spans[-1][1] + 1 and cells[-2]
            column = len(self.spans) if is_beyond else overlaps.index(max(overlaps))
            if column in self.clocks and overlaps[column - 1] > 0:
                column -= 1
            cells[column] = f"{cells[column]} {piece[0]}".strip()
        return cells

    def values(self, line: str, words: list[str]) -> list[str]:
        width = len(self.spans)
        if self.is_fixed:
            return self.place(list(_WORD.finditer(line)))
        return [*words[:width], " ".join(words[width:])]

    def headings(self, line: str) -> list[str]:
        line = re.sub(r"^\s*[#%]+", lambda mark: " " * len(mark[0]), line)
        width = len(self.spans)
        splits = [list(form.finditer(line)) for form in (_PHRASE, _WORD_WITH_UNIT, _UP_TO_UNIT)]
        if self.is_fixed and len(splits[0]) > 1:
            placed = self.place(splits[0])
            if all(cell or at in self.clocks for at, cell in enumerate(placed[:width])):
                return placed
        for pieces in splits:
            cells = [piece[0] for piece in pieces]
            if len(cells) == width - len(self.clocks):
                for at in self.clocks:
                    cells.insert(at, "")
            if len(cells) == width:
                return cells
        return self.place(splits[0]) if self.is_fixed else [piece[0] for piece in splits[0]]


def _glued(line: str) -> str:
    """With AM or PM joined to its time, and everything else where it stood."""
    if "m" in line or "M" in line:
        line = _HALF_OF_DAY.sub(lambda half: f"{half[1]}{half[2]}".ljust(len(half[0])), line)
    return line.expandtabs()


def _find_layout(lines: list[str]) -> _Layout | None:
    rows = []
    for line in lines:
        words = list(islice(_WORD.finditer(line), 200))
        values = [at for at, word in enumerate(words) if content(tidy(word[0]))]
        if len(values) >= 2:
            rows.append((values[-1] + 1 - len(values), words[: values[-1] + 1]))
    if not rows:
        return None
    # Rows with the usual number of words among their values are free of remarks.
    usual = Counter(texts for texts, _ in rows).most_common(1)[0][0]
    width = max(len(words) for texts, words in rows if texts == usual)
    full = [words for texts, words in rows if texts == usual and len(words) == width]
    spans = [
        (min(words[at].start() for words in full), max(words[at].end() for words in full))
        for at in range(width)
    ]
    is_fixed = all(spans[at][1] < spans[at + 1][0] for at in range(width - 1)) and all(
        "  " in words[0].string.strip() for words in full[:1]
    )
    kinds = [content(tidy(word[0])) for word in full[0]]
    clocks = [at for at in range(1, width) if kinds[at - 1 : at + 1] == ["date", "clock"]]
    return _Layout(spans, is_fixed, clocks)


@dataclass(frozen=True)
class Aligned:
    """Text whose columns are set apart by spaces."""

    layout: _Layout | None

    def rows(self, lines: Iterable[str], first: int = 1) -> Iterator[Row]:
        layout = self.layout
        for number, line in enumerate(map(_glued, lines), start=first):
            words = line.split()
            if layout is None or not words:
                yield number, _PHRASE.findall(line)
            elif len(words) == len(layout.spans) and (words[0][0] + words[-1][-1]).isdigit():
                yield number, words
            elif content(tidy(words[0])) or 2 * _count_values(words) > len(words[:_SAMPLED_CELLS]):
                yield number, layout.values(line, words)
            else:
                yield number, layout.headings(line[:4000])

    def grid(self, text: str) -> list[Texts] | None:
        return grids.aligned(text, len(self.layout.spans)) if self.layout else None
