"""Many wells from one file: all of them checked, or an error for each row that is wrong."""

import json
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import date, time, timedelta
from functools import lru_cache
from typing import Any

import numpy as np
from marshmallow import ValidationError

from aforo.errors import InputError, Notice
from aforo.geography import LOCAL, LONLAT, check_position, system, to_lonlat
from aforo.readers.account import Account
from aforo.readers.cells import Cells, as_texts
from aforo.readers.decimals import decimal_values
from aforo.readers.options import Answer, TableOptionsSchema
from aforo.readers.table import Column, Table
from aforo.readers.well_columns import COORDINATES, LENGTHS, STRUCTURES, WellColumn, well_columns
from aforo.readers.well_tables import WellTable, open_wells
from aforo.readers.workbook import cell_text
from aforo.schemas.fields import Crs, Text, errors_by_field
from aforo.schemas.wells import WellSchema
from aforo.types import Json
from aforo.units import factor

MAX_ERRORS = 1000
_FOOTERS = ("total", "totals", "totales", "totais")
_NEAR = 1e-7  # degrees: a centimetre


class WellOptionsSchema(TableOptionsSchema):
    id_column = Text(metadata={"description": "The heading of the column of ids."})
    crs = Crs(metadata={"description": "Of rows that name none. EPSG:4326 unless given."})
    length_unit = Answer(
        lambda text: text if factor(text, "m") else None,
        "a unit such as m, cm, ft or in",
        "The unit of radii, diameters and screen depths whose headings name none.",
    )


@dataclass(frozen=True)
class WellImport:
    wells: list[Json]
    rows: list[int]  # each well's line, or its place among the features
    read_as: Json
    warnings: list[Notice]


def read_wells(data: bytes, options: Json | None = None) -> WellImport:
    """`options` are loaded by `WellOptionsSchema`. Errors are under `rows.LINE.FIELD`."""
    options, account = options or {}, Account()
    table = open_wells(data, options, account)
    columns = well_columns(table.headings, options.get("id_column"))
    if not table.rows:
        raise InputError("The file holds no wells. Add a row for each.", "file")
    if all(column.field != "id" for column in columns):
        raise InputError(
            "No column holds the wells' ids. Head it `id`, or name it with `id_column`.",
            "id_column",
        )
    account.record(columns={column.field: column.heading for column in columns if column.field})
    drafts = _drafts(table, columns, options, account)
    if table.geometries is None and str(drafts[-1].get("id")).lower() in _FOOTERS:
        account.warn(
            "skipped_rows", f"Row {table.numbers.pop()}, {drafts.pop()['id']}, is no well."
        )
    wells = []
    errors: dict[str, list[str]] = {}
    first_row: dict[str, int] = {}
    check = _checker()
    measured = [column for column in columns if column.field in COORDINATES and column.unit]
    for at, (number, draft) in enumerate(zip(table.numbers, drafts, strict=True)):
        try:
            _refuse_stray_cells(table, table.rows[at])
            well = check(_completed(draft, table, at, options))
            _check_map_units(well, measured)
            if (first := first_row.setdefault(well["id"], number)) != number:
                raise ValidationError({"id": [f"{well['id']} is in row {first} too. Keep one."]})
            wells.append(well)
        except ValidationError as error:
            errors |= errors_by_field(error.messages, f"rows.{number}")
            if len(errors) >= MAX_ERRORS:
                break
    if errors:
        raise refusal_by_row(errors)
    return WellImport(wells, table.numbers, account.read_as, account.warnings)


def refusal_by_row(errors: dict[str, list[str]]) -> InputError:
    shown = [
        f"Row {path.removeprefix('rows.').replace('.', ', ', 1)}: {' '.join(texts)}"
        for path, texts in list(errors.items())[:5]
    ]
    count = f"{len(errors):,}{' or more' * (len(errors) >= MAX_ERRORS)}"
    more = f" There are {count} errors in all." if len(errors) > 5 else ""
    return InputError(f"No well was stored. {' '.join(shown)}{more}", "file", errors)


