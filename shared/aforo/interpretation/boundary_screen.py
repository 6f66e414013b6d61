"""Whether a boundary could mend a fit, judged to first order before a search is spent on it."""

import math

import numpy as np

from aforo.hydraulics import unit_response
from aforo.interpretation.candidate import IMAGE_SIGNS
from aforo.interpretation.model_fit import ModelFit
from aforo.interpretation.noise import orthonormal
from aforo.interpretation.simulation import aquifer_of
from aforo.types import Floats

_LEAST_GAIN = 0.5  # share of the sum of squares
_GAPS = 14


def promising_boundaries(fit: ModelFit) -> list[str]:
    """The kinds whose image well, at some distance, draws what the fit leaves unexplained."""
    images = _image_drawdowns(fit)[:, fit.kept]
    basis = orthonormal(fit.slopes[fit.kept])
    images -= images @ basis @ basis.T
    lengths = np.linalg.norm(images, axis=1) * math.sqrt(fit.squares)
    cosines = images @ fit.residuals[fit.kept] / np.maximum(lengths, 1e-100)
    return [kind for kind, sign in IMAGE_SIGNS.items() if max(sign * cosines) > _LEAST_GAIN**0.5]


def _image_drawdowns(fit: ModelFit) -> Floats:
    """At every point, for images from beside the nearest well to beyond the cone."""
    sample, values = fit.sample, fit.values
    aquifer = aquifer_of(sample.test, fit.candidate, values)
    duration = sample.time.max() - sample.test.event_times()[0]
    reach = 2 * math.sqrt(values["transmissivity"] * duration / values["storativity"])
    nearest = min(min(well.distances.values()) for well in sample.test.observed)
    gaps = np.geomspace(2 * nearest, max(reach, 4 * nearest), _GAPS)[:, None]
    total = np.zeros((_GAPS, len(sample)))
    for pumped, source in zip(sample.test.pumped, sample.sources, strict=True):
        distance = np.hypot(source.distance, gaps)
        responses = unit_response(aquifer, pumped.construction, distance, source.lag, rough=True)
        total += [source.total(response) for response in responses]
    return total
