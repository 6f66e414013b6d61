"""The greatest drawdown at each place, and when a limit is first passed.

Neither need fall on a time that was asked for: far from a well, the level goes on falling after the
pump stops. So the whole span is scanned, most densely just after each change of rate, and the best
samples are refined.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from aforo.types import Floats, Progress, no_progress
from aforo.wellfield.field import Place, WellField
from aforo.wellfield.inside import Remainder
from aforo.wellfield.reservoirs import SHORTEST_LAG, Levels
from aforo.wellfield.responses import Places, StepResponses
from aforo.wellfield.stages import stage
from aforo.wellfield.superposition import reservoirs_for

Indices = NDArray[np.intp]

_SAMPLES = (8, 32)  # between one change of rate and the next: the least, and if work allows
_SHORTEST_SCAN = 100 * SHORTEST_LAG  # nine seconds
_AMPLE_WORK = 2e8
_LEVELS_WORK = 100  # finding the reservoirs' levels costs as much as using them at so many places
_RIVALS = 4  # local maxima that are refined at each place
_BLOCK = 16_000_000  # values held at a time
_TIMES_AT_ONCE = 2048


@dataclass(frozen=True)
class Peak:
    drawdown: float
    time: float
    passed_at: float | None = None  # when the place's `max_drawdown` is first passed, if ever


def scan_work(field: WellField, places: int, horizon: float) -> float:
    """The cost of one sample after each change of rate, in terms summed."""
    return len(_instants(field, horizon)) * len(field.sources) * (places + _LEVELS_WORK)


def find_peaks(
    field: WellField,
    places: Sequence[Place],
    times: Floats,
    drawdown: Floats,
    horizon: float,
    progress: Progress = no_progress,
) -> list[Peak]:
    """Each place's peak from time 0 to `horizon` [d], or else among the `times` that were asked.

    `drawdown` [m] is by place and those times. Of peaks that tie, the last is given: a level that
    seems steady is still falling.
    """
    tie = field.resolution
    peaks = [_last_of_the_highest(times, row, 1e-12 * abs(row).max()) for row in drawdown]
    limits = np.array([math.inf if at.max_drawdown is None else at.max_drawdown for at in places])
    passed = np.array([peak.drawdown for peak in peaks]) > limits + tie
    wanted = np.flatnonzero(passed | (not field.only_deepens)).tolist()
    if horizon > _SHORTEST_SCAN and wanted:
        scanned = _scan(field, [places[row] for row in wanted], limits[wanted], horizon, progress)
        for row, found in zip(wanted, scanned, strict=True):
            asked = peaks[row]
            later = found.drawdown > asked.drawdown - tie and found.time > asked.time
            best = found if later or found.drawdown > asked.drawdown + tie else asked
            peaks[row] = Peak(max(best.drawdown, asked.drawdown), best.time, found.passed_at)
    for row in np.flatnonzero(passed).tolist():
        if peaks[row].passed_at is None:
            first = float(times[drawdown[row] > limits[row]].min())
            peaks[row] = Peak(peaks[row].drawdown, peaks[row].time, first)
    return peaks


def _last_of_the_highest(times: Floats, drawdown: Floats, tie: float) -> Peak:
    highest = drawdown.max()
    return Peak(float(highest), float(times[drawdown >= highest - tie].max()))


def _instants(field: WellField, horizon: float) -> Floats:
    starts = np.concatenate([source.changes[0] for source in field.sources])
    return np.unique(np.concatenate([[0, horizon], starts[(starts > 0) & (starts < horizon)]]))


def _sample_times(instants: Floats, count: int) -> Floats:
    """Evenly spaced in the logarithm of the time since each instant, and one just before each."""
    lengths = np.diff(instants)
    first = np.minimum(np.clip(1e-5 * lengths, SHORTEST_LAG, 1e-3), lengths / 2)
    lags = np.geomspace(first, 0.999 * lengths, count - 1)
    return np.unique(np.concatenate([instants, (instants[:-1] + lags).ravel()]))


def _scan(
    field: WellField, places: list[Place], limits: Floats, horizon: float, progress: Progress
) -> Iterator[Peak]:
    instants = _instants(field, horizon)
    count = np.clip(_AMPLE_WORK // scan_work(field, len(places), horizon), *_SAMPLES)
    times = _sample_times(instants, int(count))
    at_instant = np.isin(times, instants)
    reservoirs = reservoirs_for(field, horizon)
    responses = StepResponses(field, reservoirs.lags, tables=len(places))
    levels = [Levels(reservoirs, source.schedule) for source in field.sources]
    remainders = [Remainder(field.aquifer, source) for source in field.sources]
    size = max(1, _BLOCK // max(len(levels) * len(reservoirs.decays), 4 * len(times)))
    blocks = range(0, len(places), size)
    for number, first in enumerate(blocks):
        report = stage(progress, number, len(blocks))
        at = Places.of(field, places[first : first + size])
        coefficients = []
        for index in range(len(levels)):
            report(index / len(levels) / 3)
            coefficients.append(responses.of(index, at) @ reservoirs.fit)
        history = _History(field, at.inside, coefficients, levels, remainders)
        sampled = history.everywhere(times, stage(report, 1, 3))
        yield from _refine(history, times, at_instant, sampled, limits[first : first + size])


@dataclass(frozen=True)
class _History:
    """Drawdown [m] at some places, at any time."""

    field: WellField
    inside: Indices
    coefficients: list[Floats]  # for each source, by place and reservoir
    levels: list[Levels]
    remainders: list[Remainder]

    def everywhere(self, times: Floats, progress: Progress) -> Floats:
        """By place and time."""
        total = np.zeros((len(self.inside), len(times)))
        for index, remainder in enumerate(self.remainders):
            for first in range(0, len(times), _TIMES_AT_ONCE):
                progress((index + first / len(times)) / len(self.levels))
                some = slice(first, first + _TIMES_AT_ONCE)
                total[:, some] += self.coefficients[index] @ self.levels[index].at(times[some]).T
            if remainder and (own := self.inside == index).any():
                total[own] += remainder.at(times)
        return total

    def at(self, times: Floats, rows: Indices) -> Floats:
        """At each of the places `rows`, at its own time."""
        total = np.zeros(len(rows))
        for index, remainder in enumerate(self.remainders):
            total += np.einsum(
                "pk,pk->p", self.coefficients[index][rows], self.levels[index].at(times)
            )
            if remainder and (own := self.inside[rows] == index).any():
                total[own] += remainder.at(times[own])
        return total


def _refine(
    history: _History, times: Floats, at_instant: NDArray[np.bool_], sampled: Floats, limits: Floats
) -> Iterator[Peak]:
    tie = history.field.resolution
    rows, columns = _rivals(sampled, at_instant, limits, tie)
    summits, heights = _climb(history, rows, times, columns)
    peaks, brackets = [], {}
    for row, values in enumerate(sampled):
        peak = _last_of_the_highest(times[at_instant], values[at_instant], tie)
        moments = np.concatenate([times, summits[rows == row]])
        values = np.concatenate([values, heights[rows == row]])
        if values.max() > peak.drawdown + tie:
            peak = _last_of_the_highest(moments, values, 0)
        peaks.append(peak)
        if peak.drawdown > limits[row] + tie:
            over = moments[values > max(limits[row], tie)].min()
            brackets[row] = times[max(np.searchsorted(times, over) - 1, 0)], over
    passed = _crossings(history, brackets, np.maximum(limits, tie))
    for row, peak in enumerate(peaks):
        yield Peak(peak.drawdown, peak.time, passed.get(row))


def _rivals(
    sampled: Floats, at_instant: NDArray[np.bool_], limits: Floats, tie: float
) -> tuple[Indices, Indices]:
    """Rows and columns of the local maxima that may hide the peak, or the first pass of a limit."""
    before, middle, after = sampled[:, :-2], sampled[:, 1:-1], sampled[:, 2:]
    rise = middle - np.minimum(before, after)
    is_summit = (middle > before) & (middle >= after) & (rise > tie) & ~at_instant[1:-1]
    hope = np.where(is_summit, middle + rise / 2, -np.inf)
    rows, columns = [], []
    for row, hopes in enumerate(hope):
        may_top = np.flatnonzero(hopes >= sampled[row].max())
        highest = may_top[np.argsort(-middle[row, may_top])[:_RIVALS]]
        not_yet_passed = np.maximum.accumulate(middle[row]) <= limits[row]
        may_pass = np.flatnonzero((hopes > limits[row]) & not_yet_passed)[-_RIVALS:]
        chosen = np.union1d(highest, may_pass).tolist()
        rows += [row] * len(chosen)
        columns += chosen
    return np.array(rows, np.intp), np.array(columns, np.intp) + 1


def _climb(
    history: _History, rows: Indices, times: Floats, columns: Indices
) -> tuple[Floats, Floats]:
    """Time and height of the summit near each sample."""
    from scipy.optimize.elementwise import find_minimum

    if not len(rows):
        return np.empty(0), np.empty(0)
    found = find_minimum(
        lambda time, row: -history.at(time, row.astype(np.intp)),
        (times[columns - 1], times[columns], times[columns + 1]),
        args=(rows,),
        tolerances={"fatol": history.field.resolution / 1000},
        maxiter=40,
    )
    valid = np.isfinite(found.f_x)
    return np.where(valid, found.x, times[columns]), np.where(valid, -found.f_x, -np.inf)


def _crossings(
    history: _History, brackets: dict[int, tuple[float, float]], levels: Floats
) -> dict[int, float]:
    """By row, the time within its bracket at which the drawdown reaches its level."""
    from scipy.optimize.elementwise import find_root

    if not brackets:
        return {}
    rows, (early, late) = np.array(list(brackets)), np.array(list(brackets.values())).T
    found = find_root(
        lambda time, row, level: history.at(time, row.astype(np.intp)) - level,
        (early, late),
        args=(rows, levels[rows]),
        tolerances={"xatol": SHORTEST_LAG / 10, "xrtol": 1e-9},
    )
    # No root is bracketed where the limit was passed already at time 0.
    return dict(zip(brackets, np.where(found.success, found.x, late).tolist(), strict=True))
