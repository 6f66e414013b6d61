"""A registry of wells as a table, a workbook or GeoJSON. Each imports to the same wells."""

import io
import json
import re
import zipfile
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Any
from xml.sax.saxutils import escape

from aforo.geography import LOCAL, to_lonlat
from aforo.readers.well_columns import LENGTHS, STRUCTURES, well_column
from aforo.types import Json

_FIELDS = ("id", "name", "x", "y", "crs", *LENGTHS)
_MOST_PROPERTY_COLUMNS = 200
_ONE_LINE = re.compile(r"(?![\s'])[^\x00-\x1f\x7f-\x9f\ufffe\uffff]{1,32000}(?<!\s)")
_NOT_IN_XML = re.compile(r"[\x00-\x08\x0b-\x1f\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)")

_OFFICE = "http://schemas.openxmlformats.org"
_SHEET_TYPE = "application/vnd.openxmlformats-officedocument.spreadsheetml"
_LINK = (
    f'<Relationships xmlns="{_OFFICE}/package/2006/relationships"><Relationship Id="rId1" '
    f'Type="{_OFFICE}/officeDocument/2006/relationships/{{}}" Target="{{}}"/></Relationships>'
)
_WORKBOOK_PARTS = {
    "[Content_Types].xml": f'<Types xmlns="{_OFFICE}/package/2006/content-types">'
    '<Default Extension="rels" ContentType="application/vnd.openxmlformats-package.'
    'relationships+xml"/><Default Extension="xml" ContentType="application/xml"/>'
    f'<Override PartName="/xl/workbook.xml" ContentType="{_SHEET_TYPE}.sheet.main+xml"/>'
    f'<Override PartName="/xl/worksheets/sheet1.xml" ContentType="{_SHEET_TYPE}.worksheet+xml"/>'
    "</Types>",
    "_rels/.rels": _LINK.format("officeDocument", "xl/workbook.xml"),
    "xl/_rels/workbook.xml.rels": _LINK.format("worksheet", "worksheets/sheet1.xml"),
    "xl/workbook.xml": f'<workbook xmlns="{_OFFICE}/spreadsheetml/2006/main" '
    f'xmlns:r="{_OFFICE}/officeDocument/2006/relationships"><sheets>'
    '<sheet name="wells" sheetId="1" r:id="rId1"/></sheets></workbook>',
}


def _is_free(key: str) -> bool:
    """Whether an import would take a column with this heading for a property."""
    return bool(_ONE_LINE.fullmatch(key)) and len(key) <= 300 and not well_column(key).field


def _is_plain_text(value: Any) -> bool:
    return isinstance(value, str) and bool(_ONE_LINE.fullmatch(value))


def table_of(wells: Sequence[Json]) -> Iterator[list[Any]]:
    """Headings, then rows. A property that is text has a column; the others are JSON in one."""
    counts = Counter(
        key
        for well in wells
        for key, value in well.get("properties", {}).items()
        if _is_plain_text(value)
    )
    keys = [key for key, _ in counts.most_common(_MOST_PROPERTY_COLUMNS) if _is_free(key)]
    yield [*(f"{name}_m" if name in LENGTHS else name for name in _FIELDS), *keys, *STRUCTURES]
    for well in wells:
        rest = dict(well.get("properties", {}))
        texts = [rest.pop(key) if _is_plain_text(rest.get(key)) else None for key in keys]
        keeps_rest = rest or ("properties" in well and not any(texts))
        yield [
            *map(well.get, _FIELDS),
            *texts,
            json.dumps(well["schedule"]) if "schedule" in well else None,
            json.dumps(rest, ensure_ascii=False) if keeps_rest else None,
        ]


def as_workbook(wells: Sequence[Json]) -> bytes:
    """Written directly: openpyxl is far slower, and rounds numbers to 16 digits."""
    from openpyxl.utils import get_column_letter

    def cell(place: str, value: Any) -> str:
        if not isinstance(value, str):
            return f'<c r="{place}"><v>{value!r}</v></c>'
        # An inline string is text to a spreadsheet, whatever it begins with.
        text = escape(_NOT_IN_XML.sub(lambda match: f"_x{ord(match[0]):04X}_", value))
        return f'<c r="{place}" t="inlineStr"><is><t xml:space="preserve">{text}</t></is></c>'

    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name, text in _WORKBOOK_PARTS.items():
            archive.writestr(name, text)
        with archive.open("xl/worksheets/sheet1.xml", "w") as sheet:
            sheet.write(
                f'<worksheet xmlns="{_OFFICE}/spreadsheetml/2006/main"><sheetData>'.encode()
            )
            for number, row in enumerate(table_of(wells), start=1):
                cells = (
                    cell(f"{get_column_letter(column)}{number}", value)
                    for column, value in enumerate(row, start=1)
                    if value is not None
                )
                sheet.write(f'<row r="{number}">{"".join(cells)}</row>'.encode())
            sheet.write(b"</sheetData></worksheet>")
    return file.getvalue()


def as_geojson(wells: Sequence[Json]) -> Json:
    return {"type": "FeatureCollection", "features": list(map(_feature, wells))}


def _feature(well: Json) -> Json:
    geometry = None
    if "x" in well and well["crs"] != LOCAL:
        geometry = {"type": "Point", "coordinates": to_lonlat(well["crs"], well["x"], well["y"])}
    rest = dict(well.get("properties", {}))
    flat = {
        key: rest.pop(key)
        for key, value in list(rest.items())
        if _is_free(key) and (isinstance(value, int | float) or _is_plain_text(value))
    }
    properties = {name: value for name, value in well.items() if name != "properties"} | flat
    if rest or ("properties" in well and not flat):
        properties["properties"] = rest
    return {"type": "Feature", "id": well["id"], "geometry": geometry, "properties": properties}
