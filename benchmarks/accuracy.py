"""The kernel's error over its whole range, for every model with every kind of well.

python -m benchmarks.accuracy [CASES FOR EACH COMBINATION]
"""

from benchmarks.measure import report  # isort: skip

import math
import sys
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product

import numpy as np

from aforo.hydraulics import Aquifer, Screen, Well, unit_response
from aforo.hydraulics.models import MODELS
from benchmarks.oracles import by_modes, by_mpmath

TIMES = np.geomspace(1e-3 / 86400, 36525, 60)  # a millisecond to a century
WELLS = ("line source", "finite radius", "storage", "storage and skin")
_RANGES = {
    "transmissivity": (1e-3, 1e5),
    "storativity": (1e-6, 0.3),
    "resistance": (1, 1e7),
    "aquitard_storativity": (1e-6, 0.1),
    "specific_yield": (1e-3, 0.4),
    "delay": (1e-4, 1e3),
}


@dataclass(frozen=True)
class Case:
    aquifer: Aquifer
    well: Well
    distance: float
    screen: Screen | None

    @property
    def has_depth(self) -> bool:
        return self.aquifer.declaration.water_table or self.well.screen is not None

    def curve(self, *, rough: bool = False) -> np.ndarray:
        return unit_response(
            self.aquifer, self.well, self.distance, TIMES, self.screen, rough=rough
        )


def draw_case(random: np.random.Generator, model: str, kind: str, is_partial: bool) -> Case:
    """A third of the points are in the well, a third near it and a third up to 100 km away."""

    def between(low: float, high: float) -> float:
        return math.exp(random.uniform(math.log(low), math.log(high)))

    def any_screen() -> Screen:  # often from the very top, or down to the base
        top = max(random.uniform(-0.3, 0.9), 0)
        return Screen(top * thickness, min(top + between(0.03, 1.5), 1) * thickness)

    thickness, radius = between(2, 200), between(0.03, 2)
    values = {one.name: between(*_RANGES[one.name]) for one in MODELS[model].parameters}
    aquifer = Aquifer(model, thickness=thickness, top=0, anisotropy=between(1e-3, 3), **values)
    well = Well(
        radius,
        {"line source": None, "finite radius": 0}.get(kind, between(0.03, 2)),
        any_screen() if is_partial else None,
        skin=0 if kind == "storage" else between(0.01, 30),
    )
    distance = [0, radius * (1 + between(1e-3, 100)), between(2, 1e5)][random.integers(3)]
    screen = any_screen()
    return Case(
        aquifer, well, distance, [None, screen, Screen(screen.top, screen.top)][random.integers(3)]
    )


def _references(case: Case, random: np.random.Generator) -> Iterator[tuple[float, float, float]]:
    """(the kernel's value, the oracle's, the oracle's doubt), where a curve starts and anywhere."""
    curve = case.curve()
    first = int(np.argmax(curve > 0))
    for index in (min(first + random.integers(3), TIMES.size - 1), random.integers(TIMES.size)):
        asked = (case.aquifer, case.well, case.distance, float(TIMES[index]))
        if not case.has_depth:
            yield curve[index], by_mpmath(*asked), 0.0
            continue
        count, previous = 30, by_modes(*asked, case.screen, 10)
        while True:
            exact = by_modes(*asked, case.screen, count)
            doubt = abs(exact - previous)
            if doubt <= 1e-7 * abs(exact) or count > 20_000:
                break
            count, previous = 3 * count + 1, exact
        yield curve[index], exact, doubt


def main(cases: int) -> None:
    random = np.random.default_rng(1935)
    errors: dict[bool, list[float]] = {False: [], True: []}
    undecided = 0
    for model, kind, is_partial, _ in product(MODELS, WELLS, (False, True), range(cases)):
        case = draw_case(random, model, kind, is_partial)
        # Smaller drawdowns are held to this one's error.
        least = (1e-5 if case.has_depth else 1e-6) / (2 * math.pi * case.aquifer.transmissivity)
        for found, exact, doubt in _references(case, random):
            if doubt <= 1e-5 * max(exact, least):
                errors[case.has_depth].append(abs(found - exact) / max(exact, least))
            else:
                undecided += 1
    for has_depth, name, target in ((False, "no depth", 1e-6), (True, "with depth", 1e-4)):
        worst = float(np.max(errors[has_depth]))
        measured = f"worst {worst:.1e}, median {np.median(errors[has_depth]):.0e}"
        figure = f"relative error, {name}, {len(errors[has_depth])} values"
        report(figure, measured, f"{target:.0e}", worst <= target)
    print(f"{undecided} values left out: the oracle's sum of modes had not converged")


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 2)
