"""A file's readings as drawdown against elapsed time."""

from dataclasses import dataclass

import numpy as np

from aforo.errors import InputError, Notice
from aforo.readings import Readings
from aforo.types import Floats, Json
from aforo.units import factor


@dataclass(frozen=True)
class Upload:
    series: dict[str | None, Readings]
    read_as: Json
    warnings: list[Notice]
    schedule: list[Json] | None = None


def _columns(data: bytes) -> tuple[Floats, Floats, Json]:
    try:
        header, *rows = data.decode("utf-8-sig").split()
        (time, time_unit), (level, unit) = (name.split("_") for name in header.split(","))
        times, levels = np.array([row.split(",") for row in rows], dtype=float).T
    except ValueError:
        time = level = time_unit = unit = ""
    if (time, level) != ("time", "drawdown") or not (factor(time_unit, "d") and factor(unit, "m")):
        raise InputError("Send a CSV file headed like time_min,drawdown_m.", "file")
    return times, levels, {"time_unit": time_unit, "level_unit": unit}


def read_observations(
    data: bytes,
    options: Json | None = None,
    test: Json | None = None,
    well: str | None = None,
    barometer: bytes | None = None,
) -> Upload:
    times, levels, read_as = _columns(data)
    days, metres = factor(read_as["time_unit"], "d"), factor(read_as["level_unit"], "m")
    return Upload({well: Readings.of(times * (days or 1), levels * (metres or 1))}, read_as, [])


def preview(data: bytes, options: Json | None = None) -> Json:
    times, levels, read_as = _columns(data)
    days = times * (factor(read_as["time_unit"], "d") or 1)
    first, last = ({"time": float(days[at]), "value": float(levels[at])} for at in (0, -1))
    shown = {"rows": len(times), "unit": read_as["level_unit"], "first": first, "last": last}
    return shown | {"read_as": read_as, "warnings": []}
