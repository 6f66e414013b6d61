"""A fit's readings and curves, as its plots, report and workbook take them."""

from dataclasses import dataclass

from aforo.interpretation.field_test import FieldTest, Mask, ObservedWell
from aforo.types import Floats


@dataclass(frozen=True, eq=False)
class Curve:
    """`drawdown` [m] and its smoothed `derivative` by log time [m] against elapsed `time` [d].

    Either is NaN where nothing can be said.
    """

    time: Floats
    drawdown: Floats
    derivative: Floats


@dataclass(frozen=True, eq=False)
class WellCurves:
    """`readings` are thinned if dense, and hold those that the fit left out: see `used`.

    `modelled` is the method's drawdown at the readings' times, and `model` its smooth curve.
    """

    well: ObservedWell
    readings: Curve
    used: Mask
    modelled: Floats
    model: Curve

    @property
    def distance(self) -> float | None:
        """From the nearest pumped well [m], if it is known."""
        return min(self.well.distances.values(), default=None)

    @property
    def residuals(self) -> Floats:
        return self.readings.drawdown - self.modelled


@dataclass(frozen=True)
class FitCurves:
    """`test` holds every reading that the request selected, unthinned.

    `counts` are of each well's readings since pumping began, selected or not.
    """

    test: FieldTest
    wells: list[WellCurves]
    counts: dict[str, int]
