"""How a well is built, and how it is pumped."""

import math
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from aforo.errors import InputError
from aforo.hydraulics.aquifer import require_positive
from aforo.types import Floats

_DIGITS = 9  # of a share of the thickness: enough to forgive the rounding of top + thickness


class Span(NamedTuple):
    """A part of an aquifer's thickness, from 0 at its top to 1 at its base."""

    top: float
    bottom: float

    @property
    def length(self) -> float:
        return self.bottom - self.top


WHOLE = Span(0.0, 1.0)


@dataclass(frozen=True)
class Screen:
    """Depths below ground [m]. They are equal for a piezometer."""

    top: float
    bottom: float

    def __post_init__(self) -> None:
        if not -math.inf < self.top <= self.bottom < math.inf:
            raise InputError(
                "A screen's ends are depths below ground, so its bottom must be at least its top.",
                "screen_bottom",
            )

    def _shares(self, top: float, thickness: float) -> tuple[float, float]:
        upper, lower = (round((end - top) / thickness, _DIGITS) for end in (self.top, self.bottom))
        return upper, lower

    def lies_outside(self, top: float, thickness: float) -> bool:
        """Whether no part of it is open to an aquifer whose `top` is at that depth [m].

        >>> Screen(2, 10).lies_outside(10, 5), Screen(10, 10).lies_outside(10, 5)
        (True, False)
        """
        upper, lower = self._shares(top, thickness)
        return (upper >= 1 or lower <= 0) if upper < lower else not 0 <= upper <= 1

    def span(self, top: float, thickness: float) -> Span:
        """The part of that aquifer to which it is open."""
        if self.lies_outside(top, thickness):
            raise InputError(
                f"The screen from {self.top:g} to {self.bottom:g} m deep lies outside the aquifer, "
                f"which runs from {top:g} to {top + thickness:g} m deep. Correct the screen, or "
                "the aquifer's `top` and `thickness`.",
                "screen_top",
            )
        upper, lower = self._shares(top, thickness)
        return Span(max(upper, 0.0), min(lower, 1.0))


@dataclass(frozen=True)
class Well:
    """A pumped well. A model uses the geometry that it finds.

    Without a `casing_radius` [m] the well is a line source, and `radius` [m] only says where its
    face is. With one it has a finite radius, and stores water unless the casing radius is 0.
    Inside the well, `skin` σ and `well_loss` C [d²/m⁵] add σ Q/(2πT) + C Q².
    """

    radius: float | None = None
    casing_radius: float | None = None
    screen: Screen | None = None
    skin: float = 0.0
    well_loss: float = 0.0

    def __post_init__(self) -> None:
        if self.radius is not None:
            require_positive("radius", self.radius)
        elif self.casing_radius is not None:
            raise InputError("A `casing_radius` needs the screen's `radius` too. Add it.", "radius")
        for name, value in (("casing_radius", self.casing_radius), ("well_loss", self.well_loss)):
            if value is not None and not 0 <= value < math.inf:
                raise InputError(f"`{name}` must be 0 or more, not {value:g}.", name)
        if not math.isfinite(self.skin):
            raise InputError("`skin` must be a finite number.", "skin")


@dataclass(frozen=True, init=False)
class Schedule:
    """Each of `rates` [m³/d] holds from its start [d] to the next. Injection is negative.

    >>> Schedule([0, 1], [500, 0]).changes()
    [(0.0, 500.0), (1.0, -500.0)]
    """

    starts: tuple[float, ...]
    rates: tuple[float, ...]

    def __init__(self, starts: ArrayLike, rates: ArrayLike) -> None:
        times, flows = (np.asarray(values, float).ravel().tolist() for values in (starts, rates))
        if len(times) != len(flows) or not all(map(math.isfinite, times + flows)):
            raise InputError("A schedule needs one finite rate for each finite start.", "schedule")
        if any(after <= before for before, after in pairwise(times)):
            raise InputError("List the steps in order of time, each start once.", "schedule")
        vars(self).update(starts=tuple(times), rates=tuple(flows))  # frozen: there is no assigning

    def changes(self) -> list[tuple[float, float]]:
        """(start [d], change of rate [m³/d]) of each step that changes the rate."""
        steps = zip(self.starts, pairwise((0.0, *self.rates)), strict=True)
        return [(start, after - before) for start, (before, after) in steps if after != before]

    def rate_at(self, time: ArrayLike) -> Floats:
        """The rate [m³/d] at `time` [d]. The instant of a change belongs to the rate before it.

        >>> Schedule([0, 1], [500, 0]).rate_at([0, 0.5, 1, 2]).tolist()
        [0.0, 500.0, 500.0, 0.0]
        """
        return np.array((0.0, *self.rates))[np.searchsorted(self.starts, np.asarray(time, float))]