def _drafts(
    table: WellTable, columns: list[WellColumn], options: Json, account: Account
) -> list[Json]:
    """Each row's fields. A cell that cannot be read stays as it is, for the schema to refuse."""
    cells = [
        [row[at] if at < len(row) else None for row in table.rows] for at in range(len(columns))
    ]
    numeric = {
        at: Column(at + 1, column.heading, "", Cells(as_texts(list(map(cell_text, cells[at])))))
        for at, column in enumerate(columns)
        if column.field in LENGTHS + COORDINATES
    }
    numbers = Table([], None, list(numeric.values()), np.array(table.numbers), table.separator)
    drafts: list[Json] = [{"own": {}} for _ in table.rows]
    headings = set()
    for at, column in enumerate(columns):
        if at in numeric:
            values = _numbers(numbers, numeric[at], column, options, account)
        else:
            values = list(map(_READERS.get(column.field, _as_it_is), cells[at]))
        if column.heading in headings and any(value is not None for value in values):
            raise InputError(f"Two columns are headed {column.heading!r}. Rename one.", "file")
        headings.add(column.heading)
        for draft, value in zip(drafts, values, strict=True):
            if value is not None and column.field:
                draft[column.field] = value
            elif value is not None:
                draft["own"][column.heading or f"column {at + 1}"] = value
    return drafts


def _numbers(
    table: Table, cells: Column, column: WellColumn, options: Json, account: Account
) -> list[Any]:
    unit = None
    if column.field in LENGTHS:
        unit = column.unit or options.get("length_unit") or (None if column.is_diameter else "m")
    size = factor(unit or "", "m") if column.field in LENGTHS else 1
    scale = "degree" if column.is_degrees else unit
    written = decimal_values(table, cells, scale, options, account)
    values = cells.numbers.sized(
        written, size, lambda word: factor(word, "m") if column.field in LENGTHS else None
    )
    if values is None:
        raise InputError(
            f"The diameters under {column.heading!r} have no unit. Put it in the heading, or give "
            "it, as in `length_unit=in`.",
            "length_unit",
        )
    found = (values / 2 if column.is_diameter else values).tolist()
    for at in np.flatnonzero((values != written) & ~np.isnan(values)):
        found[at] = float(f"{found[at]:.15g}")  # without the product's rounding, as the API has it
    for at in np.flatnonzero(np.isnan(values)):
        found[at] = _Unreadable(text) if (text := cells.cells.texts[at]) else None
    return found


@dataclass(frozen=True)
class _Unreadable:
    text: str


def _as_it_is(cell: Any) -> Any:
    if isinstance(cell, date | time | timedelta):
        return cell_text(cell).removesuffix("T00:00:00")
    return cell if not isinstance(cell, str) or cell.strip() else None


def _as_text(cell: Any) -> Any:
    is_number = isinstance(cell, int | float) and not isinstance(cell, bool)
    text = str(cell).removesuffix(".0") if is_number else _as_it_is(cell)
    return text.strip() if isinstance(text, str) else text


def _as_crs(cell: Any) -> Any:
    text = _as_text(cell)
    return f"EPSG:{text}" if isinstance(text, str) and text.isdigit() else text


def _as_structure(cell: Any) -> Any:
    try:
        return json.loads(cell) if isinstance(cell, str) and cell.strip() else _as_it_is(cell)
    except (ValueError, RecursionError):
        return _Unreadable(cell)


_READERS: dict[str | None, Callable[[Any], Any]] = {
    "id": _as_text,
    "name": _as_text,
    "crs": _as_crs,
    "schedule": _as_structure,
    "properties": _as_structure,
}


