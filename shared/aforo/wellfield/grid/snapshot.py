"""A well field's drawdown at one time, anywhere in the plane."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from aforo.types import Floats, Progress, no_progress
from aforo.wellfield.boundaries import Positions
from aforo.wellfield.field import WellField
from aforo.wellfield.grid.profiles import Indices, Profiles, tabulate

FARTHEST = 2e6  # m from the wells, as far as a snapshot holds
_BATCH = 32_768  # values at a time: they stay in the processor's cache


@dataclass(frozen=True)
class Snapshot:
    """Each source adds its well's profile, times its weight. The sources are wells and images."""

    profiles: Profiles
    positions: Floats  # the rows x and y, in the plane [m]
    wells: Indices
    weights: Floats

    @classmethod
    def of(cls, field: WellField, time: float, progress: Progress = no_progress) -> "Snapshot":
        images = [field.images(source, time) for source in field.sources]
        positions = np.concatenate([each.positions for each in images])
        wells = [source.well for source in field.sources]
        schedules = [source.schedule for source in field.sources]
        farthest = 2 * (FARTHEST + np.abs(positions - positions[0]).max())
        return cls(
            tabulate(field.aquifer, wells, schedules, time, farthest, progress),
            np.array([positions.real, positions.imag]),
            np.repeat(np.arange(len(images)), [len(each.positions) for each in images]),
            np.concatenate([each.strengths for each in images]),
        )

    def shares(self, sources: Indices, points: Floats) -> Floats:
        """What `sources` add [m] at `points`, whose first axis is x and y. The two broadcast."""
        offsets = points - self.positions[:, sources]
        offsets *= offsets
        shares = self.profiles.at(self.wells[sources], offsets[0] + offsets[1])
        shares *= self.weights[sources]
        return shares

    def at(self, positions: Positions, progress: Progress = no_progress) -> Floats:
        """The plain sum [m]."""
        points, total = np.array([positions.real, positions.imag]), np.zeros(len(positions))
        for batch in batches(np.arange(len(self.wells)), len(total), progress):
            total += self.shares(batch[:, None], points[:, None]).sum(axis=0)
        return total

    def gradient(self, positions: Positions) -> Positions:
        """The rise in drawdown for a metre east, plus i times that for a metre north."""
        sources, total = self.positions[0] + 1j * self.positions[1], np.zeros_like(positions)
        for batch in batches(np.arange(len(self.wells)), len(total), no_progress):
            offsets = positions - sources[batch, None]
            squared = np.maximum(offsets.real**2 + offsets.imag**2, 1e-12)
            slope = self.profiles.slope(self.wells[batch, None], squared)
            total += (2 * self.weights[batch, None] * slope / squared * offsets).sum(axis=0)
        return total


def batches(sources: Indices, values_each: int, progress: Progress) -> Iterator[Indices]:
    size = max(1, _BATCH // max(values_each, 1))
    for start in range(0, len(sources), size):
        progress(start / len(sources))
        yield sources[start : start + size]
