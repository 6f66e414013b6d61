"""Steady flow to a well or a trench, as a straight line through what is known.

The potential is b h in a confined aquifer and h²/2 in an unconfined one. It rises in proportion to
ln(r)/2π around a well and to x beside a trench, with a slope of the rate over the conductivity.
"""

from dataclasses import dataclass

from aforo.errors import InputError
from aforo.types import Json


@dataclass(frozen=True)
class FlowLine:
    rate: float
    conductivity: float
    _position: float
    _potential: float

    @classmethod
    def through(cls, known: list[tuple[float, float]], request: Json, rate_name: str) -> "FlowLine":
        """`known` holds (position, potential). With the rate and conductivity it fixes the line."""
        rate, conductivity = request.get(rate_name), request.get("conductivity")
        if rate is None and conductivity is None:
            raise InputError(
                f"Add `{rate_name}` or `conductivity`: levels give only their ratio.", rate_name
            )
        wanted = 1 if rate and conductivity else 2
        if len(known) != wanted:
            raise InputError(
                f"Give two levels at known distances with one of `{rate_name}` and `conductivity`, "
                f"or one level with both. This has {len(known)} and needs {wanted}.",
                "points",
            )
        if wanted == 2:
            (near, low), (far, high) = sorted(known)
            if not (near < far and low < high):
                raise InputError(
                    "The two levels must be at different distances, and the farther one higher. "
                    "Check them: a head is a height, and a drawdown a depth.",
                    "points",
                )
            slope = (high - low) / (far - near)
            rate = rate or request["conductivity"] * slope
            conductivity = conductivity or rate / slope
        assert rate is not None and conductivity is not None
        return cls(rate, conductivity, *known[0])

    def potential_at(self, position: float) -> float:
        return self._potential + (position - self._position) * self.rate / self.conductivity

    def position_of(self, potential: float) -> float:
        return self._position + (potential - self._potential) * self.conductivity / self.rate
