"""A map's flow net: the regional slope of the head, less the wells' drawdown."""

import cmath
import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from aforo.analyses.map_sheet import even_levels
from aforo.analyses.scenario import Scenario
from aforo.analyses.scenario_site import about
from aforo.errors import Notice
from aforo.geography import check_position
from aforo.rendering.geojson import Line
from aforo.types import Floats, Progress
from aforo.wellfield.boundaries import Positions
from aforo.wellfield.grid.flow_lines import trace
from aforo.wellfield.grid.frame import Frame
from aforo.wellfield.grid.snapshot import Snapshot

_LINES = (4, 16)  # to a well: the least, and where wells are few
_LINES_IN_ALL = 200
_HEAD_LEVELS = 25
_ACROSS_BARRIER = 0.1  # of the regional flow


@dataclass(frozen=True)
class FlowNet:
    """At rest the head is `head` [m] at `origin`, and falls along `slope` by its length a metre."""

    scenario: Scenario
    head: float
    origin: complex
    slope: complex

    @classmethod
    def of(cls, scenario: Scenario) -> "FlowNet | None":
        flow, crs = scenario.inputs.get("regional_flow"), scenario.inputs["crs"]
        if flow is None:
            return None
        origin = complex(scenario.field.centres.mean())
        if "x" in flow:
            with about("regional_flow"):
                check_position(crs, flow["x"], flow["y"])
            origin = complex(*scenario.ground.from_crs(crs, flow["x"], flow["y"]))
        slope = cmath.rect(flow["gradient"], math.radians(90 - flow["direction"]))
        return cls(scenario, flow.get("head", 0.0), origin, slope)

    def at_rest(self, positions: Positions) -> Floats:
        return self.head - ((positions - self.origin) * self.slope.conjugate()).real

    def warnings(self) -> list[Notice]:
        barriers = (line for line in self.scenario.field.layout.boundaries if not line.is_river)
        across = (abs((self.slope / barrier.inward).real) for barrier in barriers)
        if max(across, default=0) <= _ACROSS_BARRIER * abs(self.slope):
            return []
        message = (
            "The regional flow crosses a `no_flow` boundary, which no water can do, so the flow "
            "net is wrong near it. Turn `regional_flow.direction` along the boundary."
        )
        return [Notice("flow_crosses_barrier", message)]

    def levels(self, frame: Frame, snapshots: Sequence[Snapshot]) -> list[float]:
        if given := self.scenario.inputs["regional_flow"].get("levels"):
            return sorted(set(given))
        places = np.linspace(-1, 1, 24)
        lattice = frame.positions(*np.meshgrid(places, places)).ravel()
        lattice = self.scenario.field.layout.nearest_inside(lattice)
        heads = [self.at_rest(lattice) - self.scenario.real(each.at(lattice)) for each in snapshots]
        return even_levels(np.min(heads), np.max(heads), _HEAD_LEVELS)

    def flow_lines(
        self, frame: Frame, snapshot: Snapshot, time: float, progress: Progress
    ) -> list[Line]:
        """Lines that run with the water, and cut each well's rate into equal shares."""
        field, size = self.scenario.field, max(frame.size)
        rates = np.array([source.schedule.rate_at(time) for source in field.sources])
        count = int(np.clip(_LINES_IN_ALL // max(int(np.count_nonzero(rates)), 1), *_LINES))
        wells = np.repeat(np.flatnonzero(rates), count)
        # Half a spacing off the regional flow, so that none runs into the point of stagnation.
        angles = cmath.phase(self.slope) + 2 * np.pi * (np.arange(len(wells)) + 0.5) / count
        starts = field.centres[wells] + 1.5 * field.radii[wells] * np.exp(1j * angles)
        middle = frame.positions(np.zeros(1), np.zeros(1))
        # A line may reach the map from a well outside it, or leave the map and come back.
        reach = np.abs(np.concatenate([frame.outline(), field.centres]) - middle).max()

        def uphill(positions: Positions) -> Positions:
            gradient = snapshot.gradient(positions)
            if self.scenario.jacob_correction:
                thickness = self.scenario.inputs["aquifer"]["thickness"]
                left = 1 - self.scenario.real(snapshot.at(positions)) / thickness
                gradient /= np.maximum(left, 1e-3)
            return -self.slope - gradient

        def is_inside(positions: Positions) -> np.ndarray:
            return (np.abs(positions - middle) < 1.01 * reach) & (field.layout.depth(positions) > 0)

        senses, step = np.sign(rates[wells]), max(size, reach) / 100
        lines = trace(uphill, is_inside, field.centres, field.radii, starts, senses, step, progress)
        return [
            (line[::-1] if sense > 0 else line, {"well": field.sources[well].name})
            for line, well, sense in zip(lines, wells, senses, strict=True)
            if len(line) > 1
        ]
