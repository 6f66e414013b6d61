"""Flow to a well: any aquifer model with any well, in metres and days."""

from aforo.hydraulics.aquifer import Aquifer
from aforo.hydraulics.response import (
    drawdown,
    river_share,
    slug_response,
    steady_response,
    unit_response,
)
from aforo.hydraulics.unconfined import jacob_correction, undo_jacob_correction
from aforo.hydraulics.well import Schedule, Screen, Well

__all__ = [
    "Aquifer",
    "Schedule",
    "Screen",
    "Well",
    "drawdown",
    "jacob_correction",
    "river_share",
    "slug_response",
    "steady_response",
    "undo_jacob_correction",
    "unit_response",
]
