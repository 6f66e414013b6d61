"""One candidate fitted to a sample by least squares, with no starting guess."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from aforo.errors import InputError
from aforo.interpretation import type_curves
from aforo.interpretation.candidate import Candidate, Term, Values, terms
from aforo.interpretation.field_test import Mask
from aforo.interpretation.heartbeat import Heartbeat
from aforo.interpretation.least_squares import minimise
from aforo.interpretation.ridges import ridge_starts
from aforo.interpretation.sample import Sample
from aforo.interpretation.simulation import Simulation
from aforo.interpretation.type_curves import Match
from aforo.types import Floats


@dataclass(frozen=True)
class Effort:
    """How closely to approach the optimum: `tolerance` is a share of the sum of squares."""

    tolerance: float
    most_steps: int
    rough: bool


SCOUT = Effort(3e-3, 12, rough=True)
COMPARE = Effort(3e-4, 30, rough=True)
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
    """Fits one candidate."""

    def __init__(self, sample: Sample, candidate: Candidate, heartbeat: Heartbeat) -> None:
        self._sample, self._candidate, self._heartbeat = sample, candidate, heartbeat
        self._terms = terms(candidate, sample.test)
        self._unknowns = [term for term in self._terms if term.fixed is None]
        self._fixed = {term.name: term.fixed for term in self._terms if term.fixed is not None}
        self._simulation = Simulation(sample.test, candidate, sample.sources)
        self._bounds = (
            np.array([term.encode(term.least) for term in self._unknowns]),
            np.array([term.encode(term.most) for term in self._unknowns]),
        )

    def search(self, kept: Mask, effort: Effort, hint: Values | None = None) -> ModelFit:
        """Descend from the best type curves, or from the best and a like model's values."""
        matches = type_curves.matches(
            self._sample, kept, self._candidate, self._terms, self._heartbeat
        )
        starts = [matches[0][1], matches[0][1] | hint] if hint else self._distinct(matches)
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

    def along_ridge(self, fit: ModelFit) -> list[ModelFit]:
        """`fit` and the optima from far along a ridge on which it may lie, the closest first."""
        starts = ridge_starts(fit.sample.test, fit.candidate, fit.values)
        others = [self.descend(start, fit.kept, COMPARE) for start in starts]
        best = min(others, key=lambda one: one.squares, default=fit)
        if best.squares < fit.squares:
            polished = self.descend(best.values, fit.kept, FINAL)
            if polished.squares < fit.squares:
                return [polished, fit, *others]
        return [fit, *others]

    def descend(self, start: Values, kept: Mask, effort: Effort) -> ModelFit:
        """The nearest optimum."""
        drawdown = self._sample.drawdown
        latest: dict[bytes, tuple[Floats, Floats]] = {}

        def linearise(point: Floats) -> tuple[Floats, Callable[[], Floats]]:
            self._heartbeat()
            modelled, get_slopes = self._simulation.linearise(
                self._values(point), self._unknowns, effort.rough
            )

            def jacobian() -> Floats:
                latest.clear()
                latest[point.tobytes()] = modelled, (slopes := get_slopes())
                return slopes * kept[:, None]

            return (modelled - drawdown) * kept, jacobian

        with np.errstate(all="ignore"):  # a wild trial may overflow, and is then rejected
            minimum = minimise(
                linearise,
                self._coordinates(start),
                self._bounds,
                tolerance=effort.tolerance,
                negligible=RESOLUTION**2 * float(np.square(drawdown * kept).sum()),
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

    def _distinct(self, matches: list[Match]) -> list[Values]:
        """The best matches that lie apart: the more parameters, the more basins there may be."""
        # Theis's and plain leakage's own parameters have a single basin.
        model = self._candidate.declaration
        is_plain = model.closed_form and len(self._terms) == len(model.parameters)
        wanted = 1 if is_plain else 2 if len(self._terms) == 3 else 4
        chosen: list[Match] = []
        for match in matches:
            if len(chosen) == wanted or (chosen and match[0] > 10 * matches[0][0]):
                break
            if not any(self._are_alike(match, other) for other in chosen):
                chosen.append(match)
        return [values for _, values in chosen]

    def _are_alike(self, match: Match, better: Match) -> bool:
        (cost, values), (least, others) = match, better
        # Shapes whose effect lies outside the readings differ widely, yet are all one curve.
        ratio = values["transmissivity"] / others["transmissivity"]
        is_same_curve = cost < 1.2 * least and 0.8 < ratio < 1.25
        apart = abs(self._coordinates(values) - self._coordinates(others)).max(initial=0)
        return is_same_curve or apart < 1.5
