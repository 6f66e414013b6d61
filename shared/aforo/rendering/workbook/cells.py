"""Writing rows in which only a `Formula` is ever a formula."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

_HEADING_FILL = "DDE6EE"


@dataclass(frozen=True)
class Formula:
    text: str


Cell = Formula | str | float | None


class Sheet:
    """A worksheet that is filled from the top. `formats` are its columns' number formats."""

    def __init__(
        self, book: Any, title: str, widths: Sequence[float], formats: Sequence[str] = ()
    ) -> None:
        from openpyxl.utils import get_column_letter

        self.cells, self.last_row, self._formats = book.create_sheet(title), 0, formats
        self.cells.sheet_properties.pageSetUpPr.fitToPage = True
        self.cells.page_setup.fitToHeight = 0
        for column, width in enumerate(widths, 1):
            self.cells.column_dimensions[get_column_letter(column)].width = width

    def add(self, values: Iterable[Cell] = ()) -> list[Any]:
        self.last_row += 1
        return [self._put(column, value) for column, value in enumerate(values)]

    def _put(self, column: int, value: Cell) -> Any:
        from openpyxl.styles import Alignment

        cell = self.cells.cell(self.last_row, column + 1)
        if isinstance(value, str):
            cell.value = "".join(letter if letter.isprintable() else " " for letter in value)
            # Text that begins with = would be a formula, now or once its cell is edited.
            cell.data_type, cell.quotePrefix = "s", value.startswith(("=", "+", "-", "@"))
            if column:  # apart from the number on its left
                cell.alignment = Alignment(horizontal="left", indent=1)
            return cell
        if isinstance(value, Formula):
            cell.value = f"={value.text}"
        elif value is not None and math.isfinite(value):
            cell.value = float(value)
        if column < len(self._formats):
            cell.number_format = self._formats[column]
        return cell

    def add_headings(self, headings: Sequence[str], *, frozen: bool = True) -> None:
        from openpyxl.styles import Alignment, Font, PatternFill

        for cell in self.add(headings):
            cell.font, cell.fill = (
                Font(name="Calibri", bold=True),
                PatternFill("solid", _HEADING_FILL),
            )
            cell.alignment = Alignment(wrap_text=True, horizontal="center", vertical="center")
        if frozen:
            self.cells.row_dimensions[self.last_row].height = 46
            self.cells.freeze_panes = f"A{self.last_row + 1}"

    def add_paragraph(self, text: str, columns: int, letters_a_line: int, **font: Any) -> None:
        """Across `columns`. A merged cell does not grow by itself, so its height is set."""
        from openpyxl.styles import Alignment, Font

        [cell] = self.add([text])
        cell.font = Font(**{"name": "Calibri", "size": 11} | font)
        cell.alignment = Alignment(wrap_text=True, vertical="top")
        row = self.last_row
        self.cells.merge_cells(start_row=row, end_row=row, start_column=1, end_column=columns)
        lines = math.ceil(len(text) * cell.font.size / 11 / letters_a_line)
        self.cells.row_dimensions[row].height = lines * cell.font.size * 1.4 + 2
