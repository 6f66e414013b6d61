"""What a reading of a file has to tell its user: the choices made, and the doubts left."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from aforo.errors import Notice
from aforo.types import Json


@dataclass
class Account:
    read_as: Json = field(default_factory=dict)
    warnings: list[Notice] = field(default_factory=list)

    def record(self, **choices: Any) -> None:
        self.read_as.update({name: value for name, value in choices.items() if value is not None})

    def warn(self, code: str, message: str) -> None:
        if Notice(code, message) not in self.warnings:
            self.warnings.append(Notice(code, message))

    def warn_skipped(self, lines: NDArray[np.intp]) -> None:
        if lines.size:
            rows = f"{lines.size:,} row{'s' * (lines.size > 1)} without a readable time and level"
            self.warn("skipped_rows", f"Skipped {rows}: {line_list(lines)}.")

    def warn_marked(self, lines: NDArray[np.intp], what: str = "line") -> None:
        if lines.size:
            marks = f"{lines.size:,} no-data mark{'s' * (lines.size > 1)}, such as -9999"
            self.warn("no_data", f"Skipped {marks}: {line_list(lines).replace('line', what)}.")

    def branch(self) -> "Account":
        """An account for one part of the file: choices of its own, and the same warnings."""
        return Account(dict(self.read_as), self.warnings)


def quoted(texts: Iterable[str], shown: int = 12) -> str:
    names = [repr(text[:60]) for text in texts]
    return ", ".join(names[:shown]) + (" and others" if len(names) > shown else "")


def line_list(lines: ArrayLike, shown: int = 20) -> str:
    """
    >>> line_list([7]), line_list([3, 4, 9], shown=2)
    ('line 7', 'lines 3, 4 and 1 more')
    """
    numbers = np.asarray(lines)
    more = f" and {numbers.size - shown:,} more" if numbers.size > shown else ""
    return f"line{'s' * (numbers.size > 1)} {', '.join(map(str, numbers[:shown]))}{more}"
