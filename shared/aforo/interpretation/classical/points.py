"""Several wells' readings as points on a method's axes, and the line through the valid ones."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from aforo.errors import InputError, Notice
from aforo.interpretation.classical import pumping
from aforo.interpretation.classical.axes import X_AXES, drawdown_per_y
from aforo.interpretation.classical.regression import (
    Coefficients,
    fit_columns,
    fit_line,
    root_mean_square,
)
from aforo.interpretation.estimate import Line
from aforo.interpretation.field_test import FieldTest, Mask, ObservedWell
from aforo.types import Floats

MAX_U = 0.05
FEWEST = 3
CASING_TIMES = 25  # of rc²/T, after which the casing's water no longer counts (Papadopulos 1967)
_LAST_RESORT = 3  # with no valid readings, those within this factor of the best one serve
_BENT = 1.25  # ratio of the slopes at a line's two ends
_DISAGREEING = 1.3  # ratio of the slopes of two lines
_PASSES = 8


@dataclass(frozen=True, eq=False)
class Points:
    """One entry for each reading that a method could use, well after well and in order of time.

    `owner` numbers its well among `wells`, and `index` its place in that well's readings.
    """

    test: FieldTest
    wells: Sequence[ObservedWell]
    axes: tuple[str, str]
    owner: NDArray[np.intp]
    index: NDArray[np.intp]
    time: Floats
    x: Floats
    y: Floats

    @classmethod
    def of(
        cls,
        test: FieldTest,
        wells: Sequence[ObservedWell],
        axes: tuple[str, str],
        wanted: Callable[[Floats], Mask],
    ) -> "Points":
        places = [np.flatnonzero(wanted(well.time)) for well in wells]
        picked = [(well, at) for well, at in zip(wells, places, strict=True) if at.size]
        if not picked:
            raise InputError(
                "No reading falls in the part of the test that this method reads. Check `wells`, "
                "`from` and `until`, or choose another method.",
                "method",
            )
        time = np.concatenate([well.time[at] for well, at in picked])
        drawdown = np.concatenate([well.drawdown[at] for well, at in picked])
        return cls(
            test,
            [well for well, _ in picked],
            axes,
            owner=np.repeat(np.arange(len(picked)), [at.size for _, at in picked]),
            index=np.concatenate([at for _, at in picked]),
            time=time,
            x=np.concatenate([X_AXES[axes[0]](test, well, well.time[at]) for well, at in picked]),
            y=drawdown / drawdown_per_y(test, axes[1], time),
        )

    def by_well(self, values: Callable[[ObservedWell, Floats], Floats | float]) -> Floats:
        """`values(well, times)` of every well, in the points' order."""
        found = np.empty(self.time.size)
        for number, well in enumerate(self.wells):
            found[self.owner == number] = values(well, self.time[self.owner == number])
        return found

    def casing_times(self, transmissivity: float) -> Floats:
        """The time since the last change, in units of rc²/T. Infinite with no casing."""
        squares = self.by_well(lambda well, _: pumping.casing_radius(self.test, well) ** 2)
        ages = transmissivity * pumping.age(self.test, self.time)
        return np.divide(ages, squares, out=np.full(ages.size, np.inf), where=squares > 0)

    def fit(self, keep: Mask) -> Coefficients:
        serial = np.unique(self.owner[keep]).size < keep.sum()
        return fit_line(self.x[keep], self.y[keep], serial=serial)

    def used(self, keep: Mask) -> dict[str, Mask]:
        return {
            well.id: np.isin(np.arange(well.time.size), self.index[keep & (self.owner == number)])
            for number, well in enumerate(self.wells)
        }

    def rmse(self, keep: Mask, fitted: Coefficients) -> float:
        scale = drawdown_per_y(self.test, self.axes[1], self.time[keep])
        return root_mean_square(fitted.residuals * scale)

    def line(self, fitted: Coefficients) -> Line:
        return Line(*self.axes, *fitted.values.tolist())


def require_readings(count: int, fewest: int, method: str) -> None:
    if count < fewest:
        raise InputError(
            f"`{method}` needs at least {fewest} readings in the part of the test that it reads, "
            f"and has {count}. Add readings, or widen `from` and `until`.",
            "test",
        )


