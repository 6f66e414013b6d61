"""The level at rest, in metres on the scale of the file's levels."""

import numpy as np

from aforo.errors import InputError
from aforo.readers.cells import content
from aforo.readers.headings import STATIC, metres_in, plain
from aforo.readers.levels import read_levels
from aforo.readers.options import split_level
from aforo.readers.parts import Part
from aforo.readers.series import Series
from aforo.readers.sheet import Sheet
from aforo.readers.titles import stated_static
from aforo.types import Floats, Json

_WINDOW = 10 / 1440  # d
_MOST_READINGS = 31
_MOST_NOTES = 10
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
    if "well_column" in sheet.account.read_as:
        return None
    notes = _rows_without_a_time(part)
    for row, cells in notes.items():
        labels = [cell for cell in cells if not content(cell)]
        is_own = not np.isnan(part.column.numbers.values[row])
        if is_own and labels and STATIC.search(plain(labels[0])):
            return float(read_levels(sheet.quiet(), part.column).metres[row])
    stated = stated_static([*sheet.table.preamble, *map("\t".join, notes.values())])
    if stated and has_one_well:
        value, unit, stated_kind = stated
        metres = value * (metres_in(unit or part.levels.unit) or np.nan)
        levels = part.levels.metres
        reach = max(2 * (np.nanmax(levels) - np.nanmin(levels)), 0.1 * abs(metres))
        is_near = np.nanmin(np.abs(levels - metres)) <= reach
        if is_near or (kind or "") == (stated_kind or "depth"):
            return metres
    return None


def _rows_without_a_time(part: Part) -> dict[int, list[str]]:
    """The cells of the first and last such rows, where a sheet may note its static level."""
    table = part.sheet.table
    is_note = np.ones(table.lines.size, dtype=bool)
    is_note[part.rows] = False
    rows = np.flatnonzero(is_note)
    return {
        int(row): [text[:300] for column in table.columns[:50] if (text := column.cells.texts[row])]
        for row in (*rows[:_MOST_NOTES], *rows[-_MOST_NOTES:])
    }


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
    static, later = float(np.median(before)), levels[window.stop :]
    if static == 0 and later.size > 2 and abs(later[0]) > 3 * np.ptp(later) > 0:
        raise InputError(
            f"The level is 0 at time zero and then {abs(later[0]):g} m, so that 0 seems to be no "
            "reading. Give `static_level`, or if these are drawdowns `level_kind=drawdown`.",
            "static_level",
        )
    if np.ptp(before) > max(0.02, 5 * _NOTICEABLE * np.abs(levels[window.start :] - static).max()):
        sheet.account.warn(
            "not_at_rest",
            f"The level moves by {np.ptp(before):.3g} m in the last readings before time zero. "
            "Check `started_at` and the time zone, or give `static_level`.",
        )
    return static


def check_at_rest(sheet: Sheet, days: Floats, drawdown: Floats) -> None:
    """A static level in a title may be another well's or another day's: the readings show it."""
    before = drawdown[_at_rest(sheet, days)]
    gap, greatest = float(np.median(before)) if before.size else 0, np.abs(drawdown).max()
    if abs(gap) <= max(0.02, _NOTICEABLE * greatest):
        return
    if sheet.account.read_as["static_from"] == "file" and abs(gap) > 10 * _NOTICEABLE * greatest:
        raise InputError(
            f"The static level that the file states is {abs(gap):.3g} m from its level at time "
            "zero. Say which holds with `static_level`. If the times count from the pump's stop, "
            "give `time_from=stop`.",
            "static_level",
        )
    sheet.account.warn(
        "not_at_rest",
        f"By the static level, the drawdown at time zero is already {gap:.3g} m. "
        "Check `static_level`.",
    )
