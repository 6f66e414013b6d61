"""What a caller may say about a file. Each option answers a question that a file can leave open."""

import codecs
from typing import Any

from marshmallow import ValidationError, fields, validate, validates

from aforo.schemas.fields import Number, StrictSchema, Text

LEVEL_KINDS = ("drawdown", "depth", "elevation", "head", "pressure")
DATE_ORDERS = ("dmy", "mdy", "ymd")


def _text(description: str) -> Text:
    return Text(metadata={"description": description})


def _choice(choices: tuple[str, ...], description: str) -> fields.String:
    return fields.String(validate=validate.OneOf(choices), metadata={"description": description})


class TableOptionsSchema(StrictSchema):
    """What any table can leave open, be it of readings or of wells."""

    sheet = _text("The workbook's sheet to read, by name.")
    encoding = _text("The text's encoding, such as cp1250, if its letters come out wrong.")
    decimal = _choice(("point", "comma"), "The decimal mark, where 1,234 could be either.")

    @validates("encoding")
    def _check_encoding(self, name: str, **kwargs: Any) -> None:
        try:
            known = codecs.lookup(name).name.startswith(("utf-", "cp", "iso8859", "mac-", "ascii"))
        except LookupError:
            known = False
        if not known:
            raise ValidationError(f"{name[:40]!r} is no encoding. Name one like utf-8 or cp1252.")


class ReadOptionsSchema(TableOptionsSchema):
    time_column = _text("The column of times: its heading, or its number from 1.")
    time_unit = _text("The unit of elapsed time: s, min, h or d; or h:mm or mm:ss for '12:30'.")
    time_from = _choice(
        ("start", "stop"),
        "What elapsed time counts from: the start of the test or the pump's stop.",
    )
    date_order = _choice(DATE_ORDERS, "The order of day, month and year in dates such as 03/04/26.")
    timezone = _text("The zone of the file's clock, such as America/Santiago or UTC-03:00.")
    started_at = _text(
        "When the test began by the file's clock, such as 2026-03-02T08:00:00, or 08:00 in a "
        "file without dates. The test's own start unless given."
    )
    level_column = _text("The column of levels: its heading, or its number from 1.")
    level_unit = _text("The unit of the levels, such as m, cm, ft, kPa, psi or bar.")
    level_kind = _choice(
        LEVEL_KINDS,
        "What the levels are: drawdown; depth to water; elevation; head above a vented or "
        "compensated sensor; or pressure on a sealed one, which includes the air's.",
    )
    static_level = _text(
        "The level at rest as the file would show it, such as '21.08 m'. "
        "From the readings at or before time zero unless given."
    )
    no_data = Number(metadata={"description": "A number that marks a missing level, like -9999."})
    well_column = _text("The column that names each row's well: its heading, or its number.")
    rates_as_schedule = fields.Boolean(
        metadata={"description": "Replace the test's schedule with the file's column of rates."}
    )
    rate_column = _text("The column of pumping rates: its heading, or its number from 1.")
    rate_unit = _text("The unit of the rates, such as L/s, m3/h or gpm.")
    barometer_column = _text(
        "The column of air pressure, in the barometer's file or else in this one."
    )
    barometer_unit = _text("The unit of the air pressure, such as hPa, kPa or cm (of water).")
    barometric_efficiency = Number(
        least=0,
        most=1,
        metadata={"description": "The share of a rise in air pressure by which the level falls."},
    )
    remove_trend = fields.Boolean(
        metadata={"description": "Take off the straight trend of the readings before time zero."}
    )