def require_signal(fitted: Coefficients, sign: float, size: float, method: str) -> None:
    """Refuse a first coefficient of the wrong sign, or lost in the noise or rounding of `size`."""
    # A long series offers chance more stretches to choose from. Its drift is not noise, though.
    errors = min(2 + fitted.residuals.size / 5, 4) / fitted.widening
    if sign * fitted.values[0] <= max(errors * fitted.error(0), 1e-9 * size):
        raise InputError(
            f"The readings show no trend of the kind that `{method}` reads. Check that drawdown "
            "is positive downward, check the distances and times, or fit a model with `auto`.",
            "test",
        )


def best_few(badness: Floats, fewest: int = FEWEST) -> Mask:
    """The last resort of a method that finds too few valid readings."""
    ranked = np.sort(badness)
    return badness <= max(_LAST_RESORT * ranked[0], ranked[min(fewest, ranked.size) - 1])


def clear_of_casing(
    points: Points,
    choose: Callable[[Mask], Mask],
    transmissivity_of: Callable[[Mask], float],
    casing_times: float = CASING_TIMES,
) -> tuple[Mask, list[Notice]]:
    """`choose` among the points that the casing's water no longer affects.

    Which those are depends on the transmissivity, so the two are settled in turn.
    """
    keep = choose(np.ones(points.x.size, dtype=bool))
    for _ in range(_PASSES):
        if (transmissivity := transmissivity_of(keep)) <= 0:
            return keep, []
        waited = points.casing_times(transmissivity)
        clear = waited >= casing_times
        keep, before = choose(clear | (_latest(waited) if clear.sum() < FEWEST else False)), keep
        if (keep == before).all():
            break
    if clear[keep].all():
        return keep, []
    wait = (casing_times * pumping.age(points.test, points.time) / waited)[keep].max()
    message = (
        f"Water stored in the casing affects the readings until {wait * 1440:.3g} min after a "
        "change, and too few are later, so the transmissivity is likely too low. Fit a model "
        "that allows for the casing: `theis`, or `slug` for lifted volumes."
    )
    return keep, [Notice("casing_storage", message)]


def _latest(waited: Floats) -> Mask:
    return best_few(1 / waited)


def u_warning(largest_u: float, max_u: float) -> Iterator[Notice]:
    if largest_u > max_u * (1 + 1e-9):
        yield Notice(
            "u_too_large",
            f"Too few readings have u ≤ {max_u:g}, so the line rests on readings with u up to "
            f"{largest_u:.2g}, and overstates the transmissivity. Fit `theis`, which holds for "
            "any u.",
        )


def shape_warnings(points: Points, keep: Mask, fitted: Coefficients) -> Iterator[Notice]:
    """Whether each well's readings are straight, and all on one line."""
    bent, slopes = [], [abs(fitted.values[0])]
    for number, well in enumerate(points.wells):
        own = keep & (points.owner == number)
        x, y = points.x[own], points.y[own]
        if x.size < 5 or not np.ptp(x):
            continue
        centred = (x - (x.min() + x.max()) / 2) / np.ptp(x)
        curve = fit_columns([centred**2, centred, np.ones_like(x)], y, serial=False)
        # The mean slopes of the lower and the upper half.
        halves = np.abs(curve.values[1]) + np.array([-0.5, 0.5]) * np.abs(curve.values[0])
        if halves[1] > _BENT * halves[0] and abs(curve.values[0]) > 3 * curve.error(0):
            bent.append(well.id)
        if (alone := fit_line(x, y)).error(0) < 0.1 * abs(alone.values[0]):
            slopes.append(abs(alone.values[0]))
    if bent:
        yield Notice(
            "line_is_curved",
            f"The readings of {', '.join(bent)} bend away from the line. Leakage, delayed yield "
            "or a boundary does that. Keep to the straight part with `from` and `until`, or fit "
            "a model with `auto`.",
        )
    if len(points.wells) > 1 and max(slopes) > _DISAGREEING * min(slopes):
        yield Notice(
            "wells_disagree",
            f"The wells' own lines and the common one differ in slope by a factor of "
            f"{max(slopes) / min(slopes):.2g}, and so would their transmissivities. Check the "
            "distances, and read each well alone with `wells`.",
        )
