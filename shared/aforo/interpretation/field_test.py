"""An aquifer test as an interpretation sees it: plain numbers, in metres and days."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from aforo.errors import InputError
from aforo.hydraulics import Schedule, Screen, Well
from aforo.types import Floats

Mask = NDArray[np.bool_]


@dataclass(frozen=True)
class PumpedWell:
    """It has either rates in its `schedule` or sudden `volumes`: (time [d], m³ taken out)."""

    id: str
    construction: Well
    schedule: Schedule
    volumes: tuple[tuple[float, float], ...] = ()

    def events(self) -> list[tuple[float, float]]:
        """(time, size) of each change of rate or sudden volume, in order of time."""
        return self.schedule.changes() or sorted(lift for lift in self.volumes if lift[1])


@dataclass(frozen=True, eq=False)
class ObservedWell:
    """The readings that a request leaves to interpret, all later than the first pumping.

    `distances` [m] are by pumped well's id, where they are known. A pumped well lies at its own
    radius from itself. `drawdown` has Jacob's correction in it if that was asked for.
    """

    id: str
    distances: dict[str, float]
    screen: Screen | None
    time: Floats
    drawdown: Floats

    def distance_to(self, pumped: PumpedWell) -> float:
        if pumped.id in self.distances:
            return self.distances[pumped.id]
        if pumped.id == self.id:
            raise InputError(
                f"The readings in the pumped well {self.id} need its `radius`. Add that to the "
                "well, or leave the well out of `wells`.",
                "wells",
            )
        raise InputError(
            f"The distance from {self.id} to the pumped well {pumped.id} is not known. Give it "
            "in the test's `observed`, or give both wells coordinates.",
            "test",
        )

    @property
    def least_distance(self) -> float:
        """To any pumped well [m]."""
        return min(self.distances.values())

    def only(self, keep: Mask) -> "ObservedWell":
        return replace(self, time=self.time[keep], drawdown=self.drawdown[keep])


@dataclass(frozen=True)
class FieldTest:
    """`observed` holds only wells with at least one reading. `kind` is the stated aquifer's."""

    pumped: tuple[PumpedWell, ...]
    observed: tuple[ObservedWell, ...]
    kind: str = "unknown"
    top: float = 0.0
    thickness: float | None = None
    aquitard_thickness: float | None = None
    jacob_corrected: bool = False

    def is_pumped(self, well: ObservedWell) -> bool:
        return any(pumped.id == well.id for pumped in self.pumped)

    def nearest_observation_well(self) -> ObservedWell:
        """The nearest to any pumping. It is a pumped well only if no other is observed."""
        return min(self.observed, key=lambda one: (self.is_pumped(one), one.least_distance))

    def event_times(self) -> Floats:
        """When any well changes its rate or has a volume lifted, in order."""
        return np.unique([time for pumped in self.pumped for time, _ in pumped.events()])

    @property
    def count(self) -> int:
        return sum(well.time.size for well in self.observed)
