"""The air's pressure at each reading, and its share in the level."""

from dataclasses import dataclass, replace

import numpy as np

from aforo.errors import InputError
from aforo.readers.account import Account, line_list
from aforo.readers.formats import open_table
from aforo.readers.headings import Meaning, unit_in
from aforo.readers.levels import read_levels
from aforo.readers.parts import Part, read_parts
from aforo.readers.series import Series, in_order, timed_series
from aforo.readers.setting import Setting
from aforo.readers.sheet import Sheet
from aforo.types import Floats, Json

_SHARED_OPTIONS = ("date_order", "timezone", "started_at", "time_from", "no_data")
_OWN_OPTIONS = {"level_column": "barometer_column", "level_unit": "barometer_unit"}
_REACH = 1 / 24  # d: how far the first and last pressures are taken to hold, at least
_LONG_GAP = 0.5  # d
_WIDEST_RANGE = 1.0  # m of water: about 100 hPa


@dataclass(frozen=True)
class Air:
    days: Floats
    metres: Floats  # of water
    read_as: Json


def air_from_file(data: bytes, options: Json, setting: Setting, account: Account) -> Air:
    own = {name: options[name] for name in _SHARED_OPTIONS if name in options}
    own |= {name: options[given] for name, given in _OWN_OPTIONS.items() if given in options}
    notes = Account()
    try:
        table = open_table(data, own, notes)
        sheet = Sheet(table, own, replace(setting, observed=(), names={}), notes, of_air=True)
        (part, *_), *others = read_parts(sheet, None, every_well=False).values()
        if others:
            raise InputError("It holds several places' readings. Send one barometer's.")
        series = in_order(part.sheet, timed_series(part))
    except InputError as error:
        message = f"In the barometer's file: {error.message}"
        for name, given in _OWN_OPTIONS.items():
            message = message.replace(f"`{name}", f"`{given}")
        field = _OWN_OPTIONS.get(error.field or "") or error.field
        raise type(error)(message, "barometer" if field in (None, "file") else field) from None
    for warning in notes.warnings:
        account.warn(warning.code, f"In the barometer's file: {warning.message}")
    return Air(series.days, series.metres, part.sheet.account.read_as)


def air_from_column(part: Part, series: Series) -> Air | None:
    """From a column beside the levels. `series` is the part's, in the file's order."""
    sheet = part.sheet
    column = sheet.chosen("barometer_column") or next(iter(sheet.with_role("barometer")), None)
    if column is None:
        return None
    if column.meaning.role != "barometer":
        column.meaning = Meaning("barometer", unit=unit_in(column.heading, "level"))
    if sheet.table.logger == "keller" and not column.meaning.unit:
        column.meaning = Meaning("barometer", unit=part.levels.unit)
    pressures = read_levels(sheet.branch(), column, "barometer_unit")
    air = in_order(sheet.branch(), replace(series, metres=pressures.metres[series.rows]))
    read_as = {"level_column": column.name, "level_unit": pressures.unit}
    return Air(air.days, air.metres, read_as) if air.days.size else None


def covered(sheet: Sheet, series: Series, air: Air) -> Series:
    """The readings for which there is an air pressure. Only those before the test may lack one."""
    steps = np.diff(air.days)
    reach = min(max(_REACH, float(np.median(steps)) if steps.size else 0), _LONG_GAP / 2)
    outside = (series.days < air.days[0] - reach) | (series.days > air.days[-1] + reach)
    lines = sheet.table.lines[series.rows[outside]]
    if (outside & (series.days >= 0)).any() or outside.all():
        raise InputError(
            f"The air pressures run from {air.days[0] * 24:.1f} h to {air.days[-1] * 24:.1f} h of "
            f"the test, and so leave out {line_list(lines, 3)} of the readings. Send a barometer's "
            "file that covers them, and check its time zone.",
            "barometer",
        )
    if lines.size:
        sheet.account.warn(
            "skipped_rows",
            f"Skipped {lines.size:,} readings from before the air pressures: {line_list(lines)}.",
        )
    series = series.take(~outside)
    during = (air.days[1:] > series.days[0]) & (air.days[:-1] < series.days[-1])
    if (longest := steps[during].max(initial=0)) > _LONG_GAP:
        sheet.account.warn(
            "barometer_gap",
            f"The air pressure is interpolated across a gap of {longest * 24:.0f} h.",
        )
    if (spread := np.ptp(np.interp(series.days, air.days, air.metres))) > _WIDEST_RANGE:
        raise InputError(
            f"The air pressure varies by {spread:.2f} m of water, far more than the weather does. "
            "Check that it is a barometer's, and check `barometer_unit`.",
            "barometer",
        )
    return series
