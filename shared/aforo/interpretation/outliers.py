"""Wild readings: those that stand apart from their neighbours as well as from the model.

A stretch of readings that leaves the model smoothly is evidence of another model, and is kept.
"""

import numpy as np

from aforo.interpretation.field_test import Mask
from aforo.interpretation.model_fit import Effort, Fitter, ModelFit
from aforo.interpretation.sample import Sample
from aforo.types import Floats

_WILD = 4.5  # standard deviations
_HARMLESS = 0.02  # share of a well's drawdown below which no error counts as wild
_NEIGHBOURS = 3  # on each side, so as many wild readings in a row can be seen
_LOCAL = 6  # readings on each side that tell the local scatter
_FEWEST = 6  # in a stretch, for any of them to be judged
_MOST_ROUNDS = 3
_STEP_TO_DEVIATION = 1.05  # from the median difference of neighbours to a standard deviation


def _running_median(values: Floats, reach: int, without_largest: int = 0) -> Floats:
    """The window keeps its length at the ends, where it lies to one side."""
    width = min(2 * reach + 1, values.size)
    first = np.clip(np.arange(values.size) - reach, 0, values.size - width)
    windows = np.sort(values[first[:, None] + np.arange(width)], axis=1)
    width -= without_largest
    return (windows[:, width // 2] + windows[:, (width - 1) // 2]) / 2


def _stands_apart(sample: Sample, values: Floats) -> Mask:
    apart = np.zeros(len(sample), dtype=bool)
    typical = np.sort(abs(sample.drawdown))[len(sample) // 2]
    for stretch in sample.stretches:
        own = values[stretch]
        if own.size < _FEWEST:
            continue
        deepest = np.sort(abs(sample.drawdown[stretch]))[-_NEIGHBOURS - 1]
        harmless = _HARMLESS * max(deepest, typical)
        gap = abs(own - _running_median(own, min(_NEIGHBOURS, own.size // 3)))
        if gap.max() <= harmless:
            continue
        steps = abs(np.diff(own))
        # A wild reading makes two large steps, which must not excuse it.
        local = _running_median(np.append(steps, steps[-2]), _LOCAL, without_largest=2)
        scatter = _STEP_TO_DEVIATION * np.maximum(local, np.median(steps))
        # At an end there are neighbours on one side only, and a trend can look like a jump.
        allowance = np.zeros(own.size)
        allowance[0], allowance[-1] = 2 * steps[1:3].min(), 2 * steps[-3:-1].min()
        apart[stretch] = gap > np.maximum(_WILD * scatter + allowance, harmless)
        for end in (slice(None, _NEIGHBOURS), slice(None, -_NEIGHBOURS - 1, -1)):
            if _is_a_trend(np.diff(own[:: end.step][: _NEIGHBOURS + 1])):
                apart[stretch][end] = False
    return apart


def _is_a_trend(steps: Floats) -> bool:
    """Whether the first steps from an end all lead one way, with none out of proportion."""
    sizes = abs(steps)
    return abs(np.sign(steps).sum()) == steps.size and sizes.max() < 4 * np.median(sizes)


def suspects(sample: Sample) -> Mask:
    """Spikes that show with no model at all, and would lead the first fit astray."""
    return _stands_apart(sample, sample.drawdown)


def wild_readings(fit: ModelFit) -> Mask:
    sample, sizes = fit.sample, abs(fit.residuals)
    wild = _stands_apart(sample, fit.residuals)
    for span in sample.spans:
        if wild[span].any():
            wild[span] &= sizes[span] > 2.5 * np.median(sizes[span])
    leaves_enough = np.count_nonzero(~wild) > len(fit.unknowns) + 2
    return wild & leaves_enough


def without_wild_readings(fitter: Fitter, fit: ModelFit, effort: Effort) -> ModelFit:
    """Refit until the readings that are left out are the ones that the fit finds wild."""
    for _ in range(_MOST_ROUNDS):
        kept = ~wild_readings(fit)
        if np.array_equal(kept, fit.kept):
            break
        fit = fitter.descend(fit.values, kept, effort)
    return fit
