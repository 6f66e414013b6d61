"""The part of the level inside a well that no smooth response to a step can carry."""

import math
from dataclasses import replace

import numpy as np

from aforo.hydraulics import Aquifer, unit_response
from aforo.types import Floats
from aforo.wellfield.field import Source

_TRIED_LAGS = np.geomspace(1e-7, 1e7, 29)  # d


def skin_apart(aquifer: Aquifer, source: Source) -> float:
    """σ/(2πT) [d/m²] where the skin only adds that constant; 0 where casing storage delays it."""
    well = source.well
    return 0.0 if well.casing_radius else well.skin / (2 * math.pi * aquifer.transmissivity)


def smooth_response(aquifer: Aquifer, source: Source, lags: Floats, rough: bool = False) -> Floats:
    """Inside the well for a unit rate. With a negative skin it starts out below 0."""
    well = source.well if source.well.casing_radius else replace(source.well, skin=0)
    return unit_response(aquifer, well, 0, lags, rough=rough) + skin_apart(aquifer, source)


class Remainder:
    """Well loss, and what lifts a negative skin's first moments to 0, as the model does."""

    def __init__(self, aquifer: Aquifer, source: Source) -> None:
        self._aquifer, self._source, self._negative_until = aquifer, source, 0.0
        if skin_apart(aquifer, source) < 0:
            positive = smooth_response(aquifer, source, _TRIED_LAGS) >= 0
            self._negative_until = _TRIED_LAGS[positive].min(initial=math.inf)

    def __bool__(self) -> bool:
        return bool(self._source.well.well_loss or self._negative_until)

    def at(self, times: Floats) -> Floats:
        """Drawdown [m]."""
        total = self._source.well_loss(times)
        starts, changes = self._source.changes
        latest = np.searchsorted(starts, times) - 1
        for back in range(len(starts) if self._negative_until else 0):
            lags = times - starts[np.maximum(latest - back, 0)]
            recent = (latest >= back) & (lags < self._negative_until)
            if not recent.any():
                break
            below = smooth_response(self._aquifer, self._source, lags[recent]).clip(max=0)
            total[recent] -= changes[latest[recent] - back] * below
        return total
