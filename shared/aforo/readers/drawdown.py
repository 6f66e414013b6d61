"""From a well's levels to its drawdown.

With B the air's pressure as a height of water, and e the barometric efficiency, the level that the
aquifer would have under a steady sky is  h + e (B - B0);  a sealed sensor reads  h + B.
"""

from dataclasses import replace

import numpy as np

from aforo.errors import InputError
from aforo.readers.barometer import Air, air_from_column, covered
from aforo.readers.parts import Part
from aforo.readers.senses import check_direction, check_timing, level_kind, timed_as_recovery
from aforo.readers.series import Series, in_order
from aforo.readers.sheet import Sheet
from aforo.readers.static import check_at_rest, given_static, static_from_readings
from aforo.readings import Readings
from aforo.schemas.schedules import MAX_DAYS
from aforo.types import Floats, Json

MAX_DRAWDOWN = 20_000.0  # m
_FALLS_WITH_WATER = ("elevation", "head", "pressure")


def to_drawdown(part: Part, timed: Series, air: Air | None, earlier: Json | None) -> Readings:
    """`timed` is the part's rows. `earlier` is how the readings that these add to were read."""
    sheet = part.sheet
    series = in_order(sheet, timed)
    static = given_static(part, series, earlier)
    kind = level_kind(part, series, static)
    sign = -1 if kind in _FALLS_WITH_WATER else 1
    shifted = timed_as_recovery(part, series, sign)
    if shifted is not series:
        timed = replace(timed, days=timed.days + (shifted.days[0] - series.days[0]))
    series = shifted

    uses_column = "barometer_column" in sheet.options or "barometric_efficiency" in sheet.options
    is_asked_for = air is not None or uses_column
    if air is None and (uses_column or kind == "pressure"):
        air = air_from_column(part, timed)
    if air and kind == "pressure" and _seems_vented(sheet, series, air, is_asked_for):
        kind, air = "head", None
        sheet.account.record(level_kind=kind)
    share = _share_of_air(sheet, kind, air)
    lowering = sign * series.metres
    if air:
        series = covered(sheet, series, air)
        at_start = float(np.interp(0, air.days, air.metres))
        change = np.interp(series.days, air.days, air.metres) - at_start
        lowering = sign * series.metres + share * change
        sheet.account.record(
            barometer=air.read_as | {"at_start": at_start},
            barometric_efficiency=sheet.options.get("barometric_efficiency"),
            counted_from=air.read_as.get("counted_from"),
        )
        if kind == "pressure" and static is not None:
            static = _with_air(sheet, static, series.metres[0], at_start)
    else:
        _without_air(sheet, kind)

    at_rest = None
    if sheet.options.get("remove_trend"):
        slope, at_rest = _trend(sheet, series.days, lowering)
        lowering = lowering - slope * series.days
    if static is not None:
        at_rest = sign * static
        check_at_rest(sheet, series.days, lowering - at_rest)
    elif at_rest is None:
        at_rest = 0.0 if kind == "drawdown" else static_from_readings(part, series, lowering)
    if kind != "drawdown":
        sheet.account.record(static_level=sign * at_rest)
    drawdown = lowering - at_rest
    if at_rest:  # a difference of two levels has noise in its last digits
        drawdown = np.round(drawdown, 10)
    check_size(sheet.table.lines[series.rows], series.days, drawdown, "line")
    check_direction(part, series, drawdown)
    check_timing(sheet, series.days)
    return Readings(series.days + 0.0, drawdown + 0.0)  # -0.0 would have another digest


def _seems_vented(sheet: Sheet, series: Series, air: Air, is_asked_for: bool) -> bool:
    """A sealed sensor reads more than the air, unless it has an offset, as old Leveloggers do."""
    if "level_kind" in sheet.options or series.metres.max() >= 0.9 * air.metres.min():
        return False
    sheet.account.warn(
        "below_air_pressure",
        "The pressures are below the air's, as a vented or compensated sensor's are. "
        + (
            "The air's was taken off all the same. If it must not be, give `level_kind=head`."
            if is_asked_for
            else "The air's was not taken off. If it must be, give `level_kind=pressure`."
        ),
    )
    return not is_asked_for


def _share_of_air(sheet: Sheet, kind: str, air: Air | None) -> float:
    """How much of a rise in air pressure is to be added to the drawdown as it was read."""
    efficiency = sheet.options.get("barometric_efficiency")
    if kind != "pressure" and efficiency is None and (air or "barometer_column" in sheet.options):
        raise InputError(
            f"The levels were read as {kind}, which holds no air pressure to take off. If the "
            "sensor is sealed, give `level_kind=pressure`. To correct for the aquifer's own "
            "response, give `barometric_efficiency`.",
            "barometric_efficiency",
        )
    return (kind == "pressure") - (efficiency or 0)


def _without_air(sheet: Sheet, kind: str) -> None:
    if "barometric_efficiency" in sheet.options:
        raise InputError(
            "`barometric_efficiency` needs the air's pressure. Send a `barometer` file too, or "
            "name a column of this one with `barometer_column`.",
            "barometer",
        )
    if kind == "pressure":
        sheet.account.warn(
            "not_compensated",
            "The levels seem to be a sealed sensor's, on which 10 hPa of weather reads as 0.1 m of "
            "water. Send a `barometer` file too or, if they are compensated already, give "
            "`level_kind=head`.",
        )


def _with_air(sheet: Sheet, static: float, first: float, air: float) -> float:
    """A static level far below a pumped well's first reading was given without the air."""
    if sheet.setting.direction < 0 or first - static < air / 2:
        return static
    sheet.account.warn(
        "static_without_air",
        f"The static level, {static:g} m, is far below the sensor's readings, and was taken to be "
        "the height of water alone, without the air's pressure.",
    )
    return static + air


def _trend(sheet: Sheet, days: Floats, lowering: Floats) -> tuple[float, float]:
    """The slope [m/d] and the value at time zero of a line through the earlier readings."""
    before = days <= 0
    if before.sum() < 3:
        raise InputError(
            f"A trend needs three readings at or before time zero, and there are {before.sum()}. "
            "Add them, or leave out `remove_trend`.",
            "remove_trend",
        )
    times, levels = days[before], lowering[before]
    centred = times - times.mean()
    slope = float(centred @ (levels - levels.mean()) / max(centred @ centred, 1e-300))
    at_zero = float(levels.mean() - slope * times.mean())
    sheet.account.record(trend={"drawdown_per_day": slope, "readings": int(before.sum())})
    scatter = float(np.std(levels - at_zero - slope * times))
    if days[-1] > 5 * np.ptp(times) or scatter > max(0.02, abs(slope) * np.ptp(times) / 4):
        sheet.account.warn(
            "doubtful_trend",
            f"The trend, {slope:+.3g} m/d of drawdown, rests on {np.ptp(times) * 24:.3g} h of "
            f"readings that scatter by {scatter:.2g} m, and is carried over {days[-1] * 24:.3g} h.",
        )
    return slope, at_zero


def check_size(numbers: np.ndarray, days: Floats, drawdown: Floats, what: str) -> None:
    for name, values, most, unit in (
        ("time", days, MAX_DAYS, "d"),
        ("drawdown", drawdown, MAX_DRAWDOWN, "m"),
    ):
        for at in np.flatnonzero(~(np.abs(values) <= most))[:1]:
            raise InputError(
                f"The {name} of {what} {numbers[at]} is {values[at]:.6g} {unit}, and may be at "
                f"most {most:,.0f} {unit}. Check its unit, or name a no-data mark with `no_data`.",
                "file" if what == "line" else name,
            )
