"""A well as the registry stores it."""

from typing import Any

from marshmallow import ValidationError, post_load, validates_schema

from aforo.geography import LONLAT, check_position
from aforo.schemas.fields import (
    Crs,
    Id,
    Number,
    Properties,
    Quantity,
    StrictSchema,
    Text,
    as_validation_error,
)
from aforo.schemas.schedules import production_field
from aforo.types import Json


class ConstructionSchema(StrictSchema):
    """How a well is built. A model uses the geometry that it finds."""

    radius = Quantity("m", least=1e-3, most=1e3, metadata={"description": "Of the screen."})
    casing_radius = Quantity(
        "m",
        least=0,
        most=1e3,
        metadata={"description": "Of the pipe in which the level moves: wellbore storage."},
    )
    screen_top = Quantity("m", least=-1e4, most=2e4, metadata={"description": "Below ground."})
    screen_bottom = Quantity(
        "m",
        least=-1e4,
        most=2e4,
        metadata={"description": "Below ground; equal to `screen_top` for a piezometer."},
    )

    @validates_schema
    def _check_screen(self, well: Json, **kwargs: Any) -> None:
        require_both(well, "screen_top", "screen_bottom")
        if well.get("screen_top", 0) > well.get("screen_bottom", 0):
            raise ValidationError(
                "The screen is upside down. Both ends are depths below ground, so `screen_bottom` "
                "must be at least `screen_top`.",
                "screen_bottom",
            )


def require_both(data: Json, first: str, second: str) -> None:
    for given, missing in ((first, second), (second, first)):
        if given in data and missing not in data:
            raise ValidationError(f"`{given}` needs `{missing}`. Give both or neither.", missing)


def coordinate_field(description: str = "In the units of the `crs`.") -> Number:
    return Number(least=-1e9, most=1e9, metadata={"description": description})


class DescriptionSchema(ConstructionSchema):
    """What and where a well is, in the registry or in a request."""

    id = Id()
    name = Text()
    x = coordinate_field("East, or longitude.")
    y = coordinate_field("North, or latitude.")
    crs = Crs(metadata={"description": "An EPSG code, or `local`. EPSG:4326 unless given."})
    properties = Properties()


class WellSchema(DescriptionSchema):
    schedule = production_field()

    @validates_schema
    def _check_position(self, well: Json, **kwargs: Any) -> None:
        require_both(well, "x", "y")
        if "x" in well:
            with as_validation_error():
                check_position(well.get("crs", LONLAT), well["x"], well["y"])

    @post_load
    def _name_the_crs(self, well: Json, **kwargs: Any) -> Json:
        return well | {"crs": well.get("crs", LONLAT)} if "x" in well else well
