"""What the way that the levels move says of them: which way is down, and if the pump was on."""

import numpy as np

from aforo.errors import InputError
from aforo.readers.headings import meaning
from aforo.readers.parts import Part
from aforo.readers.series import Series, from_stop
from aforo.readers.sheet import Sheet
from aforo.readers.titles import mentions_recovery
from aforo.types import Floats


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
    is_settled = "time_from" in sheet.options or "time_from" in read_as or "stages" in read_as
    if is_settled or part.times.elapsed is None or not sheet.setting.stop or series.days[0] < 0:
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
    if _is_called_recovery(part):
        return from_stop(sheet, series)
    raise InputError(
        "The water only comes back while the test's pump runs. If this is a recovery timed from "
        f"the stop, give `time_from=stop`{'' if is_drawdown else ' and `static_level`'}. If not, "
        "give `time_from=start`, and check `level_kind`.",
        "time_from",
    )


def check_direction(sheet: Sheet, days: Floats, drawdown: Floats) -> None:
    moved = sheet.setting.direction * drawdown[days > 0]
    if moved.size >= 3 and moved.sum() < -0.9 * np.abs(moved).sum():
        taken = sheet.setting.direction > 0
        sheet.account.warn(
            "wrong_direction",
            f"The water {'rises' if taken else 'falls'} although the test "
            f"{'takes water out' if taken else 'puts water in'}. Check `level_kind`, "
            "`static_level` and `time_from`. For drawdown written with a minus sign, give "
            "`level_kind=head` and `static_level=0 m`.",
        )
    if not (days > 0).any():
        sheet.account.warn(
            "before_the_start",
            "No reading is later than the start of the test. Check `started_at` and the time zone.",
        )
