"""What a fit's residuals say of the errors: their size, where they are larger, how they drift.

Errors are taken to follow a first-order autoregression along each well's readings.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy.linalg.lapack import dptsv

from aforo.interpretation.model_fit import RESOLUTION, ModelFit
from aforo.types import Floats

# The lag-one correlations considered, and how likely each is before the residuals are seen.
_CORRELATIONS = np.array([0, 0.15, 0.3, 0.45, 0.6, 0.7, 0.8, 0.87, 0.92, 0.95])
_PRIOR = np.array([0.55, 0.05, 0.05, 0.06, 0.07, 0.07, 0.06, 0.04, 0.03, 0.02])
_BAND_ENDS = np.array([0, *(_CORRELATIONS[1:-1] + _CORRELATIONS[2:]) / 2, _CORRELATIONS[-1]])

_TRUSTED_STEP = 0.3  # of a parameter's coordinate
_FEWEST_TO_SPARE_ONE = 10
_INDISTINCT = 2e-4  # share of the drawdown within which two fits are equally good

_UNEVEN_SHARES = np.array([[0.5], [0.85], [0.98]])
_UNEVEN_EVIDENCE = 5.0  # twice the log-likelihood that uneven errors must gain


@dataclass(frozen=True, eq=False)
class Noise:
    """`spread` [m] is each kept point's standard error; `linked` is 1 between a well's points."""

    spread: Floats
    linked: Floats
    correlation: float
    degrees_of_freedom: float

    @classmethod
    def of(cls, fit: ModelFit) -> "Noise":
        residuals, slopes = fit.residuals[fit.kept], fit.slopes[fit.kept]
        linked = _links(fit)
        floor = RESOLUTION * fit.size
        shape = relative_spread(fit)
        basis = orthonormal(slopes)
        correlation = _correlation(basis, residuals, shape, linked)

        # The fit has absorbed part of the errors, and the more of them the more they drift.
        count = residuals.size
        seen = basis * shape[:, None]
        absorbed = float((seen * _correlate(seen, linked, correlation)).sum())
        left = max(count - absorbed, 0.05 * (count - basis.shape[1]))
        spread = shape * max(math.sqrt(fit.squares / left), floor)
        overlap = _correlate(np.ones((count, 1)), linked, correlation**2).mean()
        spare = count - basis.shape[1]
        return cls(spread, linked, correlation, max(spare / overlap, min(spare, 4)))

    def covariance(self, weights: Floats) -> Floats:
        """Of the sums of the errors that the columns of `weights` make."""
        scaled = weights * self.spread[:, None]
        return scaled.T @ _correlate(scaled, self.linked, self.correlation)


def drifts(fit: ModelFit, deviations: float = 2.0) -> bool:
    """Whether each residual follows the last more closely than chance would have it.

    This is von Neumann's ratio, which is 2 ± 2/√n for independent errors.
    """
    linked, residuals = _links(fit), fit.residuals[fit.kept] / relative_spread(fit)
    if not linked.any() or fit.rmse <= _INDISTINCT * fit.size:
        return False
    ratio = np.diff(residuals) ** 2 @ linked / linked.sum() / np.square(residuals).mean()
    return bool(ratio < 2 - 2 * deviations / math.sqrt(fit.count))


def orthonormal(columns: Floats) -> Floats:
    """A basis of what the columns span, without what they span only by rounding."""
    basis, sizes, _ = np.linalg.svd(columns, full_matrices=False)
    return basis[:, sizes > 1e-7 * sizes.max(initial=0)]


def _links(fit: ModelFit) -> Floats:
    well = fit.sample.well[fit.kept]
    return (well[1:] == well[:-1]).astype(float)


def _neighbours(linked: Floats) -> Floats:
    """How many neighbours each point has, less one."""
    count = np.full(linked.size + 1, -1.0)
    count[1:] += linked
    count[:-1] += linked
    return count


def _correlate(columns: Floats, linked: Floats, correlation: float) -> Floats:
    """The errors' correlation matrix times `columns`. Its inverse is tridiagonal."""
    if not (columns.size and linked.size):
        return columns
    diagonal = 1 + correlation**2 * _neighbours(linked)
    return (1 - correlation**2) * dptsv(diagonal, -correlation * linked, columns)[2]


