"""Least squares for the classical methods, and 95% intervals for what follows from a line."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.special import stdtrit

from aforo.interpretation.estimate import Value
from aforo.types import Floats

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

    @property
    def rmse(self) -> float:
        return float(np.sqrt(np.mean(self.residuals**2)))

    def error(self, index: int) -> float:
        return math.sqrt(max(self.covariance[index, index], 0.0))

    def stands_out(self, index: int, errors: float = 2.0) -> bool:
        """Whether a coefficient lies that many standard errors from zero."""
        return bool(abs(self.values[index]) > errors * self.error(index))

    def spread(self, formula: Callable[[Floats], float]) -> float:
        """The standard error of `formula(values)`, to first order."""
        steps = 1e-4 * np.sqrt(np.maximum(np.diag(self.covariance), 0))
        gradient = np.array(
            [
                (formula(self.values + step) - formula(self.values - step)) / (2 * size)
                if size
                else 0.0
                for step, size in zip(np.diag(steps), steps, strict=True)
            ]
        )
        return math.sqrt(max(gradient @ self.covariance @ gradient, 0.0))

    def value(self, formula: Callable[[Floats], float], unit: str = "") -> Value:
        """`formula(values)`, with an interval even about it."""
        value = float(formula(self.values))
        if not self.freedom:
            return Value(value, unit)
        half = stdtrit(self.freedom, 0.975) * self.spread(formula)
        return Value(value, unit, value - half, value + half)

    def positive(self, logarithm: Callable[[Floats], float], unit: str = "") -> Value:
        """exp(`logarithm(values)`), with an interval that stays above zero."""
        return positive_value(logarithm(self.values), self.spread(logarithm), self.freedom, unit)


def positive_value(logarithm: float, error: float, freedom: float, unit: str = "") -> Value:
    """A value from its logarithm and that logarithm's standard error."""
    value = math.exp(min(max(logarithm, -_LARGEST_LOG), _LARGEST_LOG))
    half = stdtrit(freedom, 0.975) * error if freedom else math.inf
    if half > _WIDEST or abs(logarithm) > _LARGEST_LOG:
        return Value(value, unit)
    return Value(value, unit, value * math.exp(-half), value * math.exp(half))


def _readings_per_independent_one(residuals: Floats, unknowns: int) -> float:
    """(1 + ρ)/(1 − ρ), with ρ the correlation between one residual and the next."""
    count, squares = residuals.size, float(residuals @ residuals)
    if count < unknowns + 4 or not squares:
        return 1.0
    seen = float(residuals[1:] @ residuals[:-1]) / squares
    # Fitting takes the slowest drift out of the residuals, so they understate ρ.
    correlation = min(max(seen + (unknowns + 4 * seen) / count, 0.0), 0.99)
    return min((1 + correlation) / (1 - correlation), count / 2)


def _with_errors(values: Floats, design: Floats, residuals: Floats, serial: bool) -> Coefficients:
    count, unknowns = design.shape
    if count <= unknowns:
        return Coefficients(values, np.zeros((unknowns, unknowns)), 0, residuals)
    crowding = _readings_per_independent_one(residuals, unknowns) if serial else 1.0
    scales = _column_scales(design)
    inverse = np.linalg.pinv(design / scales, rcond=0) / scales[:, None]
    variance = crowding * float(residuals @ residuals) / (count - unknowns)
    freedom = max((count - unknowns) / crowding, min(count - unknowns, 3))
    return Coefficients(values, variance * inverse @ inverse.T, freedom, residuals)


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
