"""What the way that the levels move says of them: which way is down, and if the pump was on."""

import numpy as np

from aforo.errors import InputError
from aforo.readers.headings import is_bare_depth, meaning
from aforo.readers.parts import Part
from aforo.readers.series import Series, from_stop
from aforo.readers.sheet import Sheet
from aforo.readers.titles import mentions_recovery
from aforo.types import Floats

_LONG_AFTER = 20  # d: less than a day and month changing places make


def _net_change(values: Floats) -> float:
    """From first to last, or 0 where that is lost in the wavering between them."""
    means = np.array([piece.mean() for piece in np.array_split(values, min(values.size, 20))])
    change = float(means[-1] - means[0])
    return change if abs(change) > 0.6 * np.abs(np.diff(means)).sum() else 0.0


def _while_pumping(sheet: Sheet, days: Floats) -> np.ndarray:
    return (days >= 0) & (days <= (sheet.setting.stop or np.inf))


def _is_called_recovery(part: Part) -> bool:
    table = part.sheet.table
    sheet_name = part.sheet.account.read_as.get("sheet", "")
    return mentions_recovery([*table.preamble, part.column.heading, sheet_name])


def _may_be_recovery(part: Part) -> bool:
    """Whether the test has a stop, and nothing rules out that the times begin there."""
    sheet, times = part.sheet, part.times
    is_settled = "time_from" in sheet.options or {"time_from", "stages"} & {*sheet.account.read_as}
    is_dated = times.elapsed is None and times.clock and times.clock.has_dates
    return bool(sheet.setting.stop) and not is_settled and not is_dated


def level_kind(part: Part, series: Series, static: float | None) -> str:
    """As the caller or the heading has it. A bare "level" is a depth if pumping makes it grow."""
    sheet = part.sheet
    kind = sheet.options.get("level_kind") or part.column.meaning.kind
    if kind is None:
        kind = _kind_by_movement(part, series, static)
        sheet.account.warn(
            "level_kind_inferred",
            f"{part.column.name!r} does not say what kind of level it is. By how the test moves "
            f"it, it was read as {kind}. If that is wrong, give `level_kind`.",
        )
    sheet.account.record(level_kind=kind)
    return kind


def _kind_by_movement(part: Part, series: Series, static: float | None) -> str:
    sheet, change = part.sheet, 0.0
    pumped = series.metres[_while_pumping(sheet, series.days)]
    if static is not None:
        moved = series.metres[series.days > 0] - static
        change = float(moved.mean()) if abs(moved.sum()) > 0.9 * np.abs(moved).sum() else 0
    elif series.days[0] <= 0 and pumped.size >= 2 and not sheet.setting.volumes:
        goes_past_stop = series.days[-1] > (sheet.setting.stop or np.inf)
        change = _net_change(pumped) if goes_past_stop or not _is_called_recovery(part) else 0
        # A whole test turns at the stop. A long recovery, timed from the stop, does not.
        if goes_past_stop and change * (series.metres[-1] - pumped[-1]) > 0:
            change = 0
        # A height that falls until the end looks just like a depth that recovers from the stop.
        falls_to_the_end = change * sheet.setting.direction < 0 and not goes_past_stop
        if falls_to_the_end and series.days[0] == 0 and _may_be_recovery(part):
            change = 0
    elif _starts_from_nothing(part, pumped):
        return "drawdown"
    if not change * sheet.setting.direction or mentions_recovery([part.column.heading]):
        raise InputError(
            f"{part.column.name!r} could be a drawdown, a depth to water or a height. Say which "
            "with `level_kind=drawdown`, `level_kind=depth`, `level_kind=elevation` or "
            "`level_kind=head`.",
            "level_kind",
        )
    return "depth" if change * sheet.setting.direction > 0 else "head"


def _starts_from_nothing(part: Part, pumped: Floats) -> bool:
    """Under a heading with no word for a level, such as a well's id, only a drawdown does so."""
    heading = part.column.heading
    if not heading or meaning(heading).role == "level" or part.sheet.setting.direction <= 0:
        return False
    return pumped.size >= 3 and _net_change(pumped) > 0 and abs(pumped[0]) < 0.3 * pumped[-1]


def timed_as_recovery(part: Part, series: Series, sign: int) -> Series:
    """Levels that only come back while the pump is said to run were timed from its stop."""
    sheet, read_as = part.sheet, part.sheet.account.read_as
    if not _may_be_recovery(part) or series.days[0] < 0:
        return series
    if (read_as.get("time_column"), read_as["level_column"]) == ("time_d", "drawdown_m"):
        return series  # as Aforo exports them
    lowering = sign * sheet.setting.direction * series.metres
    pumped = lowering[_while_pumping(sheet, series.days)]
    is_drawdown = read_as["level_kind"] == "drawdown"
    if pumped.size < 3 or _net_change(pumped) >= 0 or _net_change(lowering) >= 0:
        return series
    if is_drawdown and pumped[0] <= abs(pumped[-1]):  # drawdown written with a minus sign
        return series
    if _is_called_recovery(part) and part.times.elapsed is not None:
        return from_stop(sheet, series)
    raise InputError(
        "The water only comes back while the test's pump runs. If this is a recovery timed from "
        f"the stop, give `time_from=stop`{'' if is_drawdown else ' and `static_level`'}. If not, "
        "give `time_from=start`, and check `level_kind`.",
        "time_from",
    )


def check_direction(part: Part, series: Series, drawdown: Floats) -> None:
    sheet = part.sheet
    moved = sheet.setting.direction * drawdown[series.days > 0]
    if moved.size < 3 or moved.sum() >= -0.9 * np.abs(moved).sum():
        return
    taken = sheet.setting.direction > 0
    fault = (
        f"The water {'rises' if taken else 'falls'} although the test "
        f"{'takes water out' if taken else 'puts water in'}."
    )
    if "level_kind" not in sheet.options and _may_be_a_height(part, series):
        raise InputError(
            f"{part.column.name!r} was read as a depth to water. {fault} If it is the water's "
            "height over a sensor, or a depth with a minus sign, give `level_kind=head`. If not, "
            "give `level_kind=depth`, and check `static_level` and `time_from`.",
            "level_kind",
        )
    sheet.account.warn(
        "wrong_direction",
        f"{fault} Check `level_kind`, `static_level` and `time_from`. For drawdown written with a "
        "minus sign, give `level_kind=head` and `static_level=0 m`.",
    )


def _may_be_a_height(part: Part, series: Series) -> bool:
    if part.column.meaning.kind != "depth":
        return False
    return is_bare_depth(part.column.heading) or bool((series.metres < 0).all())


def check_timing(sheet: Sheet, days: Floats) -> None:
    """A wrong date, zone or unit may put all the readings outside the test."""
    late = days[0] - (sheet.setting.stop or 0)
    if days[-1] <= 0:
        sheet.account.warn(
            "before_the_start",
            "No reading is later than the start of the test. Check `started_at` and the time zone.",
        )
    elif late > max(_LONG_AFTER, days[-1] - days[0]):
        sheet.account.warn(
            "long_after_the_start",
            f"The first reading is {days[0]:,.0f} days after the start of the test. Check "
            "`started_at`, `date_order` and `time_unit`.",
        )
