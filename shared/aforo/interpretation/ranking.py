"""How `auto` weighs fitted candidates: the evidence for each against the price of its parts."""

import math
from dataclasses import dataclass

import numpy as np

from aforo.interpretation.candidate import (
    Candidate,
    Values,
    effect_name,
    family,
    image_name,
    images_disagree,
    overruled_casings,
    wells_with,
)
from aforo.interpretation.model_fit import ModelFit
from aforo.interpretation.noise import Noise, deviance, relative_spread
from aforo.interpretation.plausibility import implausible
from aforo.interpretation.uncertainty import rests_on_pumped_well
from aforo.types import Json

# Prices are in units of deviance: 2 is a factor e in the odds. A model that the stated aquifer
# leads one to expect is cheap.
_MODEL_PRICES = {"theis": 0, "hantush_jacob": 10, "hantush": 20, "boulton": 16, "neuman": 16}
_EXPECTED_PRICES = {"theis": 0, "hantush_jacob": 3, "hantush": 13, "boulton": 7, "neuman": 5}
_BOUNDARY_PRICES = {None: 0, "no_flow": 10, "constant_head": 11}
_FURTHER_IMAGE_PRICE = 2
_EFFECT_PRICES = {"skin": 5, "well_loss": 4, "casing_radius": 10, "anisotropy": 8}
_DOUBT_PRICE = 10
_LEAST_IMAGE_RATIO = 1.7  # to the nearest well's distance
_NEAREST_IMAGE = 10.0  # m
_WIDEST_CASING = 3  # screen radii


@dataclass(frozen=True, eq=False)
class Ranked:
    """`score` is the deviance and the price, less the best candidate's. Weights add up to 1."""

    fit: ModelFit
    score: float
    weight: float

    def as_json(self, method: str | None = None) -> Json:
        candidate = self.fit.candidate
        return {
            "method": method or candidate.model,
            "boundary": candidate.boundary,
            "weight": self.weight,
            "free": sorted(candidate.free),
            "rmse": self.fit.rmse,
            "transmissivity": self.fit.values["transmissivity"],
        }


def fits_stated_kind(candidate: Candidate, kind: str) -> bool:
    """Any aquifer may follow Theis: before leakage begins, or after delayed yield has ended."""
    return candidate.model == "theis" or kind in ("unknown", candidate.declaration.kind)


def price(fit: ModelFit) -> float:
    candidate = fit.candidate
    is_expected = candidate.declaration.kind == fit.sample.test.kind
    families = [family(term.name) for term in fit.unknowns]
    return (
        (_EXPECTED_PRICES if is_expected else _MODEL_PRICES)[candidate.model]
        + _BOUNDARY_PRICES[candidate.boundary]
        + _FURTHER_IMAGE_PRICE * max(families.count("image_distance") - 1, 0)
        + sum(_EFFECT_PRICES[effect] for effect in candidate.free)
        + (_boundary_doubts(fit) if candidate.boundary else 0)
        + _DOUBT_PRICE * sum(1 + math.log(by) for by in implausible(_telling_values(fit)).values())
        + (_casing_doubts(fit) if "casing_radius" in candidate.free else 0)
    )


def _casing_doubts(fit: ModelFit) -> float:
    test = fit.sample.test
    is_too_wide = any(
        fit.values[effect_name("casing_radius", test, pumped)]
        > _WIDEST_CASING * (pumped.construction.radius or 0)
        for pumped in wells_with("casing_radius", test)
        if not pumped.construction.casing_radius
    )
    return _DOUBT_PRICE * (is_too_wide or bool(overruled_casings(test, fit.values)))


def _telling_values(fit: ModelFit) -> Values:
    """An unknown skin can excuse any storage."""
    if rests_on_pumped_well(fit):
        return {"transmissivity": fit.values["transmissivity"]}
    return fit.values


def _boundary_doubts(fit: ModelFit) -> float:
    """An image for each well can mimic much that is no boundary, such as wells that disagree."""
    test, pumped = fit.sample.test, fit.sample.test.pumped[0]
    nearest = min(test.observed, key=lambda well: well.distance_to(pumped))
    image = fit.values[image_name(test, pumped, nearest)]
    # A barrier that is felt from the start only halves the transmissivity: nothing tells of it.
    is_felt_at_once = fit.candidate.boundary == "no_flow" and (
        image < max(_LEAST_IMAGE_RATIO * nearest.distance_to(pumped), _NEAREST_IMAGE)
    )
    stands_in = fit.candidate.model == "theis" and test.kind in ("leaky", "unconfined")
    return _DOUBT_PRICE * (
        2 * is_felt_at_once + 2 * images_disagree(test, fit.values) + stands_in / 2
    )


def _discount(closest: ModelFit) -> float:
    """What evidence is divided by. Strong drift is misfit that no error model describes well."""
    return 1 + 2 * (max(Noise.of(closest).correlation - 0.5, 0) / 0.45) ** 2


def rank(fits: list[ModelFit]) -> list[Ranked]:
    """The best first. All must be fitted to the same points."""
    closest = min(fits, key=lambda fit: fit.squares)
    shape, discount = relative_spread(closest), _discount(closest)
    scores = np.array([deviance(fit, shape) / discount + price(fit) for fit in fits])
    scores -= scores.min()
    weights = np.exp(-scores / 2) / np.exp(-scores / 2).sum()
    order = np.argsort(scores, kind="stable")
    return [Ranked(fits[i], float(scores[i]), float(weights[i])) for i in order]
