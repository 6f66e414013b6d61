"""What a caller may say about a file. Each option answers a question that a file can leave open."""

import codecs
import re
from collections.abc import Callable
from datetime import time
from typing import Any

from marshmallow import ValidationError, fields, validate, validates

from aforo.readers.headings import level_unit, metres_in, plain, time_unit
from aforo.readers.zones import named_zone
from aforo.schemas.fields import Number, StrictSchema, Text, Timestamp
from aforo.units import factor

LEVEL_KINDS = ("drawdown", "depth", "elevation", "head", "pressure")
DATE_ORDERS = ("dmy", "mdy", "ymd")


def _text(description: str) -> Text:
    return Text(metadata={"description": description})


class Answer(Text):
    """Text that `spell` turns into its usual spelling, or into None if it is no answer."""

    def __init__(self, spell: Callable[[str], str | None], example: str, description: str) -> None:
        super().__init__(metadata={"description": description})
        self._spell, self._example = spell, example

    def _deserialize(self, value: Any, attr: Any, data: Any, **kwargs: Any) -> str:
        is_number = isinstance(value, int | float) and not isinstance(value, bool)
        text = super()._deserialize(str(value) if is_number else value, attr, data, **kwargs)
        if (spelled := self._spell(text)) is None:
            raise ValidationError(f"{text[:40]!r} is not understood. Give {self._example}.")
        return spelled


def split_level(text: str) -> tuple[float, str | None]:
    """The number and unit of a level, or a ValueError."""
    match = re.fullmatch(r"\s*([-+]?\d{1,9}(?:\.\d+)?(?:e-\d+)?)\s*([^\W\d_].*)?", text)
    unit = _length_or_pressure(match[2]) if match and match[2] else None
    if match is None or (match[2] and not unit):
        raise ValueError(text)
    return float(match[1]), unit


def _level(text: str) -> str | None:
    try:
        split_level(text)
    except ValueError:
        return None
    return text


def _length_or_pressure(text: str) -> str | None:
    unit = text.strip()
    return level_unit(plain(unit).replace(" ", "")) or (unit if metres_in(unit) else None)


def _time_unit(text: str) -> str | None:
    form = text.strip().lower().replace("hh", "h")
    return form if form in ("h:mm:ss", "h:mm", "mm:ss", "clock") else time_unit(form)


def _start(text: str) -> str | None:
    text = text.strip()
    try:
        if re.match(r"\d\d?:", text):
            return time.fromisoformat(re.sub(r"^(?=\d:)", "0", text)).isoformat()
        # An unescaped + in a query string arrives as a space.
        return Timestamp().deserialize(text[:11] + text[11:].replace(" ", "+"))
    except (ValueError, ValidationError):
        return None


def _column(description: str) -> Answer:
    return Answer(lambda text: text, "", f"{description}: its heading, or its number from 1.")


def _flag(description: str) -> fields.Boolean:
    return fields.Boolean(metadata={"description": description})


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
    time_column = _column("The column of times")
    time_unit = Answer(
        _time_unit,
        "s, min, h, d, h:mm:ss, h:mm, mm:ss or clock",
        "The unit of elapsed time: s, min, h or d. For '12:30': h:mm, mm:ss, or clock.",
    )
    time_from = _choice(
        ("start", "stop"),
        "What elapsed time counts from: the start of the test or the pump's stop.",
    )
    date_order = _choice(DATE_ORDERS, "The order of day, month and year in dates such as 03/04/26.")
    timezone = Answer(
        lambda text: str(zone) if (zone := named_zone(text)) else None,
        "a zone such as America/Santiago or UTC-03:00",
        "The zone of the file's clock, such as America/Santiago or UTC-03:00.",
    )
    started_at = Answer(
        _start,
        "a time such as 2026-03-02T08:00:00 or 08:00",
        "When the test began by the file's clock, such as 2026-03-02T08:00:00, or 08:00 in a "
        "file without dates. The test's own start unless given.",
    )
    level_column = _column("The column of levels")
    level_unit = Answer(
        _length_or_pressure,
        "a unit such as m, cm, ft, kPa, psi or bar",
        "The unit of the levels, such as m, cm, ft, kPa, psi or bar.",
    )
    level_kind = _choice(
        LEVEL_KINDS,
        "What the levels are: drawdown; depth to water; elevation; head above a vented or "
        "compensated sensor; or pressure on a sealed one, which includes the air's.",
    )
    static_level = Answer(
        _level,
        "a level with a decimal point and its unit, such as '21.08 m'",
        "The level at rest as the file would show it, such as '21.08 m'. "
        "From the readings at or before time zero unless given.",
    )
    no_data = Number(metadata={"description": "A number that marks a missing level, like -9999."})
    well_column = _column("The column that names each row's well")
    skip_other_wells = _flag("Leave out a sheet's wells that the test does not observe.")
    rates_as_schedule = _flag("Replace the test's schedule with the file's column of rates.")
    rate_column = _column("The column of pumping rates")
    rate_unit = Answer(
        lambda text: text if factor(text, "m3/d") else None,
        "a unit such as L/s, m3/h or gpm",
        "The unit of the rates, such as L/s, m3/h or gpm.",
    )
    barometer_column = _column("The column of air pressure, in the barometer's file or this one")
    barometer_unit = Answer(
        _length_or_pressure,
        "a unit such as hPa, kPa or cm",
        "The unit of the air pressure, such as hPa, kPa or cm (of water).",
    )
    barometric_efficiency = Number(
        least=0,
        most=1,
        metadata={"description": "The share of a rise in air pressure by which the level falls."},
    )
    remove_trend = _flag("Take off the straight trend of the readings before time zero.")
