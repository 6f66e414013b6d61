"""Straight boundaries, as image wells (Ferris and others 1962).

Positions are complex numbers, east + i north, in metres on the ground.
"""

import cmath
import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.special import erfc

from aforo.errors import InputError
from aforo.types import Floats

Positions = NDArray[np.complex128]

# Lines drawn on a map are never exactly parallel or square, nor is a point exactly on one.
ANGLE_TOLERANCE = math.radians(0.5)
ON_THE_LINE = 0.1  # m

# A strip's images fade out as erfc, over 2 × _FADE of its scales: both errors are exp(−_FADE²).
_FADE = 4.6
_TAIL_STEP = 1 / 8


@dataclass(frozen=True)
class Boundary:
    """An endless line through `point`. The unit vector `inward` points into the aquifer."""

    kind: str
    point: complex
    inward: complex

    @classmethod
    def through(cls, kind: str, first: complex, second: complex, inside: complex) -> "Boundary":
        """The line through two points, with the aquifer on the side of `inside`."""
        if abs(second - first) < 1e-3:
            raise InputError("The line's two points are the same. Give two that lie apart.", "line")
        normal = 1j * (second - first) / abs(second - first)
        depth = ((inside - first) / normal).real
        return cls(kind, inside - depth * normal, normal if depth >= 0 else -normal)

    @property
    def is_river(self) -> bool:
        return self.kind == "constant_head"

    @property
    def sign(self) -> float:
        return -1.0 if self.is_river else 1.0

    def depth(self, positions: ArrayLike) -> Floats:
        """Distance [m] from the line, negative beyond it."""
        return ((np.asarray(positions) - self.point) / self.inward).real


@dataclass(frozen=True)
class Images:
    """A well, first, and its images. Each pumps `strengths` times the well's rate."""

    positions: Positions
    strengths: Floats


@dataclass(frozen=True)
class Layout:
    """No boundary, one, two that face each other (a strip), or two at right angles."""

    boundaries: tuple[Boundary, ...] = ()

    @classmethod
    def of(cls, boundaries: Sequence[Boundary]) -> "Layout":
        """The layout, with a second line turned to be exactly parallel or square to the first."""
        if len(boundaries) < 2:
            return cls(tuple(boundaries))
        first, second = boundaries
        angle = cmath.phase(second.inward / first.inward)
        quarters = round(angle / (math.pi / 2))
        if abs(angle - quarters * math.pi / 2) > ANGLE_TOLERANCE:
            raise InputError(
                f"The boundaries meet at {180 - abs(math.degrees(angle)):.1f}°. Image wells can "
                "hold two that are parallel or at right angles, within 0.5°. Redraw one.",
                "boundaries",
            )
        if quarters == 0:
            raise InputError(
                "The wells do not lie between the two parallel boundaries, so the nearer hides "
                "the other. Keep only the nearer.",
                "boundaries",
            )
        return cls((first, replace(second, inward=first.inward * 1j**quarters)))

    @property
    def has_river(self) -> bool:
        return any(boundary.is_river for boundary in self.boundaries)

    @property
    def width(self) -> float | None:
        """Of a strip [m]; None for any other layout."""
        if len(self.boundaries) < 2:
            return None
        first, second = self.boundaries
        facing = (second.inward / first.inward).real < -0.5
        return float(first.depth(second.point)) if facing else None

    def depth(self, positions: ArrayLike) -> Floats:
        """Distance [m] to the nearest boundary: negative outside the aquifer, infinite if none."""
        nearest = np.full(np.shape(positions), np.inf)
        for boundary in self.boundaries:
            nearest = np.minimum(nearest, boundary.depth(positions))
        return nearest

    def nearest_inside(self, positions: ArrayLike) -> Positions:
        """Each position itself or, if it lies beyond a boundary, its foot on that line."""
        moved = np.asarray(positions, complex)
        for boundary in self.boundaries:
            moved = moved - np.minimum(boundary.depth(moved), 0) * boundary.inward
        return moved

    def images(self, well: complex, reach: float) -> Images:
        """A well and its images, but for those of a strip that lie beyond `reach` [m] from it."""
        if self.width is not None:
            return self._strip_images(well, self.width, reach)
        positions, strengths = np.array([well], complex), np.ones(1)
        for boundary in self.boundaries:
            mirrored = positions - 2 * boundary.depth(positions) * boundary.inward
            positions = np.concatenate([positions, mirrored])
            strengths = np.concatenate([strengths, boundary.sign * strengths])
        return Images(positions, strengths)

    def _strip_images(self, well: complex, width: float, reach: float) -> Images:
        """A few hundred images at most that stand for the endless row, at any time.

        The plain series needs millions of terms at late time, and in the steady state converges
        only conditionally. But far images vary smoothly along the row, so by Poisson's summation
        formula only their mean strength counts. The row is therefore faded out smoothly. With a
        river its mean is zero and that is all. Between barriers, what was faded out comes back as
        a line of even strength, integrated with nodes that spread out geometrically.
        """
        first, second = self.boundaries
        period = 2 * width if first.kind == second.kind else 4 * width
        scale = _FADE * period / math.pi
        across = float(first.depth(well)) - width / 2  # from the strip's middle, as are `offsets`

        def kept(offsets: Floats) -> Floats:
            return erfc(np.abs(offsets) / scale - _FADE) / 2

        count = np.arange(1, math.ceil(2 * _FADE * scale / width) + 1)
        cell = np.concatenate([[0], np.column_stack([-count, count]).ravel()])
        offsets = cell * width + np.where(cell % 2, -across, across)
        in_first, in_second = np.abs(cell // 2), np.abs((cell + 1) // 2)  # reflections
        strengths = first.sign**in_first * second.sign**in_second * kept(offsets)
        strengths[0] = 1
        if not self.has_river and reach > scale:
            last = math.ceil(math.asinh(reach / scale) / _TAIL_STEP)
            steps = _TAIL_STEP * np.delete(np.arange(-last, last + 1), last)
            nodes = scale * np.sinh(steps)
            weights = _TAIL_STEP * scale * np.cosh(steps) * (1 - kept(nodes)) / width
            outside = np.abs(nodes) > width
            offsets = np.concatenate([offsets, nodes[outside]])
            strengths = np.concatenate([strengths, weights[outside]])
        near = np.abs(offsets) <= reach + 1.5 * width
        return Images(well + (offsets[near] - across) * first.inward, strengths[near])
