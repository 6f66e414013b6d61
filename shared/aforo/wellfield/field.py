"""A well field: an aquifer, the wells that pump from it, and its boundaries."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from aforo.hydraulics import Aquifer, Schedule, Screen, Well, drawdown, steady_response
from aforo.types import Floats
from aforo.wellfield.boundaries import Images, Layout

_NEGLIGIBLE = 36  # exp(−36) is the last digit of a double


@dataclass(frozen=True)
class Source:
    """A pumped well at `position`, east + i north [m]."""

    name: str
    position: complex
    well: Well
    schedule: Schedule
    max_drawdown: float | None = None


@dataclass(frozen=True)
class Place:
    """Where drawdown is asked for. `inside` is the index of the source that it is in, if any."""

    name: str
    position: complex
    screen: Screen | None = None
    inside: int | None = None
    max_drawdown: float | None = None


@dataclass(frozen=True)
class WellField:
    """Times are in days, and infinity is the steady state."""

    aquifer: Aquifer
    sources: tuple[Source, ...]
    layout: Layout

    def reach(self, lag: float) -> float:
        """The distance [m] beyond which a change of rate is not felt at all `lag` [d] later."""
        transmissivity = self.aquifer.transmissivity
        spread = math.sqrt(4 * _NEGLIGIBLE * transmissivity * lag / self.aquifer.storativity)
        resistance = self.aquifer.parameters.get("resistance", math.inf)
        return min(spread, _NEGLIGIBLE * math.sqrt(transmissivity * resistance))

    def images(self, source: Source, time: float) -> Images:
        """The well, first, and the images that count up to `time`."""
        lag = max(time - source.schedule.starts[0], 0)
        return self.layout.images(source.position, self.reach(lag))

    def profile(self, source: Source, distance: ArrayLike, time: float) -> Floats:
        """Drawdown [m] at `distance` [m] from one well alone, over the aquifer's whole depth.

        Within the well's radius it is the level in the well. A steady profile that only a river
        makes possible holds an arbitrary constant, which cancels over the well's `images`.
        """
        well, schedule = source.well, source.schedule
        if math.isfinite(time):
            return drawdown(self.aquifer, well, schedule, distance, time)
        rate = schedule.rates[-1]
        unit = steady_response(self.aquifer, well, distance, with_river=self.layout.has_river)
        inside = np.asarray(distance) <= (well.radius or 0)
        return rate * (unit + inside * well.well_loss * abs(rate))
