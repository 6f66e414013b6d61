"""Where a map's rectangle lies on the ground."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.polynomial import chebyshev

from aforo.errors import InputError
from aforo.geography import Box
from aforo.types import Floats
from aforo.wellfield.boundaries import Positions

Projection = Callable[[Floats, Floats], tuple[Floats, Floats]]

_SAMPLES = 12
_NEGLIGIBLE = 1e-7  # m
_MISFIT = 0.01  # m
_DISTORTION = 0.25


@dataclass(frozen=True)
class Frame:
    """The position in the site's plane [m] of each place (u, v) of a rectangle in some CRS.

    u runs from −1 at the west edge to 1 at the east, and v from −1 at the north edge to 1 at the
    south. Projecting a million cells would take longer than all the rest of a map, so the
    projection is held as a Chebyshev series, which also carries on smoothly past the edges.
    """

    coefficients: Floats  # by x or y, degree in v, and degree in u

    @classmethod
    def fit(cls, box: Box, to_plane: Projection) -> "Frame":
        west, south, east, north = box

        def projected(places: Floats) -> Floats:
            share = (places + 1) / 2
            x, y = np.meshgrid(west + (east - west) * share, north - (north - south) * share)
            return np.array(to_plane(x, y))

        nodes, checks = chebyshev.chebpts1(_SAMPLES), np.linspace(-1, 1, _SAMPLES)
        sampled, expected = projected(nodes), projected(checks)
        if np.isfinite([sampled, expected]).all():
            solve = np.linalg.inv(chebyshev.chebvander(nodes, _SAMPLES - 1))
            series = solve @ sampled @ solve.T
            terms = 1 + int(np.max(np.nonzero(abs(series) > _NEGLIGIBLE)[1:], initial=1))
            frame = cls(series[:, :terms, :terms])
            if abs(frame.mesh(checks, checks) - expected).max() < _MISFIT and frame._is_even():
                return frame
        raise InputError(
            "The map covers more of the globe than its `crs` can show evenly. Give a smaller "
            "`grid.bbox`, in the coordinates of that `crs`, or use a projected `crs`.",
            "grid.bbox",
        )

    @property
    def _axes(self) -> Floats:
        """The mean movement in the plane for a unit of u, and of v, as columns."""
        return np.column_stack([self.coefficients[:, 0, 1], self.coefficients[:, 1, 0]])

    @property
    def size(self) -> tuple[float, float]:
        """Width and height on the ground [m]."""
        width, height = 2 * np.hypot(*self._axes)
        return float(width), float(height)

    def _is_even(self) -> bool:
        """Whether a step in u or v is about the same on the ground everywhere."""
        places = np.linspace(-1, 1, 9)
        plane = self.mesh(places, places)
        for axis, mean in zip((2, 1), self._axes.T, strict=True):
            steps = np.diff(plane, axis=axis) / (places[1] - places[0])
            if np.hypot(*(steps - mean[:, None, None])).max() >= _DISTORTION * np.hypot(*mean):
                return False
        return True

    def mesh(self, u: Floats, v: Floats) -> Floats:
        """x and y of every crossing of `u` and `v`, with shape (2, ..., len(v), len(u)).

        Leading axes of `u` and `v` stand for several meshes at once.
        """
        degree = self.coefficients.shape[1] - 1
        across, down = chebyshev.chebvander(u, degree), chebyshev.chebvander(v, degree)
        series = np.expand_dims(self.coefficients, tuple(range(1, u.ndim)))
        return down @ series @ np.ascontiguousarray(across.swapaxes(-1, -2))

    def positions(self, u: Floats, v: Floats) -> Positions:
        """East + i north of each place (u, v)."""
        return chebyshev.chebval2d(v, u, self.coefficients[0] + 1j * self.coefficients[1])

    def outline(self) -> Positions:
        """Points around the edge, in order."""
        along, ends = np.linspace(-1, 1, 16, endpoint=False), np.ones(16)
        return self.positions(np.r_[along, ends, -along, -ends], np.r_[-ends, along, ends, -along])

    def places(self, points: Floats) -> Floats:
        """The rows u and v of `points`, the rows x and y. Far outside the frame they are rough."""
        inverse = np.linalg.inv(self._axes)
        places = inverse @ (points - self.coefficients[:, :1, 0])
        if self.coefficients.shape[1] > 2:
            for _ in range(30):
                near = np.clip(places, -2, 2)
                reached = self.positions(near[0], near[1])
                places, before = near + inverse @ (points - [reached.real, reached.imag]), places
                if np.allclose(places, before, rtol=1e-9, atol=1e-9):
                    break
        return places
