"""The sum over vertical modes, for partial screens and a water table.

Mode n decays with distance at the rate Q_n = √(q² + a λ_n²/b²), and adds w_n f(Q_n), where f is
its radial spread and w_n its mean over the two screens. Near a well that sum needs up to millions
of terms, and under a water table each λ_n is a complex root that is hard to tell from the next.

So the sum is never formed. The vertical Green's function G = Σ w_n / (Q_n² − Q²) is known in closed
form, and by the residue theorem

    Σ w_n f(Q_n) = 1/(πi) ∫ f(Q) G(Q) Q dQ

along a hyperbola that passes to the left of every Q_n. The trapezoid rule converges geometrically
on it, at a cost that grows only as ln(1/r). Its nodes are the same for every p, so Bessel functions
are needed once for each distance.
"""

import math
from functools import cache

import numpy as np

from aforo.hydraulics.aquifer import Aquifer
from aforo.hydraulics.radial import Spread, source_radius
from aforo.hydraulics.well import Span, Well
from aforo.types import Complexes, Floats

_GAP = 0.3  # [rad] between the hyperbola's arms and the imaginary axis, where f stops decaying
# The nodes put poles at arg p = 2 arg Q, which the contour in p must keep clear of.
CLEARANCE = math.pi / 2 - 2 * _GAP
# Where Q is this many times every other scale, G is a constant over Q².
_ASYMPTOTIC = 1e3


class Modes:
    """The vertical modes at each of `p` [1/d], summed with errors near exp(−`exponent`)."""

    def __init__(
        self,
        aquifer: Aquifer,
        well: Well,
        pumped: Span,
        p: Complexes,
        q: Complexes,
        exponent: float,
    ) -> None:
        assert aquifer.thickness is not None  # or no screen would be partial
        self._well, self._pumped, self._q, self._exponent = well, pumped, q, exponent
        self._vertical = math.sqrt(aquifer.anisotropy) / aquifer.thickness  # Q per unit of λ
        self._step = 2 * math.pi * _GAP / exponent
        self._drainage = np.zeros_like(p)  # λ tan λ
        if aquifer.declaration.water_table:
            specific_yield = aquifer.parameters["specific_yield"]
            self._drainage = p * (specific_yield / (aquifer.transmissivity * self._vertical**2))
        least = float(abs(self._drainage).min())
        first_root = math.sqrt(least / (1 + least / 2))  # a lower bound of λ_0
        self._slowest = math.hypot(abs(q).min(), self._vertical * first_root) / 2

    def sums(self, spread: Spread, places: dict[Span, Floats]) -> dict[Span, Complexes]:
        """For each observed span, a row over p for each of its distances [m]."""
        nearest = {span: float(distance.min()) for span, distance in places.items()}
        counts = {span: self._count_to_decay(distance) for span, distance in nearest.items()}
        most = min(max(counts.values()), self._count(_ASYMPTOTIC * self._finest_scale()))
        # Both arms of the hyperbola, in the order [node, arm, p].
        rate = self._hyperbola(most)[0]
        squares = np.stack([rate * rate, (rate * rate).conj()], axis=1)[:, :, None]
        eta = np.sqrt((self._q * self._q - squares) / self._vertical**2)
        profile = _Profile(eta, self._drainage, self._pumped)
        found = {}
        for span, distance in places.items():
            weights = self._weights(spread, distance, counts[span], most)
            count = weights.shape[1]
            both_arms = np.stack([weights, weights.conj()], axis=2).reshape(distance.size, -1)
            found[span] = both_arms @ profile.mean(span, count).reshape(2 * count, -1)
        return found

    def _finest_scale(self) -> float:
        """The largest rate [1/m] at which G or the well's face has a feature."""
        radius = source_radius(self._well)
        if not radius:
            return math.inf
        return max(1 / radius, self._vertical / self._pumped.length, float(abs(self._q).max()))

    def _count(self, rate: float) -> int:
        """Nodes on one arm, until |Q| passes `rate`."""
        return math.ceil(math.asinh(min(rate / self._slowest, 1e150)) / self._step) + 1

    def _count_to_decay(self, distance: float) -> int:
        """Nodes until f is negligible: exponentially, or as 1/Q on the face of a finite well."""
        gap = max(distance - source_radius(self._well), 1e-100)
        decayed = self._exponent / (math.sin(_GAP) * gap)
        return self._count(min(decayed, self._finest_scale() * math.exp(self._exponent)))

    def _hyperbola(self, count: int) -> tuple[Complexes, Complexes]:
        """Q and dQ/i at the first nodes of the upper arm."""
        angle = _GAP + 1j * self._step * (np.arange(count) + 0.5)
        return self._slowest * np.sin(angle), self._slowest * self._step * np.cos(angle)

    def _weights(self, spread: Spread, distance: Floats, count: int, most: int) -> Complexes:
        """What multiplies G at up to `most` nodes. The last stands in for all that lie beyond."""
        rate, step = self._hyperbola(count)
        weights = spread(self._well, distance, rate) * (rate * step / (np.pi * self._vertical**2))
        if count > most:
            weights[:, most - 1] += weights[:, most:] @ (rate[most - 1] / rate[most:]) ** 2
        return weights[:, :most]


class _Profile:
    """G(x), where −G″ + η² G is a unit source spread over the pumped screen.

    x is depth as a share of the thickness. No water crosses the base, and G′ = `drainage` G at the
    top. 2η G is the source's own field, plus one echo from the top and one from the base.
    """

    def __init__(self, eta: Complexes, drainage: Complexes, pumped: Span) -> None:
        self._eta, self._pumped = eta, pumped
        self._inverse = 1 / eta
        lost = np.expm1(-eta)
        self._source = -lost * self._inverse if pumped.length == 1 else self._spread(pumped.length)
        at_top = self._source * self._decay(pumped.top)
        at_base = self._source * self._decay(1 - pumped.bottom)
        across, excess = 1 + lost, eta - drainage
        # The top reflects (η − drainage)/(η + drainage). This form keeps its digits as η → 0.
        echoes = excess / (2 * drainage - excess * lost * (2 + lost))
        self._from_top = echoes * (at_top + across * at_base)
        self._from_base = at_base + across * self._from_top

    def _decay(self, length: float, count: int | None = None) -> Complexes | float:
        return np.exp(-length * self._eta[:count]) if length else 1.0

    def _spread(self, length: float, count: int | None = None) -> Complexes:
        """The mean of exp(−η x) from 0 to `length`."""
        return np.expm1(-length * self._eta[:count]) * self._inverse[:count] * (-1 / length)

    def mean(self, observed: Span, count: int) -> Complexes:
        """G over `observed`, at the first `count` nodes."""
        pumped, source, inverse = self._pumped, self._source[:count], self._inverse[:count]

        @cache
        def spread(length: float) -> Complexes | float:
            if length == pumped.length:
                return source
            return self._spread(length, count) if length else 1.0

        @cache
        def decay(length: float) -> Complexes | float:
            return self._decay(length, count)

        total = spread(observed.length) * (
            self._from_top[:count] * decay(observed.top)
            + self._from_base[:count] * decay(1 - observed.bottom)
        )
        for part in observed.cut_at(pumped):
            share = part.length / observed.length if observed.length else 1.0
            gap = max(pumped.top - part.bottom, part.top - pumped.bottom)
            if gap >= 0:
                total += share * spread(part.length) * decay(gap) * source
            else:
                ends = decay(part.top - pumped.top) + decay(pumped.bottom - part.bottom)
                total += share / pumped.length * (2 - spread(part.length) * ends) * inverse
        return total * inverse / 2
