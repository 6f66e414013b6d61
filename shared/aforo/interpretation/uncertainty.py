"""95% intervals and the covariance of a fit's parameters, allowing for errors that drift."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import stdtrit

from aforo.interpretation.candidate import Term, family, lies_inside
from aforo.interpretation.estimate import Value
from aforo.interpretation.model_fit import ModelFit
from aforo.interpretation.noise import Noise
from aforo.types import Floats, Json

# A parameter that the readings say nothing of keeps this standard deviation of its coordinate,
# so that the covariance stays finite and a forecast's band shows the doubt.
IGNORANCE = 5.0
_WIDEST = math.log(20)  # an interval wider than this on each side tells nothing

# An unknown skin σ looks like a radius e^−σ times as large, and so scales these by these powers
# of e^2σ. _SKIN_SPREAD is the standard deviation taken for σ.
_SKIN_POWERS = {
    "storativity": 2,
    "specific_yield": 2,
    "aquitard_storativity": 2,
    "resistance": -2,
    "image_distance": -1,
}
_SKIN_SPREAD = 1.6


def student_factor(degrees_of_freedom: float) -> float:
    """Standard errors on each side of a 95% interval."""
    return float(stdtrit(degrees_of_freedom, 0.975))


def rests_on_pumped_well(fit: ModelFit) -> bool:
    """Whether storage was fitted to readings that cannot tell it from an unknown skin."""
    test, fixed = fit.sample.test, {family(name) for name in fit.candidate.fixed}
    inside = all(any(lies_inside(well, one) for one in test.pumped) for well in test.observed)
    return inside and len(test.observed) == 1 and not fixed & {"storativity", "skin"}


def is_at_bound(term: Term, value: float) -> bool:
    ends = term.encode(term.least), term.encode(term.most)
    return any(abs(term.encode(value) - end) < 1e-6 for end in ends)


@dataclass(frozen=True, eq=False)
class Uncertainty:
    """`covariance` is of the unknowns' coordinates."""

    fit: ModelFit
    noise: Noise
    covariance: Floats

    @classmethod
    def of(cls, fit: ModelFit) -> "Uncertainty":
        noise = Noise.of(fit)
        slopes = fit.slopes[fit.kept]
        # Least squares weighs all points alike whatever their errors, hence the sandwich.
        variance = float(np.square(noise.spread).mean())
        prior = np.eye(slopes.shape[1]) / IGNORANCE**2
        bread = np.linalg.inv(slopes.T @ slopes / variance + prior)
        filling = noise.covariance(slopes @ bread) / variance**2
        covariance = filling + bread @ prior @ bread
        if rests_on_pumped_well(fit):
            powers = [_SKIN_POWERS.get(family(term.name), 0) for term in fit.unknowns]
            covariance = covariance + _SKIN_SPREAD**2 * np.outer(powers, powers)
        return cls(fit, noise, (covariance + covariance.T) / 2)

    def parameters(self) -> dict[str, Value]:
        errors = iter(np.sqrt(np.diag(self.covariance)).tolist())
        factor = student_factor(self.noise.degrees_of_freedom)
        found = {}
        for term in self.fit.terms:
            value = self.fit.values[term.name]
            found[term.name] = Value(value, term.unit)
            if term.fixed is None:
                reach, centre = factor * next(errors), term.encode(value)
                if reach <= _WIDEST and not is_at_bound(term, value):
                    ends = term.decode(centre - reach), term.decode(centre + reach)
                    found[term.name] = Value(value, term.unit, *ends)
        return found

    def as_json(self) -> Json:
        names = [term.name for term in self.fit.unknowns]
        steps = np.array([term.step or 1.0 for term in self.fit.unknowns])
        matrix = self.covariance * np.outer(steps, steps)
        if self.fit.candidate.assumed:  # a forecast's band must show that it is only a guess
            names.append("storativity")
            matrix = np.pad(matrix, (0, 1))
            moves = [
                0.5 if name == "skin" else _SKIN_POWERS.get(family(name), 0) / 2 for name in names
            ]
            matrix += (2 * _SKIN_SPREAD) ** 2 * np.outer(moves, moves)
        errors = np.sqrt(np.diag(matrix))
        return {
            "parameters": names,
            "matrix": matrix.tolist(),
            "correlation": (matrix / np.outer(errors, errors)).clip(-1, 1).tolist(),
            "degrees_of_freedom": float(self.noise.degrees_of_freedom),
            "autocorrelation": self.noise.correlation,
        }
