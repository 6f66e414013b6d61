"""The paths along which water reaches pumping wells, or leaves injecting ones."""

from collections.abc import Callable

import numpy as np

from aforo.types import Floats, Progress, no_progress
from aforo.wellfield.boundaries import Positions

_NEAR_WELL = 0.2  # a step, over the distance to the nearest well
_MOST_STEPS = 1000
_STRAIGHT = 0.9  # cosine of the sharpest turn within one step
_STAGNANT = 2.0**-12  # of a full step


def trace(
    uphill: Callable[[Positions], Positions],
    is_inside: Callable[[Positions], np.ndarray],
    wells: Positions,
    radii: Floats,
    starts: Positions,
    senses: Floats,
    longest_step: float,
    progress: Progress = no_progress,
) -> list[Positions]:
    """From each of `starts`, the line that follows the head's gradient: up for a sense of 1.

    A line ends one step outside the area, in a well, or where the water stands still. Steps are
    Runge and Kutta's, of the fourth order, and shrink where the line turns.
    """
    from scipy.spatial import KDTree

    tree = KDTree(np.column_stack([wells.real, wells.imag]))
    lines = [[start] for start in starts]
    moving, at, pace = np.arange(len(starts)), starts, np.ones(len(starts))

    def heading(positions: Positions) -> Positions:
        gradient = uphill(positions)
        return senses[moving] * gradient / np.maximum(np.abs(gradient), 1e-300)

    for _ in range(_MOST_STEPS):
        distance, well = tree.query(np.column_stack([at.real, at.imag]))
        going = (distance > radii[well]) & (pace > _STAGNANT) & is_inside(at)
        moving, at, pace, distance = moving[going], at[going], pace[going], distance[going]
        if not len(moving):
            break
        progress(1 - len(moving) / len(starts))
        step = pace * np.minimum(_NEAR_WELL * distance, longest_step)
        first = heading(at)
        second = heading(at + step / 2 * first)
        third = heading(at + step / 2 * second)
        fourth = heading(at + step * third)
        smooth = (np.array([second, third, fourth]) * first.conj()).real.min(axis=0) > _STRAIGHT
        at = np.where(smooth, at + step / 6 * (first + 2 * second + 2 * third + fourth), at)
        pace = np.where(smooth, np.minimum(1.5 * pace, 1), pace / 2)
        for number, position in zip(moving[smooth].tolist(), at[smooth].tolist(), strict=True):
            lines[number].append(position)
    return [np.array(line) for line in lines]
