"""Drawdown at places and times, well by well."""

from collections.abc import Iterator, Sequence

import numpy as np

from aforo.hydraulics import drawdown, steady_response
from aforo.types import Floats
from aforo.wellfield.field import Place, WellField


def shares(field: WellField, places: Sequence[Place], times: Floats) -> Iterator[Floats]:
    """For each source in turn, its drawdown [m] by place and time."""
    steady = np.isinf(times)
    for source in field.sources:
        images, well = field.images(source, times.max()), source.well
        share = np.zeros((len(places), len(times)))
        for row, place in zip(share, places, strict=True):
            distances = np.abs(images.positions - place.position)
            row[~steady] = images.strengths @ drawdown(
                field.aquifer,
                well,
                source.schedule,
                distances[:, None],
                times[~steady],
                place.screen,
            )
            if steady.any():
                rate = source.schedule.rates[-1]
                unit = steady_response(
                    field.aquifer, well, distances, place.screen, with_river=True
                )
                loss = (distances[0] == 0) * well.well_loss * abs(rate)
                row[steady] = rate * (images.strengths @ unit + loss)
        yield share
