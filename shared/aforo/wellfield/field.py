"""A well field: an aquifer, the wells that pump from it, and its boundaries."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from aforo.hydraulics import Aquifer, Schedule, Screen, Well
from aforo.hydraulics.places import pumped_span
from aforo.hydraulics.well import WHOLE
from aforo.types import Floats
from aforo.wellfield.boundaries import Images, Layout, Positions

AXIS_RADIUS = 0.01  # m: stands in for a missing radius, as a well's axis has no finite drawdown
_NEGLIGIBLE = 36  # exp(−36) is the last digit of a double
_TABLE_ERROR = 2e-6  # of Q/(4πT)


@dataclass(frozen=True)
class Source:
    """A pumped well at `position`, east + i north [m]."""

    name: str
    position: complex
    well: Well
    schedule: Schedule
    max_drawdown: float | None = None

    @cached_property
    def changes(self) -> tuple[Floats, Floats]:
        """The times [d] at which the rate changes, and by how much [m³/d]."""
        starts, changes = np.array(self.schedule.changes()).reshape(-1, 2).T
        return starts, changes

    def well_loss(self, times: Floats) -> Floats:
        """C Q² [m], at the rate of the moment."""
        rate = self.schedule.rate_at(times)
        return self.well.well_loss * rate * np.abs(rate)

    def losses(self, aquifer: Aquifer, times: Floats) -> Floats:
        """σ Q/(2πT) + C Q² [m]: how much lower the level is inside the well than at its face."""
        skin = self.well.skin / (2 * math.pi * aquifer.transmissivity)
        return skin * self.schedule.rate_at(times) + self.well_loss(times)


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
    """Times are in days, and infinity is the steady state. `rough` gives up digits for speed."""

    aquifer: Aquifer
    sources: tuple[Source, ...]
    layout: Layout
    rough: bool = False

    @cached_property
    def wells(self) -> tuple[Place, ...]:
        """The inside of each source, as a place."""
        return tuple(
            Place(source.name, source.position, source.well.screen, index, source.max_drawdown)
            for index, source in enumerate(self.sources)
        )

    @cached_property
    def centres(self) -> Positions:
        return np.array([source.position for source in self.sources])

    @cached_property
    def radii(self) -> Floats:
        return np.array([source.well.radius or AXIS_RADIUS for source in self.sources])

    @cached_property
    def only_deepens(self) -> bool:
        """Whether no rate ever falls, so that drawdown grows everywhere all the time."""
        return all((source.changes[1] > 0).all() for source in self.sources)

    @cached_property
    def resolution(self) -> float:
        """Drawdowns that differ by less than this [m] may differ only by the error of tables."""
        rates = sum(max(map(abs, source.schedule.rates)) for source in self.sources)
        return _TABLE_ERROR * rates / (4 * math.pi * self.aquifer.transmissivity)

    def feels_depth(self, well: Well) -> bool:
        """Whether its cone differs with depth, which makes it some fifty times slower to find."""
        aquifer = self.aquifer
        if aquifer.thickness is None:
            return False
        return aquifer.declaration.water_table or pumped_span(aquifer, well) != WHOLE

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

    def count_images(self, time: float) -> int:
        """About how many wells and images there are in all, found without placing them all."""
        earliest = min(self.sources, key=lambda source: source.schedule.starts[0])
        return len(self.sources) * len(self.images(earliest, time).positions)


def seen_from_outside(well: Well) -> Well:
    """Only what shapes the cone outside the well, so that more wells share one response."""
    return Well(screen=well.screen) if well.casing_radius is None else replace(well, well_loss=0)
