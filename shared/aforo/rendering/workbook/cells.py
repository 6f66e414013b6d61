"""Writing rows in which only a `Formula` is ever a formula."""

import io
import math
import re
import zipfile
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

_HEADING_FILL = "DDE6EE"
# A formula's cell as openpyxl writes it. Users' text is escaped, so it cannot look like one.
_NO_RESULT = re.compile(r'(<c r="(\w+)"[^>]*><f>[^<]*</f>)<v\s*(?:/>|></v>)')


@dataclass(frozen=True)
class Formula:
    """`result` is shown wherever nothing is calculated: in a preview, or in Protected View."""

    text: str
    result: float


Cell = Formula | str | float | None


class Book:
    """A workbook that stores each formula's result, which openpyxl alone cannot."""

    def __init__(self, creator: str) -> None:
        from openpyxl import Workbook

        self._book = Workbook()
        self._book.remove(self._book.active)
        self._book.properties.creator = creator
        self._sheets: list[Sheet] = []

    def add_sheet(
        self, title: str, widths: Sequence[float], formats: Sequence[str] = ()
    ) -> "Sheet":
        self._sheets.append(Sheet(self._book.create_sheet(title), widths, formats))
        return self._sheets[-1]

    def name(self, name: str, sheet: "Sheet", cells: str) -> None:
        from openpyxl.workbook.defined_name import DefinedName

        place = f"'{sheet.cells.title}'!{cells}"
        self._book.defined_names[name] = DefinedName(name, attr_text=place)

    def save(self) -> bytes:
        bare, filled = io.BytesIO(), io.BytesIO()
        self._book.save(bare)
        sheets = {sheet.cells.path.lstrip("/"): sheet for sheet in self._sheets}
        with zipfile.ZipFile(bare) as source, zipfile.ZipFile(filled, "w") as target:
            for part in source.infolist():
                content, sheet = source.read(part), sheets.get(part.filename)
                target.writestr(part, sheet.with_results(content) if sheet else content)
        return filled.getvalue()


class Sheet:
    """A worksheet that is filled from the top. `formats` are its columns' number formats."""

    def __init__(self, cells: Any, widths: Sequence[float], formats: Sequence[str]) -> None:
        from openpyxl.utils import get_column_letter

        self.cells, self.last_row, self._formats = cells, 0, formats
        self._results: dict[str, float] = {}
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
            if math.isfinite(value.result):
                self._results[cell.coordinate] = float(value.result)
        elif value is not None and math.isfinite(value):
            cell.value = float(value)
        if column < len(self._formats):
            cell.number_format = self._formats[column]
        return cell

    def with_results(self, xml: bytes) -> bytes:
        def filled(cell: re.Match[str]) -> str:
            return f"{cell[1]}<v>{self._results.get(cell[2], '')}</v>"

        return _NO_RESULT.sub(filled, xml.decode()).encode()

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
