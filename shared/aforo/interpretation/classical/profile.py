"""Drawdown against distance at one time, for the methods that compare wells."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from aforo.errors import InputError, Notice
from aforo.interpretation.classical import pumping
from aforo.interpretation.classical.regression import root_mean_square
from aforo.interpretation.field_test import FieldTest, Mask, ObservedWell
from aforo.types import Floats, Json

_SAME_TIME = 0.1  # share of the time pumped by which a reading may miss the time of comparison
_WIDEST_GAP = np.log(5)  # between two readings, across which drawdown is straight in log time
_OFF_THE_CONE = 0.05  # of the range of drawdowns, for the root mean square of the residuals
_FULL_SCREEN = 0.8  # of the thickness
_PENETRATION_REACH = 1.5  # thicknesses


@dataclass(frozen=True, eq=False)
class Profile:
    """`wells` hold one reading each. `used` marks the real readings behind it."""

    wells: list[ObservedWell]
    used: dict[str, Mask]
    warnings: list[Notice]

    @property
    def time(self) -> Floats:
        return np.concatenate([well.time for well in self.wells])

    @property
    def drawdown(self) -> Floats:
        return np.concatenate([well.drawdown for well in self.wells])

    def distance(self, test: FieldTest) -> Floats:
        return np.array([well.distance_to(test.pumped[0]) for well in self.wells])

    def as_json(self, test: FieldTest) -> list[Json]:
        rows = zip(self.wells, self.distance(test), self.time, self.drawdown, strict=True)
        return [
            {"well": well.id, "distance": float(r), "time": float(t), "drawdown": float(s)}
            for well, r, t, s in rows
        ]


def read_at(test: FieldTest, well: ObservedWell, time: float) -> tuple[float, Mask] | None:
    """The drawdown at `time`, between the two readings around it or else from one close by."""
    start = pumping.period_start(test, time)
    places = np.flatnonzero(pumping.period_start(test, well.time) == start)
    if not places.size or time <= start:
        return None
    offsets = np.log((well.time[places] - start) / (time - start))
    nearest = int(np.abs(offsets).argmin())
    around = np.searchsorted(offsets, 0) + np.array([-1, 0])
    is_between = offsets[0] < 0 < offsets[-1] and np.ptp(offsets[around]) <= _WIDEST_GAP
    if is_between and abs(offsets[nearest]) > 1e-9:
        chosen = around
    elif abs(offsets[nearest]) <= _SAME_TIME:
        chosen = np.array([nearest])
    else:
        return None
    drawdown = np.interp(0, offsets[chosen], well.drawdown[places[chosen]])
    return float(drawdown), np.isin(np.arange(well.time.size), places[chosen])


def _latest_shared_time(test: FieldTest, wells: Sequence[ObservedWell]) -> float:
    """Late in the pumping, but not so late that a well read for most of it is lost."""
    pumped_times = [well.time[pumping.total_rate(test, well.time) != 0] for well in wells]
    lasts = np.sort([time[-1] for time in pumped_times if time.size])
    if lasts.size < 2:
        return float(lasts[0]) if lasts.size else 0.0
    start = pumping.period_start(test, lasts[-2])
    return float(lasts[lasts - start >= (lasts[-2] - start) / 2][0])


def profile_of(
    test: FieldTest, wells: Sequence[ObservedWell], at: float | None, method: str
) -> Profile:
    """At the time `at`, or the latest that serves. Wells read only once are taken as they are."""
    pumping.sole_pumped_well(test, method)
    if at is not None and not pumping.total_rate(test, at):
        raise InputError(f"Nothing is pumped at {at * 1440:g} min. Choose a time that is.", "at")
    if at is None and all(well.time.size == 1 for well in wells):
        found = [well for well in wells if pumping.total_rate(test, well.time)[0]]
        used = {well.id: np.ones(1, dtype=bool) for well in found}
    else:
        time = _latest_shared_time(test, wells) if at is None else at
        read = [(well, one) for well in wells if (one := read_at(test, well, time))]
        found = [
            replace(well, time=np.array([time]), drawdown=np.array([drawdown]))
            for well, (drawdown, _) in read
        ]
        used = {well.id: mask for well, (_, mask) in read}
    missed = ", ".join(well.id for well in wells if well.id not in used)
    message = (
        f"No reading of {missed} falls near the time at which the wells are compared, so it was "
        "left out. Choose another time with `at`."
    )
    profile = Profile(found, used, [Notice("well_left_out", message)] if missed else [])
    if len(found) < 2 or np.ptp(np.log(profile.distance(test))) < 1e-6:
        raise InputError(
            f"`{method}` compares wells, and needs two at different distances that were read at "
            "the same time during pumping. Add a well, or fit a model such as `theis`.",
            "wells" if at is None else "at",
        )
    return profile


def no_interval_warning(count: int) -> Iterator[Notice]:
    if count == 2:
        yield Notice(
            "few_readings",
            "Two points always fit, so nothing checks these values and they have no interval. "
            "A third well, or a third step, would give one.",
        )


def misfit_warning(drawdown: Floats, residuals: Floats) -> Iterator[Notice]:
    """Wells that were read once have no shape of their own, so only the cone's can be judged."""
    if (misfit := root_mean_square(residuals)) > _OFF_THE_CONE * np.ptp(drawdown):
        yield Notice(
            "line_is_curved",
            f"The wells miss the fitted cone by {misfit / np.ptp(drawdown):.0%} of their range of "
            "drawdown. Leakage, a boundary or a wrong distance does that. Look at the plot, and "
            "keep to the wells that agree with `wells`, or try another method.",
        )


def penetration_warning(test: FieldTest, wells: Sequence[ObservedWell]) -> Iterator[Notice]:
    """Near a short screen, drawdown is offset from the line by an amount that depends on depth."""
    thickness = test.thickness
    if thickness is None:
        return
    short = [
        pumped.id
        for pumped in test.pumped
        if (screen := pumped.construction.screen)
        and screen.span(test.top, thickness).length < _FULL_SCREEN
    ]
    reach = _PENETRATION_REACH * thickness
    near = [w.id for w in wells if any(w.distances.get(name, reach) < reach for name in short)]
    if near:
        yield Notice(
            "partial_penetration",
            f"The pumped screen is shorter than the aquifer, and within {reach:.3g} m of it flow "
            f"is not horizontal, as this method presumes. That affects {', '.join(near)}. Fit a "
            "model, which allows for the screens.",
        )
