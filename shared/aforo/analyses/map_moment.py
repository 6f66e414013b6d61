"""A map at one of its times: its band of the raster, and its lines."""

import math
from dataclasses import dataclass

import numpy as np

from aforo.analyses.map_flow_net import FlowNet
from aforo.analyses.map_sheet import Sheet
from aforo.analyses.scenario import Scenario, shown_time
from aforo.rendering.geojson import Line
from aforo.rendering.geotiff import Bands
from aforo.types import Floats, Progress, no_progress
from aforo.wellfield.boundaries import Positions
from aforo.wellfield.grid.clipping import clip, mapped_aquifer
from aforo.wellfield.grid.contours import contour_lines
from aforo.wellfield.grid.mesh import Surface
from aforo.wellfield.grid.scattered import ScatteredSum
from aforo.wellfield.grid.snapshot import Snapshot
from aforo.wellfield.grid.summation import Axis, lattice_sum

_CELLS_AT_ONCE = 250_000


@dataclass(frozen=True)
class Moment:
    scenario: Scenario
    time: float
    snapshot: Snapshot

    def drawdown(self, positions: Positions, progress: Progress = no_progress) -> Floats:
        """Beyond a boundary it is that on the line."""
        inside = self.scenario.field.layout.nearest_inside(positions)
        return self.scenario.real(self.snapshot.at(inside, progress))

    def fill(self, band: Bands, sheet: Sheet, progress: Progress) -> None:
        field = self.scenario.field
        columns, rows = Axis.centres(sheet.width), Axis.centres(sheet.height)
        total = lattice_sum(self.snapshot, sheet.frame, columns, rows, progress)
        if all(min(source.schedule.rates) >= 0 for source in field.sources):
            total.clip(0, out=total)  # interpolation leaves specks of either sign far away
        count = math.ceil(_CELLS_AT_ONCE / sheet.width)
        for first in range(0, sheet.height, count):
            progress(1)
            some = slice(first, first + count)
            band[some] = self.scenario.real(total[some])
            if field.layout.boundaries:
                east, north = sheet.frame.mesh(columns.places, rows.places[some])
                band[some][field.layout.depth(east + 1j * north) < -1e-6] = np.nan

    def contours(
        self, sheet: Sheet, levels: list[float], net: FlowNet | None, progress: Progress
    ) -> list[Line]:
        """Of drawdown or, with a flow net, of head."""
        field, name = self.scenario.field, "head" if net else "drawdown"
        total = ScatteredSum(self.snapshot, sheet.frame.outline(), lambda _share: progress(0))

        def height(positions: Positions) -> Floats:
            """Carried straight on past a boundary, so that a contour reaches it, to be cut."""
            progress(0)
            drawdown = self.scenario.real(total.at(field.layout.nearest_inside(positions)))
            return net.at_rest(positions) - drawdown if net else drawdown

        found = contour_lines(Surface(height, field.centres, field.radii), sheet.frame, levels)
        pairs = zip(levels, found, strict=True)
        lines = [(line, {name: level}) for level, each in pairs for line in each]
        return self._on_sheet(sheet, lines) if field.layout.boundaries else self._timed(lines)

    def flow_lines(self, sheet: Sheet, net: FlowNet, progress: Progress) -> list[Line]:
        return self._on_sheet(
            sheet, net.flow_lines(sheet.frame, self.snapshot, self.time, progress)
        )

    def _on_sheet(self, sheet: Sheet, lines: list[Line]) -> list[Line]:
        area = mapped_aquifer(sheet.frame, self.scenario.field.layout)
        return self._timed([(part, told) for line, told in lines for part in clip([line], area)])

    def _timed(self, lines: list[Line]) -> list[Line]:
        date = self.scenario.calendar.date(self.time)
        when = {"time": shown_time(self.time)} | ({"date": date} if date else {})
        return [(line, told | when) for line, told in lines]
