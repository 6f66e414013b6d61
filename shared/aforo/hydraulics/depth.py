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

import numpy as np

from aforo.hydraulics.aquifer import Aquifer
from aforo.hydraulics.inversion import hyperbola
from aforo.hydraulics.radial import Spread, source_radius
from aforo.hydraulics.well import WHOLE, Span, Well
from aforo.types import Complexes, Floats

_GAP = 0.3  # [rad] between the hyperbola's arms and the imaginary axis, where f stops decaying
# The nodes put poles at arg p = 2 arg Q, which the contour in p must keep clear of.
CLEARANCE = math.pi / 2 - 2 * _GAP
# Where Q is this many times every other scale, G is a constant over Q².
_ASYMPTOTIC = 1e3
_BLOCK = 4096  # values of G at a time: twice as fast as arrays that outgrow the cache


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
        counts = {span: self._count_to_decay(distance.min()) for span, distance in places.items()}
        most = min(max(counts.values()), self._count(_ASYMPTOTIC * self._finest_scale()))
        weights = {span: self._weights(spread, places[span], counts[span], most) for span in places}
        squares = _both_arms(self._hyperbola(most)[0] ** 2)[:, None]
        found = {span: np.empty((places[span].size, self._q.size), complex) for span in places}
        width = max(1, _BLOCK // squares.size)
        for start in range(0, self._q.size, width):
            block = slice(start, start + width)
            eta = np.sqrt((self._q[block] ** 2 - squares) * self._vertical**-2)
            profile = _Profile(eta, self._drainage[block], self._pumped)
            for span, own in weights.items():
                found[span][:, block] = own @ profile.mean(span, own.shape[1])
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
        rate, slope = hyperbola(_GAP, self._step * (np.arange(count) + 0.5))
        return self._slowest * rate, self._slowest * self._step * slope

    def _weights(self, spread: Spread, distance: Floats, count: int, most: int) -> Complexes:
        """What multiplies G at up to `most` nodes an arm. The last stands in for the rest."""
        rate, step = self._hyperbola(count)
        weights = spread(self._well, distance, rate) * (rate * step / (np.pi * self._vertical**2))
        if count > most:
            weights[:, most - 1] += weights[:, most:] @ (rate[most - 1] / rate[most:]) ** 2
        return _both_arms(weights[:, :most])


def _both_arms(upper: Complexes) -> Complexes:
    """Each value on the upper arm, followed by its mirror on the lower."""
    return np.stack([upper, upper.conj()], axis=-1).reshape(*upper.shape[:-1], -1)


class _Profile:
    """G(x), where −G″ + η² G is a unit source spread over the pumped screen.

    x is depth as a share of the thickness. No water crosses the base, and G′ = `drainage` G at the
    top. 2η G is the source's own field, plus one echo from the top and one from the base.
    """

    def __init__(self, eta: Complexes, drainage: Complexes, pumped: Span) -> None:
        self._eta, self._inverse, self._pumped = eta, 1 / eta, pumped
        every = len(eta)
        lost = np.expm1(-eta)
        lost_on_screen = lost if pumped == WHOLE else np.expm1(-pumped.length * eta)
        inner = self._inverse / pumped.length
        self._source = source = -lost_on_screen * inner  # its own field at the screen's ends
        above, below = self._decay(pumped.top, every), self._decay(1 - pumped.bottom, every)
        across, along, excess = 1 + lost, 1 + lost_on_screen, eta - drainage
        # The top reflects (η − drainage)/(η + drainage). This form keeps its digits as η → 0.
        echoes = excess / (2 * drainage - excess * lost * (2 + lost))
        from_top = echoes * source * (above + across * below)
        from_base = source * below + across * from_top
        falling, rising = from_top * above, from_base * below  # as they reach the screen
        # Above, along and below the screen: a constant, and what enters by each end and decays.
        self._layers = (
            (Span(0.0, pumped.top), None, from_top, source + along * rising),
            (pumped, 2 * inner, falling - inner, rising - inner),
            (Span(pumped.bottom, 1.0), None, source + along * falling, from_base),
        )

    def _decay(self, length: float, count: int) -> Complexes | float:
        return np.exp(-length * self._eta[:count]) if length else 1.0

    def _mean_decay(self, length: float, count: int) -> Complexes | float:
        """The mean of exp(−η x) from 0 to `length`."""
        if length == self._pumped.length:
            return self._source[:count]
        if not length:
            return 1.0
        return np.expm1(-length * self._eta[:count]) * self._inverse[:count] * (-1 / length)

    def mean(self, observed: Span, count: int) -> Complexes:
        """G over `observed`, at the first `count` nodes."""
        total = np.zeros_like(self._eta[:count])
        for layer, constant, from_above, from_below in self._layers:
            part = Span(max(layer.top, observed.top), min(layer.bottom, observed.bottom))
            if part.length < 0 or (observed.length and not part.length):
                continue
            field = from_above[:count] * self._decay(part.top - layer.top, count)
            field += from_below[:count] * self._decay(layer.bottom - part.bottom, count)
            field *= self._mean_decay(part.length, count)
            if constant is not None:
                field += constant[:count]
            if part == observed:
                return field * self._inverse[:count] / 2
            total += part.length / observed.length * field
        return total * self._inverse[:count] / 2