def _correlation(basis: Floats, residuals: Floats, shape: Floats, linked: Floats) -> float:
    """The posterior median, by restricted likelihood: the residuals' own is too low."""
    length = math.sqrt(residuals @ residuals)
    if not length or not linked.any():
        return 0.0
    columns = np.column_stack([basis, residuals / length]) / shape[:, None]
    lagged = (columns[1:].T * linked) @ columns[:-1]
    rho = _CORRELATIONS[:, None, None]
    products = (
        columns.T @ columns
        - rho * (lagged + lagged.T)
        + rho**2 * ((columns.T * _neighbours(linked)) @ columns)
        + 1e-10 * np.eye(columns.shape[1])
    )
    pivots = np.log(np.diagonal(np.linalg.cholesky(products), axis1=1, axis2=2))
    likelihood = (
        (residuals.size - linked.sum()) / 2 * np.log1p(-(_CORRELATIONS**2))
        - pivots[:, :-1].sum(axis=1)
        - (residuals.size - basis.shape[1]) * pivots[:, -1]
    )
    posterior = _PRIOR * np.exp(likelihood - likelihood.max())
    # Each correlation but 0 stands for a band about itself, over which its chance is spread.
    return float(np.interp(posterior.sum() / 2, np.cumsum(posterior), _BAND_ENDS))


def deviance(fit: ModelFit, shape: Floats) -> float:
    """−2 ln of the chance of the readings under a fit, up to a constant, whatever their drift.

    `shape` is the errors' relative spread. The one reading that suits the fit least is left out,
    so that no single reading can decide between two fits.
    """
    linked, count = _links(fit), fit.count
    columns = np.column_stack([fit.slopes, fit.residuals])[fit.kept] / shape[:, None]
    beside = np.zeros_like(columns)
    beside[1:] += linked[:, None] * columns[:-1]
    beside[:-1] += linked[:, None] * columns[1:]
    rho = _CORRELATIONS[:, None, None]
    diagonal = 1 + rho**2 * _neighbours(linked)[:, None]
    whitened = diagonal * columns - rho * beside
    slopes, residuals = whitened[..., :-1], whitened[..., -1:]

    # Allowing for drift moves the optimum. One damped step follows it, as far as a line holds.
    damping = np.square(columns[:, -1]).mean() / _TRUSTED_STEP**2 + 1e-100
    curvature = columns[:, :-1].T @ slopes
    damping += 1e-13 * curvature.max(initial=0)
    gains = slopes @ np.linalg.inv(curvature + damping * np.eye(curvature.shape[-1]))
    left = (residuals - gains @ (columns[:, :-1].T @ residuals))[..., 0]
    squares = left @ columns[:, -1]
    if count >= _FEWEST_TO_SPARE_ONE:
        room = np.maximum(diagonal[..., 0] - (gains * slopes).sum(axis=2), 1e-9)
        squares = np.maximum(squares - (left**2 / room).max(axis=1), 1e-4 * squares)
    floor = count * (_INDISTINCT * fit.size) ** 2
    by_correlation = (
        count * np.log(np.maximum(squares, 0) + floor)
        - (count - linked.sum()) * np.log1p(-(_CORRELATIONS**2))
        - 2 * np.log(_PRIOR)
    )
    return float(-2 * np.logaddexp.reduce(-by_correlation / 2))


def relative_spread(fit: ModelFit) -> Floats:
    """Even, unless errors clearly grow with the drawdown, fall with thinning, or differ by well."""
    sample, kept = fit.sample, fit.kept
    squares = fit.residuals[kept] ** 2 + (RESOLUTION * fit.size) ** 2
    starts, stops = sample.runs[kept].T
    patterns = [fit.modelled[kept] ** 2 + 1e-60, 1 / (stops - starts)]
    shapes = [1 - _UNEVEN_SHARES + _UNEVEN_SHARES * one / one.mean() for one in patterns]
    well = sample.well[kept]
    # Each well's own mean square, drawn toward the common one by the weight of two readings.
    own = (np.bincount(well, squares) + 2 * squares.mean()) / (np.bincount(well) + 2)
    variances = np.vstack([np.ones(well.size), *shapes, own[well] / own[well].mean()])
    costs = well.size * np.log((squares / variances).mean(axis=1)) + np.log(variances).sum(axis=1)
    costs[1:] += _UNEVEN_EVIDENCE
    costs[-1] += 2 * (own.size - 1)
    return np.sqrt(variances[costs.argmin()])
