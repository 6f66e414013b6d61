"""The kernel at a set of points, brought back to time or to rest."""

from dataclasses import dataclass

import numpy as np

from aforo.hydraulics import depth
from aforo.hydraulics.aquifer import Aquifer
from aforo.hydraulics.inversion import Contour, invert
from aforo.hydraulics.kernel import Kernel, Places, needs_modes
from aforo.hydraulics.places import Indices, Points, Screens, distinct, pumped_span
from aforo.hydraulics.radial import Spread
from aforo.hydraulics.well import Well
from aforo.types import Floats

EARLIEST = 1e-30  # [d]. Nothing has happened by then, and p would overflow not long before
_SHORT_SCREEN = 0.03  # of the thickness. A shorter one concentrates the flow, and the noise with it
_PLACES_AT_ONCE = 256
_TIMES_AT_ONCE = 2048


@dataclass(frozen=True)
class Precision:
    """Below `floor` × Q/(2πT) an answer would show the contour's noise, so it is 0."""

    contour: Contour
    floor: float


# By whether vertical modes are summed, and whether a rough answer will do.
PRECISIONS = {
    (False, False): Precision(Contour(34, 1e2, 1.5), 1e-12),
    (False, True): Precision(Contour(18, 1e3, 1.5), 1e-7),
    (True, False): Precision(Contour(24, 1e2, depth.CLEARANCE), 1e-9),
    (True, True): Precision(Contour(12, 1e4, depth.CLEARANCE), 1e-5),
}


class Evaluation:
    """`spread` at checked distances. Drawdowns are in units of Q/(2πT)."""

    def __init__(
        self,
        aquifer: Aquifer,
        well: Well,
        spread: Spread,
        distance: Floats,
        screen: Screens = None,
        rough: bool = False,
    ) -> None:
        pumped = pumped_span(aquifer, well)
        self._points = Points.sort(aquifer, pumped, distance, screen)
        spans = [*self._points.places, *([pumped] if well.casing_radius else [])]
        precision = PRECISIONS[any(needs_modes(aquifer, pumped, span) for span in spans), rough]
        self._contour = precision.contour
        self.floor = precision.floor * max(1, _SHORT_SCREEN / pumped.length)
        self._kernel = Kernel(aquifer, well, pumped, spread, self._contour.exponent)

    def steady(self) -> Floats:
        at_rest, found = np.zeros(1, complex), np.zeros(self._points.count)
        for rows, places in self._points.blocks(_PLACES_AT_ONCE):
            found[rows] = self._kernel.transfer(at_rest, places)[:, 0].real
        return np.where(found > self.floor, found, 0.0)[self._points.rows]

    def at(self, time: Floats, *, is_step: bool) -> Floats:
        """The response to a unit rate from time 0 on, or else to a unit volume at time 0."""
        times, columns = distinct(time)
        rows, columns = np.broadcast_arrays(self._points.rows, columns)
        found = np.zeros(rows.shape)
        for block, places in self._points.blocks(_PLACES_AT_ONCE):
            here = (rows >= block.start) & (rows < block.stop)
            found[here] = self._pairs(
                places, rows[here] - block.start, times, columns[here], is_step
            )
        return found

    def _pairs(
        self, places: Places, rows: Indices, times: Floats, columns: Indices, is_step: bool
    ) -> Floats:
        """The response for each pair of a row of `places` and a column of `times`."""
        is_asked = np.zeros(times.size, bool)
        is_asked[columns] = True
        asked = np.flatnonzero(is_asked & (times > EARLIEST))
        # While the casing gives most of the water, the level in it is slight, and so is its noise.
        is_inside = np.concatenate(list(places.values()))[:, None] == 0
        lag = is_inside * self._kernel.storage_time
        found = np.zeros(rows.size)
        for window, p, weights in self._contour.windows(times[asked]):
            weighted = self._kernel.transfer(p, places) * (weights / p if is_step else weights)
            for start in range(window.start, window.stop, _TIMES_AT_ONCE):
                some = asked[start : min(start + _TIMES_AT_ONCE, window.stop)]
                time = times[some]
                table = invert(weighted, p, time)
                table[table <= self.floor * (time if is_step else 1) / (time + lag)] = 0
                here = (columns >= some[0]) & (columns <= some[-1])
                found[here] = table[rows[here], some.searchsorted(columns[here])]
        return found
