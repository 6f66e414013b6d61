"""Where a response is asked for: many points, sorted into the few places that they share."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from aforo.errors import InputError
from aforo.hydraulics.aquifer import Aquifer
from aforo.hydraulics.kernel import Places
from aforo.hydraulics.well import WHOLE, Screen, Span, Well
from aforo.types import Floats

Indices = NDArray[np.intp]
# One screen for all points, or an array of objects with one for each. None is the whole thickness.
Screens = Screen | NDArray[np.object_] | None


def span_of(aquifer: Aquifer, screen: Screen | None) -> Span:
    if screen is None or aquifer.thickness is None:
        return WHOLE
    return screen.span(aquifer.top, aquifer.thickness)


def pumped_span(aquifer: Aquifer, well: Well) -> Span:
    span = span_of(aquifer, well.screen)
    if not span.length:
        raise InputError(
            "A pumped well's screen needs a length within the aquifer. Correct its depths, or "
            "leave them out for a well that is open to the whole thickness.",
            "screen_bottom",
        )
    return span


def checked_distance(well: Well, distance: ArrayLike) -> Floats:
    """`distance` [m] as an array, with 0 for each point inside the well."""
    given = np.asarray(distance, float)
    if not given.size:
        return given
    nearest = given.min()
    if not (nearest >= 0 and given.max() < np.inf):
        raise InputError("A distance must be a finite number, 0 or more.", "distance")
    if well.radius is None and nearest == 0:
        raise InputError(
            "A point lies on the axis of a well that has no radius, where drawdown is infinite. "
            "Give the well a `radius`, or move the point.",
            "radius",
        )
    return given if nearest > (well.radius or 0) else np.where(given > well.radius, given, 0.0)


def distinct(values: Floats) -> tuple[Floats, Indices]:
    """The sorted distinct values, and the position of each of `values` among them."""
    flat = values.ravel()
    if (flat[1:] > flat[:-1]).all():  # the usual case, and much the quicker
        return flat, np.arange(flat.size).reshape(values.shape)
    found, positions = np.unique(flat, return_inverse=True)
    return found, positions.reshape(values.shape)


def number_spans(aquifer: Aquifer, pumped: Span, screen: Screens) -> tuple[list[Span], Indices]:
    """The spans that differ in drawdown, the pumped one first, and each screen's among them."""
    is_horizontal = pumped == WHOLE and not aquifer.declaration.water_table
    screens = np.asarray(screen, object)
    identities = [id(one) for one in screens.flat]  # far quicker to hash than the screens
    spans, numbers = {pumped: 0}, {}
    for identity, one in dict(zip(identities, screens.flat, strict=True)).items():
        span = span_of(aquifer, one)
        numbers[identity] = 0 if is_horizontal else spans.setdefault(span, len(spans))
    return list(spans), np.array([numbers[i] for i in identities], np.intp).reshape(screens.shape)


@dataclass(frozen=True)
class Points:
    """`rows` gives each point's position among the `count` distances of `places`, span by span."""

    places: Places
    rows: Indices
    count: int

    @classmethod
    def sort(cls, aquifer: Aquifer, pumped: Span, distance: Floats, screen: Screens) -> "Points":
        """`distance` is checked. Inside the well, the screen observed is the well's own."""
        spans, numbers = number_spans(aquifer, pumped, screen)
        if len(spans) == 1 and not numbers.ndim:
            distances, rows = distinct(distance)
            return cls({pumped: distances}, rows, distances.size)
        distance, numbers = np.broadcast_arrays(distance, np.where(distance > 0, numbers, 0))
        places, rows, count = {}, np.empty(numbers.shape, np.intp), 0
        for number, span in enumerate(spans):
            if (members := numbers == number).any():
                places[span], positions = distinct(distance[members])
                rows[members] = count + positions
                count += places[span].size
        return cls(places, rows, count)

    def blocks(self, size: int) -> Iterator[tuple[slice, Places]]:
        """Runs of up to `size` rows, each with its places."""
        for first in range(0, self.count, size):
            block, offset = {}, first
            for span, distances in self.places.items():
                if (part := distances[max(offset, 0) : max(offset + size, 0)]).size:
                    block[span] = part
                offset -= distances.size
            yield slice(first, first + size), block
