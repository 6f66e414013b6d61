"""Any aquifer with any well, in the Laplace domain."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from aforo.hydraulics.aquifer import Aquifer
from aforo.hydraulics.depth import Modes
from aforo.hydraulics.radial import Spread, cone
from aforo.hydraulics.well import WHOLE, Span, Well
from aforo.types import Complexes, Floats

# Distances [m] from the well's axis, by the part of the thickness that is observed there.
Places = dict[Span, Floats]

# With no leakage and p = 0 the cone is −ln r plus an endless constant. This rate [1/m] makes the
# constant finite and the same for every well, and bends no cone on Earth.
_LEAST_DECAY = 1e-12
# The range of q rw in which a negative skin's crossing is sought.
_CROSSING_RANGE = (1e-16, 1e8)


@dataclass(frozen=True)
class Kernel:
    """`spread` around `well`, which is open over `pumped`.

    Sums of vertical modes have errors near exp(−`exponent`).
    """

    aquifer: Aquifer
    well: Well
    pumped: Span
    spread: Spread
    exponent: float

    @property
    def storage_time(self) -> float:
        """π rc²/(2πT) [d]: the scale of time on which the casing gives up its water."""
        return (self.well.casing_radius or 0) ** 2 / (2 * self.aquifer.transmissivity)

    def transfer(self, p: Complexes, places: Places) -> Complexes:
        """Per unit of pumping, a row over `p` [1/d] for each distance, span after span.

        A distance of 0, which comes first on the pumped span, stands for the inside of the well.
        """
        well, pumped, spread = self.well, self.pumped, self.spread
        own = places.get(pumped, np.empty(0))
        is_inside = bool(own.size and own[0] == 0)
        if not (is_inside or well.casing_radius):
            return np.concatenate(list(self._sums(p, places, spread).values()))
        if spread is cone:  # one pass serves the face too
            face_first = np.concatenate([[well.radius or 0], own[is_inside:]])
            rows = self._sums(p, places | {pumped: face_first}, cone)
            level = rows[pumped][0] = self._with_skin(p, rows[pumped][0])
            rows[pumped] = rows[pumped][not is_inside :]
        else:
            rows, level = self._sums(p, places, spread), self._with_skin(p, self._at_face(p))
        inflow = 1 / (1 + self.storage_time * p * level)
        return np.concatenate([rows[span] for span in places]) * inflow

    def _sums(self, p: Complexes, places: Places, spread: Spread) -> dict[Span, Complexes]:
        """`spread` per unit of inflow, summed over the vertical modes."""
        aquifer = self.aquifer
        values = aquifer.parameters
        uptake = p * values["storativity"] + aquifer.declaration.term(p, values)
        q = np.sqrt(uptake / values["transmissivity"])
        q[q == 0] = _LEAST_DECAY
        deep = {s: r for s, r in places.items() if needs_modes(aquifer, self.pumped, s)}
        found = {}
        if deep:
            found = Modes(aquifer, self.well, self.pumped, p, q, self.exponent).sums(spread, deep)
        return {s: found[s] if s in deep else spread(self.well, r, q) for s, r in places.items()}

    def _at_face(self, p: Complexes) -> Complexes:
        face = {self.pumped: np.array([self.well.radius], float)}
        return self._sums(p, face, cone)[self.pumped][0]

    def _with_skin(self, p: Complexes, at_face: Complexes) -> Complexes:
        """2πT × the drawdown inside the well, per unit of inflow: A + σ.

        A negative σ makes A + σ negative from some p0 on: at first the level would rise, and a
        casing would feed that rise without end. Dividing by 1 − p/p0 removes that root, leaves a
        true diffusive response, and changes nothing once t ≫ 1/p0, as an effective radius does.
        """
        if self.well.skin >= 0 or not self.well.casing_radius:
            return at_face + self.well.skin
        crossing, level = self._skin_crossing
        return (at_face - level) / (1 - p / crossing)

    @cached_property
    def _skin_crossing(self) -> tuple[float, float]:
        """The real p0 [1/d] at which A is −σ, or the nearest in range, and A there."""
        from scipy.optimize import brentq  # slow to import, and seldom needed

        def level(log_p: float) -> float:
            return float(self._at_face(np.array([math.exp(log_p)], complex))[0].real)

        def excess(log_p: float) -> float:
            return level(log_p) + self.well.skin

        aquifer = self.aquifer
        pace = aquifer.transmissivity / (aquifer.storativity * (self.well.radius or 0) ** 2)
        low, high = (math.log(pace * end**2) for end in _CROSSING_RANGE)
        if excess(low) <= 0:
            log_p = low
        elif excess(high) >= 0:
            log_p = high
        else:
            log_p = brentq(excess, low, high, xtol=1e-12)
        return math.exp(log_p), level(log_p)


def needs_modes(aquifer: Aquifer, pumped: Span, observed: Span) -> bool:
    """Without a water table, every mode but the first averages to 0 over the whole thickness."""
    return aquifer.declaration.water_table or WHOLE not in (pumped, observed)
