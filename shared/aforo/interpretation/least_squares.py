"""Bounded least squares by a trust region, for a few unknowns of like scale.

SciPy's solver spends longer on its own bookkeeping than a whole Theis fit should take.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from aforo.types import Floats

# From the unknowns to the residuals, and to a way of getting their Jacobian if it is needed.
Linearise = Callable[[Floats], tuple[Floats, Callable[[], Floats]]]

_LARGEST_RADIUS = 4.0
_SMALLEST_RADIUS = 1e-7


@dataclass(frozen=True, eq=False)
class Minimum:
    point: Floats
    residuals: Floats
    jacobian: Floats
    converged: bool


def minimise(
    linearise: Linearise,
    start: Floats,
    bounds: tuple[Floats, Floats],
    *,
    tolerance: float,
    negligible: float,
    most_steps: int,
) -> Minimum:
    """Descend until a step would gain under `tolerance` of the sum of squares plus `negligible`."""
    least, most = bounds
    point, radius = start, 1.0
    residuals, get_jacobian = linearise(point)
    cost = float(residuals @ residuals)
    for _ in range(most_steps):
        jacobian = get_jacobian()
        gradient = residuals @ jacobian
        movable = np.where(gradient > 0, point > least, point < most)
        if not movable.any() or not math.isfinite(cost + gradient.sum()):
            return Minimum(point, residuals, jacobian, not movable.any())
        active = jacobian if movable.all() else jacobian * movable
        curvatures, axes = np.linalg.eigh(active.T @ active)
        model = _Quadratic(curvatures.tolist(), ((gradient * movable) @ axes).tolist())
        if model.gain(model.step(1.0)) <= tolerance * (cost + negligible):
            return Minimum(point, residuals, jacobian, True)
        while True:
            step = model.step(radius)
            trial = np.minimum(np.maximum(point + axes @ step, least), most)
            trial_residuals, trial_jacobian = linearise(trial)
            trial_cost = float(trial_residuals @ trial_residuals)
            agreement = (cost - trial_cost) / model.gain(step)
            length = math.hypot(*step)
            if not agreement > 0.25:  # NaN too
                radius = length / 3
            elif agreement > 0.7:
                radius = min(max(radius, 2 * length), _LARGEST_RADIUS)
            if trial_cost < cost:
                break
            if radius < _SMALLEST_RADIUS:  # as low as the model's own rounding allows
                return Minimum(point, residuals, jacobian, True)
        point, residuals, get_jacobian, cost = trial, trial_residuals, trial_jacobian, trial_cost
    return Minimum(point, residuals, get_jacobian(), False)


class _Quadratic:
    """The sum of squares near a point, along the axes on which it has no cross terms."""

    def __init__(self, curvatures: list[float], slopes: list[float]) -> None:
        floor = 1e-14 * curvatures[-1] + 1e-100
        self._axes = [(max(c, floor), slope) for c, slope in zip(curvatures, slopes, strict=True)]

    def step(self, radius: float) -> list[float]:
        """The best step of about that length or less (Moré and Sorensen's iteration)."""
        damping = 0.0
        for _ in range(20):
            step = [-slope / (curvature + damping) for curvature, slope in self._axes]
            length = math.hypot(*step)
            if length <= 1.1 * radius:
                break
            pairs = zip(step, self._axes, strict=True)
            shrinkage = sum((s / length) ** 2 / (c + damping) for s, (c, _) in pairs)
            damping += (length / radius - 1) / shrinkage
        return step

    def gain(self, step: list[float]) -> float:
        pairs = zip(step, self._axes, strict=True)
        return -sum(s * (2 * slope + curvature * s) for s, (curvature, slope) in pairs)
