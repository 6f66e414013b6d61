"""One candidate fitted to a sample by least squares, with no starting guess."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from aforo.errors import InputError
from aforo.interpretation import type_curves
from aforo.interpretation.candidate import Candidate, Term, Values, terms
from aforo.interpretation.field_test import Mask
from aforo.interpretation.least_squares import minimise
from aforo.interpretation.sample import Sample
from aforo.interpretation.simulation import Simulation
from aforo.types import Floats, Progress


@dataclass(frozen=True)
class Effort:
    """How closely to approach the optimum: `tolerance` is a share of the sum of squares."""

    tolerance: float
    most_steps: int
    rough: bool


SCOUT = Effort(1e-3, 20, rough=True)
COMPARE = Effort(1e-4, 40, rough=True)
FINAL = Effort(1e-8, 300, rough=False)

# No reading is better than this share of the drawdown. Below it, one fit is as good as another.
RESOLUTION = 1e-5


@dataclass(frozen=True, eq=False)
class ModelFit:
    """`modelled` and `slopes` (by each unknown's coordinate) cover every point, `kept` or not."""

    sample: Sample
    candidate: Candidate
    terms: list[Term]
    values: Values
    kept: Mask
    modelled: Floats
    slopes: Floats
    converged: bool

    @property
    def unknowns(self) -> list[Term]:
        return [term for term in self.terms if term.fixed is None]

    @cached_property
    def residuals(self) -> Floats:
        return self.sample.drawdown - self.modelled

    @cached_property
    def squares(self) -> float:
        residuals = self.residuals[self.kept]
        total = float(residuals @ residuals)
        return total if math.isfinite(total) else math.inf

    @property
    def count(self) -> int:
        return int(np.count_nonzero(self.kept))

    @property
    def rmse(self) -> float:
        return math.sqrt(self.squares / self.count)

    @cached_property
    def size(self) -> float:
        """The root mean square of the drawdowns [m]."""
        return math.sqrt(np.square(self.sample.drawdown[self.kept]).mean())


class Fitter:
    """Fits one candidate. `progress` is called between evaluations, so that it can stop them."""

    def __init__(self, sample: Sample, candidate: Candidate, progress: Progress) -> None:
        self._sample, self._candidate, self._progress = sample, candidate, progress
        self._terms = terms(candidate, sample.test)
        self._unknowns = [term for term in self._terms if term.fixed is None]
        self._fixed = {term.name: term.fixed for term in self._terms if term.fixed is not None}
        self._simulation = Simulation(sample.test, candidate, sample.sources)
        self._bounds = (
            np.array([term.encode(term.least) for term in self._unknowns]),
            np.array([term.encode(term.most) for term in self._unknowns]),
        )

    def search(self, kept: Mask, effort: Effort, hints: Iterable[Values] = ()) -> ModelFit:
        """Descend from the best type curves, and from `hints`: values that suited a like model."""
        matches = type_curves.matches(
            self._sample, kept, self._candidate, self._terms, self._progress
        )
        starts = self._distinct(matches) + [matches[0][1] | hint for hint in hints]
        if len(starts) > 1:
            scouted = [self.descend(start, kept, SCOUT) for start in starts]
            starts = [min(scouted, key=lambda fit: fit.squares).values]
        fit = self.descend(starts[0], kept, effort)
        if fit.squares == math.inf or not np.isfinite(fit.slopes).all():
            raise InputError(
                f"{self._candidate.title} cannot be computed for this test. Check the units of "
                "its rates, distances and times, and any `fixed` values.",
                "method",
            )
        return fit

    def descend(
        self, start: Values, kept: Mask, effort: Effort, weights: Floats | None = None
    ) -> ModelFit:
        """The nearest optimum. `weights` multiply the residuals, for a robust loss."""
        drawdown = self._sample.drawdown
        scale = kept if weights is None else kept * weights
        latest: dict[bytes, tuple[Floats, Floats]] = {}

        def linearise(point: Floats) -> tuple[Floats, Callable[[], Floats]]:
            self._progress(1.0)
            modelled, get_slopes = self._simulation.linearise(
                self._values(point), self._unknowns, effort.rough
            )

            def jacobian() -> Floats:
                latest.clear()
                latest[point.tobytes()] = modelled, (slopes := get_slopes())
                return slopes * scale[:, None]

            return (modelled - drawdown) * scale, jacobian

        with np.errstate(all="ignore"):  # a wild trial may overflow, and is then rejected
            minimum = minimise(
                linearise,
                self._coordinates(start),
                self._bounds,
                tolerance=effort.tolerance,
                negligible=RESOLUTION**2 * float(np.square(drawdown * scale).sum()),
                most_steps=effort.most_steps,
            )
        modelled, slopes = latest[minimum.point.tobytes()]
        return ModelFit(
            self._sample,
            self._candidate,
            self._terms,
            self._values(minimum.point),
            kept,
            modelled,
            slopes,
            minimum.converged,
        )

    def _coordinates(self, values: Values) -> Floats:
        return np.array([term.encode(values.get(term.name, 0.0)) for term in self._unknowns])

    def _values(self, point: Floats) -> Values:
        pairs = zip(self._unknowns, point.tolist(), strict=True)
        return {term.name: term.decode(coordinate) for term, coordinate in pairs} | self._fixed

    def _distinct(self, matches: list[tuple[float, Values]]) -> list[Values]:
        """The best matches that lie apart: the more parameters, the more basins there may be."""
        wanted = min(max(len(self._terms) - 1, 1), 4)
        chosen: list[tuple[Floats, Values]] = []
        for cost, values in matches:
            if len(chosen) == wanted or (chosen and cost > 10 * matches[0][0]):
                break
            point = self._coordinates(values)
            if all(abs(point - other).max(initial=0) > 1.5 for other, _ in chosen):
                chosen.append((point, values))
        return [values for _, values in chosen]
