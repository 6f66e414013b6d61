"""Further starting values where distant values draw nearly one curve, and type curves mislead."""

import math
from collections.abc import Iterator
from itertools import product

from aforo.interpretation.candidate import Candidate, Values, image_name
from aforo.interpretation.field_test import FieldTest

_STORAGE_RATIOS = (1, 10, 100)  # the aquitard's storativity over the aquifer's
_SETTLING_TIMES = (0.1, 1, 10)  # S'c, as a share of the test's duration
# A factor on transmissivity and storativity, and the image's gap in distances of the nearest well.
_IMAGES = {
    "no_flow": ((2, 0.7), (2, 2), (2, 6), (0.5, 1e4)),
    "constant_head": ((1, 0.7), (1, 2), (1, 6)),
}


def ridge_starts(test: FieldTest, candidate: Candidate, values: Values) -> list[Values]:
    starts: list[Values] = []
    if "aquitard_storativity" in values:
        starts += _storing_aquitards(test, values)
    if candidate.boundary and candidate.declaration.closed_form:
        starts += _near_images(test, candidate.boundary, values)
    return starts


def _storing_aquitards(test: FieldTest, values: Values) -> Iterator[Values]:
    """An aquitard that stores much water halves the slope, as twice the transmissivity would."""
    duration = max(well.time[-1] for well in test.observed) - test.event_times()[0]
    for ratio, share in product(_STORAGE_RATIOS, _SETTLING_TIMES):
        storativity = values["storativity"] / 2
        yield values | {
            "transmissivity": values["transmissivity"] / 1.5,
            "storativity": storativity,
            "aquitard_storativity": ratio * storativity,
            "resistance": share * duration / (ratio * storativity),
        }


def _near_images(test: FieldTest, boundary: str, values: Values) -> Iterator[Values]:
    """A barrier felt from the first reading looks like half the transmissivity and no barrier."""
    nearest = min(well.least_distance for well in test.observed)
    for factor, gap in _IMAGES[boundary]:
        yield (
            values
            | {name: factor * values[name] for name in ("transmissivity", "storativity")}
            | {
                image_name(test, pumped, well): math.hypot(well.distance_to(pumped), gap * nearest)
                for pumped in test.pumped
                for well in test.observed
            }
        )
