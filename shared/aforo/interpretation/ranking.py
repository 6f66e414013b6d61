"""How `auto` weighs fitted candidates: the evidence for each against the price of its parts."""

import math
from dataclasses import dataclass

from aforo.interpretation.boundaries import with_possible_images
from aforo.interpretation.candidate import (
    Candidate,
    effect_name,
    family,
    image_name,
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
_IMMATERIAL = 0.005  # share of the drawdown
_SCARCE_READINGS = 7
_READINGS_IN_A_DRIFT = 35
_INDEPENDENT_DRIFTS = 3


@dataclass(frozen=True, eq=False)
class Ranked:
    """The weights of a ranking add up to 1."""

    fit: ModelFit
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
        + _value_doubts(fit)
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


def _value_doubts(fit: ModelFit) -> float:
    values = fit.values
    if rests_on_pumped_well(fit):  # an unknown skin can excuse any storage
        values = {"transmissivity": values["transmissivity"]}
    return _DOUBT_PRICE * sum(min(1 + math.log(by), 2.5) for by in implausible(values).values())


def _boundary_doubts(fit: ModelFit) -> float:
    """An image for each well can mimic much that is no boundary, such as wells that disagree."""
    test, pumped = fit.sample.test, fit.sample.test.pumped[0]
    nearest = test.nearest_observation_well()
    image = fit.values[image_name(test, pumped, nearest)]
    # A barrier that is felt from the start only halves the transmissivity: nothing tells of it.
    is_felt_at_once = fit.candidate.boundary == "no_flow" and (
        image < max(_LEAST_IMAGE_RATIO * nearest.distance_to(pumped), _NEAREST_IMAGE)
    )
    stands_in = fit.candidate.model == "theis" and test.kind in ("leaky", "unconfined")
    is_missed_by_a_well = with_possible_images(fit) != fit.values
    return _DOUBT_PRICE * (2 * is_felt_at_once + is_missed_by_a_well + stands_in / 2)


def _misfits(fits: list[ModelFit]) -> list[float]:
    """Each fit's deviance, discounted where it claims more than the readings can show.

    Strong drift is misfit that no error model describes well. The readings then count as a few
    independent ones, however many lie along the same drift.
    """
    closest = min(fits, key=lambda fit: fit.squares)
    shape, count = relative_spread(closest), closest.count
    drift = (max(Noise.of(closest).correlation - 0.5, 0) / 0.45) ** 2  # from 0 to 1
    scarcity = (_SCARCE_READINGS / max(count - 2, 1)) ** 2
    discount = 1 + drift * max(2, count / _READINGS_IN_A_DRIFT) + scarcity
    floor = count * (_IMMATERIAL * closest.size) ** 2
    return [
        deviance(fit, shape) / discount
        + drift * _INDEPENDENT_DRIFTS * math.log(fit.squares + floor)
        for fit in fits
    ]


def _is_immaterial(fit: ModelFit, fits: list[ModelFit]) -> bool:
    """Whether an unexpected effect bends the curve by less than a rate is ever held steady."""
    plain = [one.squares for one in fits if one.candidate.title == fits[0].candidate.title]
    is_extra = fit.candidate.title != fits[0].candidate.title and (
        bool(fit.candidate.boundary) or fit.candidate.declaration.kind != fit.sample.test.kind
    )
    return is_extra and min(plain) - fit.squares < fit.count * (_IMMATERIAL * fit.size) ** 2


def rank(fits: list[ModelFit]) -> list[Ranked]:
    """The best first. All must be fitted to the same points, and `fits` begin with the plainest."""
    scores = [
        misfit + price(fit) + _DOUBT_PRICE * _is_immaterial(fit, fits)
        for fit, misfit in zip(fits, _misfits(fits), strict=True)
    ]
    least = min(scores)
    return _normalised(
        [
            Ranked(fit, math.exp((least - score) / 2))
            for fit, score in zip(fits, scores, strict=True)
        ]
    )


def by_aquifer(ranking: list[Ranked]) -> list[Ranked]:
    """Each model and boundary once, with the well effects that suit it best."""
    best: dict[str, Ranked] = {}
    for one in ranking:
        best.setdefault(one.fit.candidate.title, one)
    return _normalised(list(best.values()))


def _normalised(ranking: list[Ranked]) -> list[Ranked]:
    total = sum(one.weight for one in ranking)
    shares = [Ranked(one.fit, one.weight / total) for one in ranking]
    return sorted(shares, key=lambda one: -one.weight)
