"""The columns of a registry of wells: which field a heading stands for, and in what unit."""

import re
from dataclasses import dataclass
from functools import lru_cache

from aforo.errors import InputError
from aforo.readers.headings import plain
from aforo.units import factor

LENGTHS = ("radius", "casing_radius", "screen_top", "screen_bottom")
COORDINATES = ("x", "y")
STRUCTURES = ("schedule", "properties")  # JSON in a cell

_OF = "(?: (?:of|de|del|do|da)(?: la| the)?)?"
_WELL = "(?:well|borehole|bore|pozo|poco|sondeo)"
_SCREEN = "(?:screen|rejilla|criba|filtro)"
_CASING = "(?:casing|entubado|entubacion|revestimi?ento)"
_SIZE = "(?:radius|radio|raio|diameter|diametro|diam)"
_UTM = "(?:(?:utm|coord|coordenada) )?"
_HEADINGS = {
    "id": rf"(?:{_WELL} ?)?(?:id|code)|(?:id|codigo|identificador)(?:{_OF} {_WELL})?",
    "name": rf"(?:{_WELL} )?name|(?:nombre|nome)(?:{_OF} {_WELL})?",
    "x": rf"{_UTM}(?:x|east|easting|este|leste)(?: utm)?|utm e|lon|lng|long|longitude?",
    "y": rf"{_UTM}(?:y|north|northing|norte)(?: utm)?|utm n|lat|latitude?",
    "crs": r"crs|epsg|srid|srs",
    "radius": rf"(?:(?:{_WELL}|screen) )?{_SIZE}|{_SIZE}{_OF} (?:{_WELL}|{_SCREEN})",
    "casing_radius": rf"casing {_SIZE}|{_SIZE}{_OF} {_CASING}",
    "screen_top": rf"{_SCREEN} (?:top|from|desde|inicio)|(?:top|techo|topo|inicio){_OF} {_SCREEN}",
    "screen_bottom": rf"{_SCREEN} (?:bottom|to|hasta|fin)|(?:bottom|base|fin|fim){_OF} {_SCREEN}",
    "schedule": "schedule",
    "properties": "properties",
}
_INCHES = dict.fromkeys(("pulg", "pulgadas", "pol", "polegadas"), "in")


@dataclass(frozen=True)
class WellColumn:
    heading: str
    field: str | None  # None for a property of the client's own
    unit: str | None = None
    is_diameter: bool = False
    is_degrees: bool = False


@lru_cache(maxsize=4096)
def well_column(heading: str) -> WellColumn:
    """
    >>> column = well_column("Diámetro del entubado (pulg)")
    >>> column.field, column.unit, column.is_diameter
    ('casing_radius', 'in', True)
    """
    words, unit = plain(heading), None
    name, _, last = words.rpartition(" ")
    last = _INCHES.get(last, last)
    if name and (factor(last, "m") or last in ("dd", "deg", "degrees", "wgs84")):
        words, unit = name.removesuffix(" in"), last if factor(last, "m") else None
    field = next((name for name, form in _HEADINGS.items() if re.fullmatch(form, words)), None)
    if field not in LENGTHS + COORDINATES and unit:
        return WellColumn(heading, None)
    is_degrees = field in COORDINATES and words.startswith("l") and words != "leste"
    return WellColumn(heading, field, unit, "diam" in words, is_degrees)


def well_columns(headings: list[str], id_column: str | None) -> list[WellColumn]:
    """One for each heading. Of two that give the same field, the API's own name is the one."""
    columns = [well_column(heading) for heading in headings]
    if id_column is not None:
        named = [c for c in columns if plain(c.heading) == plain(id_column)]
        if len(named) != 1:
            raise InputError(
                f"No single column is called {id_column[:60]!r}. Give its heading.", "id_column"
            )
        others = [_property(c) if c.field == "id" else c for c in columns]
        return _without_rivals(
            [WellColumn(c.heading, "id") if c.heading == named[0].heading else c for c in others]
        )
    if all(column.field != "id" for column in columns):
        columns = [
            WellColumn(c.heading, "id") if re.fullmatch(_WELL, plain(c.heading)) else c
            for c in columns
        ]
    return _without_rivals(columns)


def _property(column: WellColumn) -> WellColumn:
    return WellColumn(column.heading, None)


def _without_rivals(columns: list[WellColumn]) -> list[WellColumn]:
    for field in _HEADINGS:
        rivals = [column for column in columns if column.field == field]
        own = [column for column in rivals if plain(column.heading) in (field, f"{field} m")]
        if len(rivals) > 1 and len(own) != 1:
            raise InputError(
                f"The columns {rivals[0].heading!r} and {rivals[1].heading!r} could both give "
                f"`{field}`. Head the one to read `{field}`.",
                "file",
            )
        if len(rivals) > 1:
            columns = [_property(c) if c in rivals and c not in own else c for c in columns]
    return columns
