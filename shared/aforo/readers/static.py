"""The level at rest, in metres on the scale of the file's levels."""

import numpy as np

from aforo.errors import InputError
from aforo.readers.headings import metres_in
from aforo.readers.levels import read_levels
from aforo.readers.options import split_level
from aforo.readers.parts import Part
from aforo.readers.series import Series
from aforo.readers.sheet import Sheet
from aforo.readers.titles import stated_static
from aforo.types import Floats, Json

_WINDOW = 10 / 1440  # d
_MOST_READINGS = 31
_NOTICEABLE = 0.02  # of the greatest drawdown


def given_static(part: Part, series: Series, earlier: Json | None) -> float | None:
    """From the caller, the sheet, or the upload that this one adds to."""
    sheet = part.sheet
    kind = sheet.options.get("level_kind", part.column.meaning.kind)
    if "static_level" in sheet.options:
        if kind == "drawdown":
            raise InputError(
                f"{part.column.name!r} holds drawdown, which needs no static level. Leave out "
                "`static_level`, or say what the levels are with `level_kind`.",
                "static_level",
            )
        value, unit = split_level(sheet.options["static_level"])
        if unit is None and metres_in(part.levels.unit) != 1:
            raise InputError(
                f"The levels are in {part.levels.unit}, and the static level has no unit. Write it "
                f"as in `static_level={value:g} {part.levels.unit}`.",
                "static_level",
            )
        sheet.account.record(static_from="option")
        return value * (metres_in(unit or "m") or np.nan)
    if kind == "drawdown":
        return None
    if (stated := _stated(part, kind)) is not None:
        sheet.account.record(static_from="file")
        return stated
    is_alike = earlier and all(
        earlier.get(key) == sheet.account.read_as.get(key) for key in ("logger", "level_unit")
    )
    begins_late = series.days[0] > 0 or _is_displaced(series, earlier)
    if earlier and is_alike and begins_late and kind in (None, earlier.get("level_kind")):
        return _of_earlier_upload(sheet, earlier)
    return None


def _is_displaced(series: Series, earlier: Json | None) -> bool:
    """Whether the reading at time zero is far from the level at rest, as a recovery's is."""
    static = (earlier or {}).get("static_level")
    if static is None or series.days[0] < 0:
        return False
    return bool(abs(series.metres[0] - static) > 2 * abs(series.metres[-1] - static))


def _of_earlier_upload(sheet: Sheet, earlier: Json) -> float | None:
    if "static_level" not in earlier or "trend" in earlier:
        return None
    sheet.account.record(static_from="earlier upload")
    sheet.account.warn(
        "static_reused",
        f"The static level, {earlier['static_level']:g} m, is that of the readings stored before. "
        "If the sensor or the datum has moved since, give `static_level`.",
    )
    return earlier["static_level"]


def _stated(part: Part, kind: str | None) -> float | None:
    sheet = part.sheet
    if sheet.table.logger or kind in ("head", "pressure"):
        return None
    has_one_well = len({column.well for column in sheet.with_role("level")}) < 2
    for column in sheet.with_role("static"):
        is_own = column.well == part.column.well and (column.well or has_one_well)
        if is_own and (column.meaning.kind == "elevation") == (kind == "elevation"):
            options = {"level_unit": column.meaning.unit or part.levels.unit}
            values = read_levels(sheet.quiet(**options), column).metres[part.rows]
            if np.unique(values[~np.isnan(values)]).size == 1:
                return float(np.nanmax(values))
    stated = stated_static(sheet.table.preamble)
    if stated and has_one_well and "well_column" not in sheet.account.read_as:
        value, unit, stated_kind = stated
        metres = value * (metres_in(unit or part.levels.unit) or np.nan)
        levels = part.levels.metres
        reach = max(2 * (np.nanmax(levels) - np.nanmin(levels)), 0.1 * abs(metres))
        is_near = np.nanmin(np.abs(levels - metres)) <= reach
        if is_near or (kind or "") == (stated_kind or "depth"):
            return metres
    return None


def _at_rest(sheet: Sheet, days: Floats) -> slice:
    """The last readings before the water was moved. At a slug's time zero it has been."""
    end = int(np.searchsorted(days, 0, "left" if sheet.setting.volumes else "right"))
    start = int(np.searchsorted(days, days[end - 1] - _WINDOW)) if end else 0
    return slice(max(start, end - _MOST_READINGS), end)


def static_from_readings(part: Part, series: Series, levels: Floats) -> float:
    sheet = part.sheet
    window = _at_rest(sheet, series.days)
    before = levels[window]
    if not before.size:
        raise InputError(
            f"There is no reading {'before' if sheet.setting.volumes else 'at or before'} time "
            "zero to take the level at rest from. Give it, as in "
            f"`static_level={part.levels.values[~np.isnan(part.levels.values)][0]:g} "
            f"{part.levels.unit}`, or if these are drawdowns `level_kind=drawdown`.",
            "static_level",
        )
    sheet.account.record(static_from="readings")
    static = float(np.median(before))
    if np.ptp(before) > max(0.02, 5 * _NOTICEABLE * np.abs(levels[window.start :] - static).max()):
        sheet.account.warn(
            "not_at_rest",
            f"The level moves by {np.ptp(before):.3g} m in the last readings before time zero. "
            "Check `started_at` and the time zone, or give `static_level`.",
        )
    return static


def warn_if_not_at_rest(sheet: Sheet, days: Floats, drawdown: Floats) -> None:
    before = drawdown[_at_rest(sheet, days)]
    if before.size and abs(np.median(before)) > max(0.02, _NOTICEABLE * np.abs(drawdown).max()):
        sheet.account.warn(
            "not_at_rest",
            f"By the static level, the drawdown at time zero is already {np.median(before):.3g} m. "
            "Check `static_level`.",
        )
