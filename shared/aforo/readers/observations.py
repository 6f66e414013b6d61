"""A file's readings as drawdown against elapsed time, and a preview of how it is read."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from datetime import datetime

import numpy as np

from aforo.errors import InputError, Notice
from aforo.readers.account import Account
from aforo.readers.barometer import Air, air_from_file
from aforo.readers.clocks import file_zone
from aforo.readers.decoding import check_size
from aforo.readers.drawdown import to_drawdown
from aforo.readers.formats import open_table, well_sheets
from aforo.readers.json_readings import is_json, read_json
from aforo.readers.owners import pass_over
from aforo.readers.parts import Part, read_parts
from aforo.readers.rates import compare_with_schedule, read_schedule
from aforo.readers.series import Series, in_order, restarts, timed_series
from aforo.readers.setting import Setting
from aforo.readers.sheet import Sheet
from aforo.readers.zones import DAY
from aforo.readings import Readings
from aforo.types import Json


@dataclass(frozen=True)
class Upload:
    series: dict[str | None, Readings]
    read_as: Json  # of a sheet of several wells: {"wells": {id: how that well was read}}
    warnings: list[Notice]
    schedule: list[Json] | None = None


def read_observations(
    data: bytes,
    options: Json | None = None,
    test: Json | None = None,
    well: str | None = None,
    barometer: bytes | None = None,
    *,
    names: Mapping[str, str] | None = None,
    earlier: Mapping[str, Json] | None = None,
) -> Upload:
    """The readings of `well` or, given a `test` and no `well`, of each of its wells in the file.

    `options` are loaded by `ReadOptionsSchema`. By a well's id, `names` has what else a sheet may
    call it, and `earlier` the `read_as` of the readings that these are added to.
    """
    options, setting, account = options or {}, Setting.of(test, names), Account()
    every_well = well is None and test is not None
    check_size(data)
    if is_json(data):
        for name, value in (options | {"barometer": barometer}).items():
            if value is not None and value is not False:
                raise InputError(f"JSON holds drawdown as it is stored. Leave out `{name}`.", name)
        series = read_json(data, setting, well, account)
        read_as = {"wells": dict.fromkeys(series, account.read_as)} if every_well else None
        return Upload(series, read_as or account.read_as, account.warnings)

    parts = _parts_by_well(data, options, setting, account, well, every_well)
    if not parts:
        raise InputError("The sheet holds no well that the test observes. Check it.", "file")
    if len(parts) > 1 and "static_level" in options:
        raise InputError(
            "One `static_level` cannot serve several wells. Give each a reading at time zero, or "
            "send the sheet once for each well.",
            "static_level",
        )
    longest = max((own[0] for own in parts.values()), key=lambda part: part.rows.size)
    air = schedule = None
    if barometer is not None:
        air = air_from_file(barometer, _barometers_options(longest), setting, account)
    if options.get("rates_as_schedule"):
        steps = read_schedule(longest.sheet, timed_series(longest))
        setting = replace(setting, schedules=(steps,))
        schedule = [{"start": start, "rate": rate} for start, rate in steps]
    series, by_well = {}, {}
    for owner, own_parts in parts.items():
        before = (earlier or {}).get(owner or "")
        series[owner], by_well[owner] = _well_readings(own_parts, setting, air, before)
    shown = {"wells": by_well} if every_well else next(iter(by_well.values()))
    return Upload(series, shown, account.warnings, schedule)


def _parts_by_well(
    data: bytes, options: Json, setting: Setting, account: Account, well: str | None, every: bool
) -> dict[str | None, list[Part]]:
    def opened(own: Json, owner: str | None) -> Sheet:
        notes = account.branch()
        return Sheet(open_table(data, own, notes, setting, owner), own, setting, notes)

    sheets = well_sheets(data, options, setting) if every else {}
    if not sheets:
        return read_parts(opened(options, well), well, every)
    strangers = [name for name, owner in sheets.items() if owner not in setting.observed]
    parts: dict[str | None, list[Part]] = {}
    for name, owner in sheets.items():
        if name not in strangers:
            sheet = opened(options | {"sheet": name}, owner)
            pass_over(sheet, strangers, "among its worksheets")
            parts |= read_parts(sheet, owner, every_well=False)
    return parts


def _barometers_options(part: Part) -> Json:
    """A start given by the clock of the levels is the same instant for a barometer on another."""
    options, clock = part.sheet.options, part.times.clock
    zone = clock and file_zone(part.sheet.quiet(), clock)
    if not zone or "T" not in options.get("started_at", ""):
        return options
    start = datetime.fromisoformat(options["started_at"])
    return options | {"started_at": start.replace(tzinfo=start.tzinfo or zone).isoformat()}


def _well_readings(
    parts: list[Part], setting: Setting, air: Air | None, earlier: Json | None
) -> tuple[Readings, Json]:
    first, *recovery = (replace(part, sheet=replace(part.sheet, setting=setting)) for part in parts)
    timed = timed_series(first)
    if "rates_as_schedule" not in first.sheet.options:
        compare_with_schedule(first.sheet, timed)
    readings, read_as = to_drawdown(first, timed, air, earlier), first.sheet.account.read_as
    for part in recovery:
        if "static_level" in read_as and part.column.meaning.kind != "drawdown":
            same = {"static_level": f"{read_as['static_level']!r} m"}
            same["level_kind"] = part.column.meaning.kind or read_as["level_kind"]
            part = replace(part, sheet=replace(part.sheet, options=part.sheet.options | same))
        readings = readings.joined(to_drawdown(part, timed_series(part), air, None))
        read_as["recovery"] = part.sheet.account.read_as
    return readings, read_as


def preview(data: bytes, options: Json | None = None) -> Json:
    """What the file holds, as it has it. This needs no test, and so no start or static level."""
    options, account = options or {}, Account()
    check_size(data)
    if is_json(data):
        upload = read_observations(data, options)
        readings, account = upload.series[None], Account(upload.read_as, upload.warnings)
        first, last = (
            {"time": float(readings.time[at]), "value": float(readings.drawdown[at])}
            for at in (0, -1)
        )
        shown: Json = {"rows": len(readings), "unit": "m", "first": first, "last": last}
    else:
        sheet = Sheet(open_table(data, options, account), options, Setting(), account)
        by_well = read_parts(sheet, None, every_well=False)
        parts = [part for own in by_well.values() for part in own]
        for part in parts:
            _check_times(part)
        count = sum(int((~np.isnan(part.levels.values)).sum()) for part in parts)
        shown = {"rows": count, "unit": parts[0].levels.unit}
        shown |= {"first": _row(parts[0], 0), "last": _row(parts[-1], -1)}
        account = parts[0].sheet.account
        account.record(level_kind=options.get("level_kind", parts[0].column.meaning.kind))
        if None not in by_well:
            account.record(wells=list(by_well))
    warnings = [warning.as_json() for warning in account.warnings]
    return shown | {"read_as": account.read_as, "warnings": warnings}


def _check_times(part: Part) -> None:
    """Refuse one time with two levels, where no test could explain it."""
    days, clock = part.times.elapsed, part.times.clock
    if days is None:
        assert clock
        zone = file_zone(part.sheet, clock)
        seconds = clock.since_first() if clock.stopwatch is None else clock.stopwatch
        days = (seconds - (0 if clock.offsets is None else clock.offsets)) / DAY
        if zone is not None and zone.utcoffset(None) is None:
            days = np.arange(days.size, dtype=float)  # an hour may come twice there
    series = Series(part.rows, days, part.levels.metres)
    if part.times.elapsed is not None and restarts(series).size:
        part.sheet.account.warn(
            "time_restarts",
            f"The time begins again on line {part.lines[restarts(series)[0]]}. An upload puts each "
            "stage at its step of the test's schedule.",
        )
    else:
        in_order(part.sheet, series)


def _row(part: Part, end: int) -> Json:
    at = int(np.flatnonzero(~np.isnan(part.levels.values))[end])
    elapsed, clock = part.times.elapsed, part.times.clock
    time = float(elapsed[at]) if elapsed is not None else clock and clock.shown(at)
    return {"time": time, "value": float(part.levels.values[at])}