def _refuse_stray_cells(table: WellTable, row: Sequence[Any]) -> None:
    if any(cell not in (None, "") for cell in row[len(table.headings) :]):
        raise ValidationError(
            ["The row has more cells than there are headings. Put text with a comma in quotes."]
        )


def _check_map_units(well: Json, columns: list[WellColumn]) -> None:
    """Coordinates are stored as they are, so a unit in their heading must be their system's."""
    for column in columns if "x" in well else ():
        if not _is_unit_of(well["crs"], column.unit or ""):
            cure = f"Write them in the unit of {well['crs']}, or give another `crs`."
            raise ValidationError({column.field: [f"The values are in {column.unit}. {cure}"]})


@lru_cache(maxsize=256)
def _is_unit_of(crs: str, unit: str) -> bool:
    size = 1 if crs == LOCAL else system(crs).axis_info[0].unit_conversion_factor
    return math.isclose(size, factor(unit, "m") or 0, rel_tol=1e-4)  # a survey foot is a foot


def _completed(draft: Json, table: WellTable, at: int, options: Json) -> Json:
    if unreadable := {name: v for name, v in draft.items() if isinstance(v, _Unreadable)}:
        raise ValidationError(
            {
                name: [f"{cell.text[:40]!r} is not {'JSON' if name in STRUCTURES else 'a number'}."]
                for name, cell in unreadable.items()
            }
        )
    if "id" not in draft:
        raise ValidationError({"id": ["The row has no id. Give it one."]})
    own = draft.pop("own")
    if own and isinstance(draft.setdefault("properties", {}), dict):
        draft["properties"] |= own
    if "x" in draft and "crs" not in draft and "crs" in options:
        draft["crs"] = options["crs"]
    if table.geometries and table.geometries[at] is not None:
        _place(draft, table.geometries[at], options.get("crs", table.crs))
    return draft


def _place(draft: Json, geometry: Any, crs: str) -> None:
    """At the point, unless the properties give the same place in the well's own system."""
    kind = geometry.get("type") if isinstance(geometry, dict) else None
    point = geometry.get("coordinates") if kind in ("Point", "MultiPoint") else None
    if kind == "MultiPoint" and isinstance(point, list) and len(point) == 1:
        point = point[0]
    if not isinstance(point, list) or len(point) < 2 or {*map(type, point)} - {int, float}:
        raise ValidationError({"geometry": ["Must be a Point, or null."]})
    if {"x", "y", "crs"} <= draft.keys() and crs == LONLAT and max(map(abs, point[:2])) <= 180:
        own = _crs_named(draft["crs"]) if isinstance(draft["crs"], str) else LOCAL
        if own != LOCAL and math.dist(to_lonlat(own, draft["x"], draft["y"]), point[:2]) <= _NEAR:
            return
    draft.update(x=point[0], y=point[1], crs=crs)


@lru_cache(maxsize=256)
def _crs_named(text: str) -> str:
    return Crs().deserialize(text)


def _checker() -> Callable[[Json], Json]:
    """`WellSchema().load`, with a short cut for the plain wells that most registries hold."""
    schema = WellSchema()
    readers: Json = {name: field.deserialize for name, field in schema.load_fields.items()}
    for name in ("crs", *LENGTHS):  # a registry has few distinct values of these
        readers[name] = lru_cache(maxsize=10_000, typed=True)(readers[name])
    in_full = readers["x"]
    readers["x"] = readers["y"] = lambda x: x if type(x) is float and abs(x) < 1e8 else in_full(x)

    def check(draft: Json) -> Json:
        try:
            well = {name: read(draft[name]) for name, read in readers.items() if name in draft}
            if "x" in well or "y" in well:
                check_position(well.setdefault("crs", LONLAT), well["x"], well["y"])
            has_screen = "screen_top" in well or "screen_bottom" in well
            if not has_screen or well["screen_top"] <= well["screen_bottom"]:
                return well
        except (ValidationError, InputError, KeyError, TypeError):
            pass
        return schema.load(draft)

    return check
