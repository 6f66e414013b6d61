"""A registry of wells in CSV, xlsx or GeoJSON, as rows of cells under headings."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import chain, islice, zip_longest
from typing import Any

from aforo.errors import InputError, TooLargeError
from aforo.geography import LONLAT
from aforo.readers import splitting, workbook
from aforo.readers.account import Account, quoted
from aforo.readers.decoding import TextFile, check_size, decode
from aforo.readers.json_readings import is_json, parse_json
from aforo.readers.limits import MAX_CELLS, MAX_COLUMNS, MAX_WELLS
from aforo.readers.spreadsheet_text import unguarded
from aforo.readers.well_columns import well_column, well_columns
from aforo.readers.workbook import TypedRow
from aforo.types import Json

_TITLE_ROWS = 30


@dataclass
class WellTable:
    headings: list[str]
    numbers: list[int]  # of each row: its line, or its place among the features from 1
    rows: list[Sequence[Any]]
    separator: str | None = None
    geometries: list[Any] | None = None
    crs: str = LONLAT  # of the geometries


def open_wells(data: bytes, options: Json, account: Account) -> WellTable:
    check_size(data)
    if is_json(data):
        account.record(format="geojson")
        return _from_features(parse_json(data))
    if workbook.is_workbook(data):
        sheets = workbook.open_sheets(data, options.get("sheet"))
        names = [name for name, read in sheets.items() if _best_heading(read(), options)[0]]
        if len(names) > 1:
            raise InputError(
                f"Several sheets hold wells: {quoted(names)}. Choose one with `sheet`.", "sheet"
            )
        name = names[0] if names else next(iter(sheets))
        account.record(format="xlsx", sheet=name)
        return _from_rows(sheets[name](), options)
    file = decode(data, options.get("encoding"))
    separator = max(splitting.SEPARATORS, key=lambda name: _merit(file, name, options))
    account.record(format="text", encoding=file.encoding.removesuffix("-sig"), separator=separator)
    if file.is_guessed:
        account.warn(
            "encoding_inferred",
            f"The file is not sound UTF-8, and was read as {file.encoding}. If letters came out "
            "wrong, import it again with `encoding` and `replace=true`.",
        )
    rows = splitting.splitter_for(file, separator).rows(file.lines())
    if b"'" in data:
        rows = ((line, list(map(unguarded, cells))) for line, cells in rows)
    table = _from_rows(rows, options)
    table.separator = separator
    return table


def _merit(file: TextFile, name: str, options: Json) -> tuple[int, bool]:
    lines = islice(file.lines(), _TITLE_ROWS)
    rows = (splitting.cells_of(line, splitting.SEPARATORS[name]) for line in lines)
    return _best_heading(enumerate(rows), options)[0], name == "comma"


def _best_heading(rows: Iterator[TypedRow], options: Json) -> tuple[int, int]:
    """Of the first rows, the one that names the most fields: how many, and its position."""
    best = 0, 0
    for position, (_, cells) in enumerate(islice(rows, _TITLE_ROWS)):
        texts = [cell.strip() for cell in cells[:MAX_COLUMNS] if isinstance(cell, str)]
        fields = {well_column(text[:300]).field for text in texts} - {None}
        count = len(fields) + (options.get("id_column") in texts)
        best = (count, position) if count > best[0] else best
    return best


def _from_rows(rows: Iterator[TypedRow], options: Json) -> WellTable:
    head = list(islice(rows, _TITLE_ROWS))
    count, top = _best_heading(iter(head), options)
    if not count:
        raise InputError(
            "No row of headings was found. Head the columns id, name, x, y, crs, radius and so on.",
            "file",
        )
    table = WellTable([workbook.cell_text(cell).strip() for cell in head[top][1]], [], [])
    cell_count = 0
    for line, cells in chain(head[top + 1 :], rows):
        cell_count += len(cells)
        _check_count(len(table.rows), max(cell_count, len(table.rows) * len(table.headings)))
        if any(cell is not None and str(cell).strip() for cell in cells):
            table.numbers.append(line)
            table.rows.append(tuple(cells))  # which the collector of garbage need not watch
    _take_units_row(table)
    if any(table.headings[MAX_COLUMNS:]):
        raise TooLargeError(f"The file has more than {MAX_COLUMNS:,} columns. Drop some.", "file")
    return table


def _take_units_row(table: WellTable) -> None:
    cells = table.rows[0] if table.rows else ()
    units = [workbook.cell_text(cell).strip("()[]- ") for cell in cells]
    pairs = list(zip_longest(table.headings, units[: len(table.headings)], fillvalue=""))
    said = [(well_column(heading), unit) for heading, unit in pairs if unit]
    if any(column.field in ("id", "name") or unit[-1].isdigit() for column, unit in said):
        return
    if any(column.field and well_column(f"radius {unit}").unit for column, unit in said):
        table.headings = [
            f"{heading} ({unit})" if unit and well_column(heading).unit != unit else heading
            for heading, unit in pairs
        ]
        table.numbers, table.rows = table.numbers[1:], table.rows[1:]


def _check_count(wells: int, cells: int) -> None:
    if wells > MAX_WELLS or cells > MAX_CELLS:
        raise TooLargeError(
            f"An import may hold {MAX_WELLS:,} wells and {MAX_CELLS:,} cells. Send it in parts.",
            "file",
        )


def _from_features(document: Any) -> WellTable:
    kind = document.get("type") if isinstance(document, dict) else None
    features = [document] if kind == "Feature" else kind and document.get("features")
    if not isinstance(features, list) or not all(
        isinstance(feature, dict) and isinstance(feature.get("properties") or {}, dict)
        for feature in features
    ):
        raise InputError("The JSON is no GeoJSON. Send a FeatureCollection of points.", "file")
    described = [feature.get("properties") or {} for feature in features]
    headings = list(dict.fromkeys(chain.from_iterable(described)))
    _check_count(len(features), len(features) * len(headings))
    # A GIS numbers its features, so an id among the properties is the better one.
    if all(column.field != "id" for column in well_columns(headings, None)):
        headings.append("id")
        described = [own | {"id": f.get("id")} for own, f in zip(described, features, strict=True)]
    rows: list[Sequence[Any]] = [list(map(own.get, headings)) for own in described]
    table = WellTable(headings, list(range(1, len(rows) + 1)), rows)
    table.geometries = [feature.get("geometry") for feature in features]
    if stated := document.get("crs"):  # GeoJSON of before RFC 7946, as GDAL writes projected data
        code = re.search(r"EPSG:+(?:[\d.]+:)?(\d+)|CRS84", str(stated))
        if code is None:
            raise InputError("The GeoJSON's `crs` has no EPSG code. Save it in EPSG:4326.", "file")
        table.crs = f"EPSG:{code[1]}" if code[1] else LONLAT
    return table
