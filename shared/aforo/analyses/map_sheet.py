"""The sheet that a map is drawn on: its rectangle, its cells and its contour levels."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from aforo.analyses.scenario import Scenario
from aforo.errors import InputError
from aforo.geography import LOCAL, LONLAT, Box, Ground, check_position, system
from aforo.schemas.maps import LEAST_LEVEL, MAX_SIDE
from aforo.types import Json
from aforo.wellfield.grid.clipping import mapped_aquifer
from aforo.wellfield.grid.frame import Frame
from aforo.wellfield.grid.snapshot import FARTHEST

MAX_CELLS = 25_000_000  # in one band
MAX_TOTAL_CELLS = 50_000_000
_DEFAULT_SIDE = 600
_LEAST_DEFAULT_SIDE = 50  # square cells would show a narrow valley as one column
_DEFAULT_TOTAL_CELLS = 8_000_000  # with many times, the default grid is coarser
_USUAL_SMALLEST_LEVEL = 0.05  # m
_ENOUGH_LEVELS = 5


@dataclass(frozen=True)
class Sheet:
    box: Box  # in the request's CRS; past the antimeridian its east edge goes on counting
    frame: Frame
    width: int
    height: int

    @classmethod
    def of(cls, scenario: Scenario, box: Box, grid: Json) -> "Sheet":
        """A side that `grid` leaves out makes the cells square, as far as the limits allow."""
        frame = fit_frame(scenario, box)
        aspect = frame.size[0] / frame.size[1]
        width, height = grid.get("width", 0), grid.get("height", 0)
        least = 1
        if not (width or height):
            least = _LEAST_DEFAULT_SIDE
            side = min(_DEFAULT_SIDE, math.isqrt(_DEFAULT_TOTAL_CELLS // len(scenario.times)))
            width, height = (side, 0) if aspect > 1 else (0, side)
        room = min(MAX_SIDE, most_cells(scenario) // (width or height))
        return cls(
            box,
            frame,
            width or int(np.clip(round(height * aspect), least, room)),
            height or int(np.clip(round(width / aspect), least, room)),
        )

    def extent(self, ground: Ground) -> list[float] | None:
        """In degrees. Its west is greater than its east if it crosses the antimeridian."""
        if ground.centre is None:
            return None
        edge = self.frame.outline()
        lon, lat = ground.to_crs(LONLAT, edge.real, edge.imag)
        lon = np.unwrap(lon, period=360)
        if np.ptp(lon) > 300:  # around a pole
            return (
                [-180, lat.min().item(), 180, 90]
                if lat[0] > 0
                else [-180, -90, 180, lat.max().item()]
            )
        west, east = ((end + 180) % 360 - 180 for end in (lon.min(), lon.max()))
        return np.round([west, lat.min(), east, lat.max()], 7).tolist()

    def as_json(self) -> Json:
        return {"bbox": list(self.box), "width": self.width, "height": self.height}


def most_cells(scenario: Scenario) -> int:
    return min(MAX_CELLS, MAX_TOTAL_CELLS // len(scenario.times))


def fit_frame(scenario: Scenario, box: Box) -> Frame:
    return Frame.fit(box, lambda x, y: scenario.ground.from_crs(scenario.inputs["crs"], x, y))


def given_box(scenario: Scenario, bbox: Sequence[float]) -> Box:
    """A request's `grid.bbox`, checked."""
    crs, (west, south, east, north) = scenario.inputs["crs"], bbox
    in_degrees = crs != LOCAL and system(crs).is_geographic
    if in_degrees and west > east and west - east > 180:
        east += 360
    if not (west < east and south < north):
        raise InputError("Give the box as west, south, east, north, with some area.", "grid.bbox")
    middle = (west + east) / 2
    try:
        check_position(
            crs, (middle + 180) % 360 - 180 if in_degrees else middle, (south + north) / 2
        )
    except InputError as error:
        raise InputError(f"The middle of the box, {error.message}", "grid.bbox") from None
    frame = fit_frame(scenario, (west, south, east, north))
    distance = np.abs(frame.outline() - scenario.field.sources[0].position).max()
    if distance > FARTHEST or min(frame.size) < 0.01:
        raise InputError(
            f"The box is {frame.size[0]:.4g} by {frame.size[1]:.4g} m and reaches "
            f"{distance / 1000:.0f} km from the wells. It must be at least 1 cm across, and within "
            f"{FARTHEST / 1000:.0f} km. Check that it is in {crs}.",
            "grid.bbox",
        )
    if not mapped_aquifer(frame, scenario.field.layout).area:
        raise InputError(
            "The box lies wholly beyond a boundary. Move it to the wells' side.", "grid.bbox"
        )
    return west, south, east, north


def box_around(scenario: Scenario, low: complex, high: complex) -> Box:
    """A box in the request's CRS, with round edges, around a rectangle of the ground."""
    steps = np.linspace(0, 1, 9)
    points = (low + (high - low).real * steps + 1j * (high - low).imag * steps[:, None]).ravel()
    x, y = scenario.ground.to_unbroken_crs(scenario.inputs["crs"], points.real, points.imag)
    if not np.isfinite([x, y]).all():
        raise InputError("The map reaches past where its `crs` is defined.", "crs")
    digits = 2 - math.floor(math.log10(min(np.ptp(x), np.ptp(y))))
    edges = [math.floor(x.min() * 10**digits), math.floor(y.min() * 10**digits)]
    edges += [math.ceil(x.max() * 10**digits), math.ceil(y.max() * 10**digits)]
    west, south, east, north = (round(edge / 10**digits, digits) for edge in edges)
    return west, south, east, north


def smallest_default_level(deepest: float) -> float:
    """0.05 m, or less for a cone whose `deepest` drawdown or rise [m] is itself slight."""
    if deepest >= 2 * _USUAL_SMALLEST_LEVEL:
        return _USUAL_SMALLEST_LEVEL
    return max([LEAST_LEVEL, *(level for level in _ROUND_LEVELS if level <= deepest / 5)])


def default_levels(smallest: float, least: float, greatest: float) -> list[float]:
    """Round levels for drawdowns from `least` to `greatest` [m]; even ones if those are few.

    >>> default_levels(0.05, -0.07, 0.6)
    [-0.05, 0.05, 0.1, 0.2, 0.5]
    >>> default_levels(0.05, 3.1, 6.9)
    [3.5, 4.0, 4.5, 5.0, 5.5, 6.0, 6.5]
    """
    signed = (sign * level for level in _ROUND_LEVELS if level >= smallest for sign in (1, -1))
    levels = {level for level in signed if least < level < greatest}
    if len(levels) < _ENOUGH_LEVELS:
        levels |= {level for level in even_levels(least, greatest, 8) if abs(level) >= smallest}
    return sorted(levels) or [smallest]


def even_levels(least: float, greatest: float, most: int) -> list[float]:
    """Up to `most` multiples of one round step, between `least` and `greatest`."""
    step = next((s for s in _ROUND_LEVELS if s * most >= greatest - least), _ROUND_LEVELS[-1])
    first = math.floor(least / step) + 1
    multiples = step * (first + np.arange(most))
    return [round(level, 9) for level in multiples.tolist() if level < greatest]


_ROUND_LEVELS = [float(f"{digit}e{power}") for power in range(-4, 6) for digit in (1, 2, 5)]
