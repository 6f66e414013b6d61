"""Least squares for the classical methods, and 95% intervals for what follows from a line."""

import math
from collections.abc import Callable, Collection
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from aforo.interpretation.estimate import Value
from aforo.interpretation.uncertainty import IGNORANCE, student_factor
from aforo.types import Floats, Json

# An interval that reaches a thousand times the value tells nothing.
_WIDEST = math.log(1000)
# exp() of more than this leaves the range of anything physical, and soon that of a double.
_LARGEST_LOG = 60.0


@dataclass(frozen=True, eq=False)
class Coefficients:
    """Fitted `values`. The `covariance` is zero where there is no `freedom` to estimate it from."""

    values: Floats
    covariance: Floats
    freedom: float
    residuals: Floats
    autocorrelation: float = 0.0
    widening: float = 1.0  # of the errors, for that autocorrelation

    def error(self, index: int) -> float:
        return math.sqrt(max(self.covariance[index, index], 0.0))

    def stands_out(self, index: int) -> bool:
        """Whether a coefficient's 95% interval leaves out zero."""
        factor = student_factor(self.freedom) if self.freedom else 0.0
        return bool(abs(self.values[index]) > factor * self.error(index))

    def without_errors(self) -> "Coefficients":
        return replace(self, covariance=np.zeros_like(self.covariance), freedom=0)

    def mapped(self, formula: Callable[[Floats], ArrayLike]) -> "Coefficients":
        """`formula(values)`, with its covariance to first order."""
        values = np.asarray(formula(self.values), float)
        slopes = np.zeros((values.size, self.values.size))
        for index, direction in enumerate(np.eye(self.values.size)):
            if size := min(1e-4 * self.error(index), 1e-4 * abs(self.values[index]) or math.inf):
                ahead, behind = (formula(self.values + way * size * direction) for way in (1, -1))
                slopes[:, index] = np.subtract(ahead, behind) / (2 * size)
        return replace(self, values=values, covariance=slopes @ self.covariance @ slopes.T)

    def value(self, index: int, unit: str = "") -> Value:
        """A coefficient, with an interval even about it."""
        value = float(self.values[index])
        if not self.freedom:
            return Value(value, unit)
        half = student_factor(self.freedom) * self.error(index)
        return Value(value, unit, value - half, value + half)

    def exponential(self, index: int, unit: str = "") -> Value:
        """The value whose logarithm a coefficient is."""
        logarithm = float(self.values[index])
        value = math.exp(min(max(logarithm, -_LARGEST_LOG), _LARGEST_LOG))
        half = student_factor(self.freedom) * self.error(index) if self.freedom else math.inf
        if half > _WIDEST or abs(logarithm) > _LARGEST_LOG:
            return Value(value, unit)
        return Value(value, unit, value * math.exp(-half), value * math.exp(half))

    def exponentials(self, units: dict[str, str]) -> dict[str, Value]:
        """The first coefficients' exponentials, under the names that `units` lists in order."""
        return {name: self.exponential(row, unit) for row, (name, unit) in enumerate(units.items())}

    def as_details(self, names: Collection[str]) -> Json:
        """A result's `covariance`, where the first coefficients are the logarithms of `names`."""
        matrix = self.covariance[: len(names), : len(names)]
        errors = np.sqrt(np.maximum(np.diag(matrix), 0))
        if not errors.all() or errors.max() > IGNORANCE:
            return {}
        covariance = {
            "parameters": list(names),
            "matrix": matrix.tolist(),
            "correlation": np.clip(matrix / np.outer(errors, errors), -1, 1).tolist(),
            "degrees_of_freedom": float(self.freedom),
            "autocorrelation": self.autocorrelation,
        }
        return {"covariance": covariance}


def root_mean_square(residuals: Floats) -> float:
    return float(np.sqrt(np.mean(residuals**2)))


def _autocorrelation(residuals: Floats, unknowns: int) -> float:
    """Between one residual and the next."""
    count, squares = residuals.size, float(residuals @ residuals)
    if count < unknowns + 4 or not squares:
        return 0.0
    seen = float(residuals[1:] @ residuals[:-1]) / squares
    # Fitting takes the slowest drift out of the residuals, so they understate it.
    return min(max(seen + (unknowns + 4 * seen) / count, 0.0), 0.99)


def _with_errors(values: Floats, design: Floats, residuals: Floats, serial: bool) -> Coefficients:
    count, unknowns = design.shape
    if count <= unknowns:
        return Coefficients(values, np.zeros((unknowns, unknowns)), 0, residuals)
    correlation = _autocorrelation(residuals, unknowns) if serial else 0.0
    readings_per_independent_one = min((1 + correlation) / (1 - correlation), count / 2)
    scales = _column_scales(design)
    inverse = np.linalg.pinv(design / scales, rcond=0) / scales[:, None]
    spare = count - unknowns
    variance = readings_per_independent_one * float(residuals @ residuals) / spare
    freedom = max(spare / readings_per_independent_one, min(spare, 3))
    widening = math.sqrt(readings_per_independent_one)
    covariance = variance * inverse @ inverse.T
    return Coefficients(values, covariance, freedom, residuals, correlation, widening)


def _column_scales(design: Floats) -> Floats:
    sizes = np.linalg.norm(design, axis=0)
    return np.where(sizes > 0, sizes, 1.0)


def fit_columns(columns: list[Floats], y: Floats, *, serial: bool = True) -> Coefficients:
    """y ≈ Σ coefficient × column. `serial` readings follow in time, so their errors may drift."""
    design = np.column_stack(columns)
    scales = _column_scales(design)
    values = np.linalg.lstsq(design / scales, y)[0] / scales
    return _with_errors(values, design, y - design @ values, serial)


def fit_line(x: Floats, y: Floats, *, serial: bool = True) -> Coefficients:
    """The slope and the intercept.

    >>> fit_line(np.array([0.0, 1, 2]), np.array([1.0, 3, 5])).values.round(9).tolist()
    [2.0, 1.0]
    """
    return fit_columns([x, np.ones_like(x)], y, serial=serial)


def fit_curve(
    curve: Callable[[Floats], Floats], start: Floats, y: Floats, *, serial: bool = True
) -> Coefficients:
    """y ≈ `curve(values)`, where `values` are logarithms and `start` lies in the right basin."""
    from scipy.optimize import least_squares  # slow to import

    scale = float(np.abs(y).max()) or 1.0
    found = least_squares(
        lambda values: (curve(values) - y) / scale,
        start,
        bounds=(start - 8, start + 8),
        xtol=1e-12,
        ftol=1e-12,
        gtol=1e-12,
    )
    return _with_errors(found.x, found.jac * scale, -found.fun * scale, serial)


def best_shape(shapes: Floats, y: Floats) -> tuple[int, float]:
    """The row of `shapes` that a positive factor brings closest to `y`, and that factor."""
    sizes = np.maximum((shapes**2).sum(axis=1), 1e-200)
    overlaps = np.maximum(shapes @ y, 0)
    best = int(np.argmax(overlaps**2 / sizes))
    return best, float(overlaps[best] / sizes[best])
