"""Whether a boundary could mend a fit, and whether a fitted one could exist."""

import math

import numpy as np

from aforo.hydraulics import unit_response
from aforo.interpretation.candidate import IMAGE_SIGNS, Values, image_name
from aforo.interpretation.model_fit import ModelFit
from aforo.interpretation.noise import orthonormal
from aforo.interpretation.simulation import Simulation, aquifer_of
from aforo.types import Floats

_LEAST_GAIN = 0.5  # share of the sum of squares
_GAPS = 14
_LEEWAY = 1.35
_HARMLESS = 0.005  # share of the drawdown


def with_possible_images(fit: ModelFit) -> Values:
    """The fit's values, with its images drawn in until one straight boundary could give them."""
    test, possible = fit.sample.test, dict(fit.values)
    for pumped in test.pumped:
        radii = {image_name(test, pumped, well): well.distance_to(pumped) for well in test.observed}
        # The well that feels the image first says how far from the pumped well it can lie.
        farthest = _LEEWAY * min(fit.values[name] + radius for name, radius in radii.items())
        possible |= {name: min(fit.values[name], farthest + r) for name, r in radii.items()}
    return possible


def images_disagree(fit: ModelFit) -> bool:
    """Whether the fit needs image distances that differ by more than the wells can lie apart."""
    if not fit.candidate.boundary or (possible := with_possible_images(fit)) == fit.values:
        return False
    # A well that never felt the image may have put it anywhere, and loses nothing by the move.
    simulation = Simulation(fit.sample.test, fit.candidate, fit.sample.sources)
    moved = simulation.drawdown(possible, rough=True)
    floor = fit.count * (_HARMLESS * fit.size) ** 2
    return bool(np.square(fit.sample.drawdown - moved)[fit.kept].sum() > 1.5 * fit.squares + floor)


def promising_boundaries(fit: ModelFit) -> list[str]:
    """The kinds whose image well, at some distance, draws what the fit leaves unexplained.

    This is judged to first order, which costs one evaluation of the model instead of a search.
    """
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
    nearest = min(well.least_distance for well in sample.test.observed)
    gaps = np.geomspace(2 * nearest, max(reach, 4 * nearest), _GAPS)[:, None]
    total = np.zeros((_GAPS, len(sample)))
    for pumped, source in zip(sample.test.pumped, sample.sources, strict=True):
        distance = np.hypot(source.distance, gaps)
        responses = unit_response(aquifer, pumped.construction, distance, source.lag, rough=True)
        total += [source.total(response) for response in responses]
    return total
