"""A fit's uncertainty, carried through to whatever is computed from its aquifer.

The logarithms of the parameters are jointly normal. A quantity's 95% interval is then its range
over the ellipsoid that reaches `quantile` standard errors in every direction: exactly so if the
quantity rises steadily along one direction, however steeply. So the model itself is run at the two
ends of the ellipsoid in each quantity's steepest direction. Quantities with like directions share
their runs, and nothing is random.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from aforo.hydraulics import Aquifer
from aforo.hydraulics.models import ANISOTROPY
from aforo.types import Floats, Progress, no_progress
from aforo.wellfield.field import Place, WellField, seen_from_outside
from aforo.wellfield.superposition import EXACT_TERMS, total

MOST_RUNS = 60
_EXACT_TERMS = 20_000
_WELLS_A_TABLE = 10
_ALIKE = 0.998  # cosine between directions that share runs: their intervals differ by 0.2%
_PROBE = 0.1  # of the ellipsoid's radius: the step that finds a direction


@dataclass(frozen=True)
class Doubt:
    """`covariance` is of the logarithms of the parameters `names`."""

    names: tuple[str, ...]
    covariance: Floats
    quantile: float

    def moved(self, aquifer: Aquifer, direction: Floats) -> Aquifer:
        """The aquifer at a point of the ellipsoid, which in these coordinates is the unit ball."""
        variances, axes = np.linalg.eigh(self.covariance)
        shifts = axes @ (self.quantile * np.sqrt(variances.clip(0)) * direction)
        values = {"anisotropy": aquifer.anisotropy, **aquifer.parameters}
        bounds = {each.name: each.bounds for each in (*aquifer.declaration.parameters, ANISOTROPY)}
        moved = {
            name: float(np.clip(values[name] * np.exp(min(shift, 100)), *bounds[name]))
            for name, shift in zip(self.names, shifts, strict=True)
        }
        return aquifer.replace(**moved)


@dataclass(frozen=True)
class Band:
    """`low` and `high` of each quantity, and the aquifers that give the highest."""

    low: Floats
    high: Floats
    unfavourable: list[Aquifer]


def quick_form(field: WellField) -> tuple[WellField, int]:
    """How a band's many runs are made: the field, and the most terms to sum without tables.

    Where depth matters, five digits take a quarter of the time of nine. Tables then cover more
    decades of time than are asked for, and pay only if many wells share one.
    """
    builds = {seen_from_outside(source.well) for source in field.sources}
    slow = sum(map(field.feels_depth, builds))
    if not slow:
        return field, _EXACT_TERMS
    has_tables = len(field.sources) > _WELLS_A_TABLE * slow
    return replace(field, rough=True), 0 if has_tables else EXACT_TERMS


def quick_total(
    field: WellField, aquifer: Aquifer, places: Sequence[Place], times: Floats
) -> Floats:
    """Drawdown [m] by place and time, had the field this `aquifer`."""
    quick, exact_terms = quick_form(replace(field, aquifer=aquifer))
    return total(quick, places, times, exact_terms)


def find_band(
    aquifer: Aquifer,
    doubt: Doubt,
    compute: Callable[[Aquifer], Floats],
    resolution: float,
    progress: Progress = no_progress,
) -> Band:
    """The band of the quantities that `compute` gives. A change within `resolution` is noise."""
    centre = compute(aquifer)
    axes = np.eye(len(doubt.names))
    slopes = np.array([compute(doubt.moved(aquifer, _PROBE * axis)) - centre for axis in axes])
    # Its own axes are tried too, for the quantities that bend or start out flat.
    directions = [*axes, *_directions(slopes, resolution, MOST_RUNS // 2 - len(axes))]
    ends = [doubt.moved(aquifer, side * direction) for direction in directions for side in (1, -1)]
    low, high, worst = centre, centre, np.full(centre.shape, -1)
    for number, end in enumerate(ends):
        progress(number / len(ends))
        values = compute(end)
        worst[values > high] = number
        low, high = np.minimum(low, values), np.maximum(high, values)
    return Band(low, high, [ends[number] for number in np.unique(worst[worst >= 0])])


def _directions(slopes: Floats, resolution: float, most: int) -> list[Floats]:
    """Unit vectors such that each column of `slopes` lies close to one, or to its opposite."""
    lengths = np.linalg.norm(slopes, axis=0)
    units = slopes[:, lengths > resolution] / lengths[lengths > resolution]
    if not units.size:
        return []
    chosen = [units[:, np.argmax(lengths[lengths > resolution])]]
    closeness = np.abs(chosen[0] @ units)
    while len(chosen) < most and closeness.min() < _ALIKE:
        chosen.append(units[:, np.argmin(closeness)])
        closeness = np.maximum(closeness, np.abs(chosen[-1] @ units))
    return chosen
