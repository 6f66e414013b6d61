"""Which candidates `auto` fits, and in what order: the plain ones first, the rest where needed."""

from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from aforo.errors import InputError
from aforo.hydraulics.models import MODELS
from aforo.interpretation.applicability import check_candidate
from aforo.interpretation.boundaries import images_disagree, promising_boundaries
from aforo.interpretation.candidate import (
    IMAGE_SIGNS,
    Candidate,
    Values,
    lies_inside,
    penetrates_partly,
    terms,
    wells_with,
)
from aforo.interpretation.field_test import FieldTest, Mask
from aforo.interpretation.heartbeat import Heartbeat
from aforo.interpretation.misfit import has_pattern
from aforo.interpretation.model_fit import COMPARE, Fitter, ModelFit
from aforo.interpretation.noise import drifts
from aforo.interpretation.outliers import suspects, wild_readings
from aforo.interpretation.ranking import Ranked, fits_stated_kind, rank
from aforo.interpretation.sample import Sample
from aforo.interpretation.simulation import rate_inside
from aforo.interpretation.uncertainty import rests_on_pumped_well
from aforo.types import Json

ASSUMED_STORATIVITY = 1e-4
_LEAST_CREDIBLE_STORATIVITY = 1e-6
_SPARE_READINGS = 3  # beyond its parameters, for anything but the plainest candidate to be tried
_DISTINCT_RATES = 1.15  # the ratio of two rates that can tell a well loss from a skin
_MOST_ROUNDS = 2  # of setting wild readings aside
_MOST_RIVALS = 4
# Shares of the drawdown. A missed barrier makes a forecast too small, so it is sought sooner.
_MISFIT_FOR_A_BOUNDARY = {"no_flow": 0.005, "constant_head": 0.02}
# One model of each other kind is enough to tell that the stated kind is in doubt.
_TELLING_MODELS = ("hantush_jacob", "boulton")


@dataclass(frozen=True)
class Selection:
    """`ranking` is of what the stated aquifer allows. `contrary` is not, but fits better."""

    ranking: list[Ranked]
    contrary: ModelFit | None


def requested_candidates(test: FieldTest, options: Json) -> list[Candidate]:
    """Each model, alone and with each boundary for Theis, as far as the request can apply to it."""
    models = ["theis"] if test.pumped[0].volumes else list(MODELS)
    candidates = [Candidate.requested(model, options) for model in models]
    if _seeks_boundaries(test, options):
        candidates += [replace(candidates[0], boundary=kind) for kind in IMAGE_SIGNS]
    usable, refusals = [], []
    for candidate in candidates:
        try:
            check_candidate(candidate, test)
            usable.append(candidate)
        except InputError as refusal:
            refusals.append(refusal)
    if not usable:
        raise refusals[0]
    return usable


def _seeks_boundaries(test: FieldTest, options: Json) -> bool:
    is_settled = "boundary" in options or "boundaries" in options.get("ignore", ())
    return not is_settled and not test.pumped[0].volumes


def select(sample: Sample, options: Json, heartbeat: Heartbeat) -> Selection:
    search = _Search(sample, options, heartbeat)
    search.try_models()
    for _ in range(_MOST_ROUNDS if options.get("loss", "robust") == "robust" else 0):
        search.keep(~wild_readings(search.closest()))
    search.try_effects()
    search.try_boundaries()
    search.try_without_losses()
    return search.conclude()


class _Search:
    def __init__(self, sample: Sample, options: Json, heartbeat: Heartbeat) -> None:
        self._sample, self._options, self._heartbeat = sample, options, heartbeat
        self._test = sample.test
        is_robust = options.get("loss", "robust") == "robust"
        self._kept = ~(suspects(sample) & is_robust)
        self._requested = requested_candidates(sample.test, options)
        # A request that fixes a parameter of other models only has overruled the stated kind.
        is_allowed = any(fits_stated_kind(one, self._test.kind) for one in self._requested)
        self._kind = self._test.kind if is_allowed else "unknown"
        self._losses = _likely_losses(sample.test) - self._requested[0].asked
        self._fits: list[ModelFit] = []

    def try_models(self) -> None:
        """With every loss in the well that could show, so that none is taken for the aquifer."""
        allowed = [one for one in self._requested if fits_stated_kind(one, self._kind)]
        if not self._fit(replace(allowed[0], free=allowed[0].free | self._losses)):
            self._losses = frozenset()
            self._fits.append(self._fitter(allowed[0]).search(self._kept, COMPARE))
        for candidate in allowed[1:]:
            if self._is_worth_trying(candidate):
                self._fit(replace(candidate, free=candidate.free | self._losses))

    def _is_worth_trying(self, candidate: Candidate) -> bool:
        """`neuman` is slow, and needless unless the readings or the stated aquifer hint at it."""
        if not candidate.declaration.water_table or self._kind == "unconfined":
            return True
        best = self._best()
        return best.candidate.model != "theis" or bool(best.candidate.boundary) or drifts(best)

    def keep(self, kept: Mask) -> None:
        if not np.array_equal(kept, self._kept):
            self._kept = kept
            self._fits = [
                self._fitter(fit.candidate).descend(fit.values, kept, COMPARE) for fit in self._fits
            ]

    def try_effects(self) -> None:
        """Further effects of the well, one at a time, unless Theis leaves nothing to explain."""
        for effect in _possible_effects(self._test, self._options):
            ranking = rank(self._fits)
            plainest, best = self._fits[0], ranking[0].fit
            if best is not plainest or drifts(best):
                self._add(plainest, effect)
            if best is not plainest and has_pattern(best):
                self._add(best, effect)
            # An effect that helps may have been mimicked by a wrong model, so its rivals get it.
            if effect in self._best().candidate.free:
                for rival in ranking[:_MOST_RIVALS]:
                    self._add(rival.fit, effect)

    def _add(self, fit: ModelFit, effect: str) -> None:
        candidate = replace(fit.candidate, free=fit.candidate.free | {effect})
        # Anisotropy under a sealed top is no account of a water table: `neuman` is.
        is_unphysical = effect == "anisotropy" and candidate.declaration.kind == "unconfined"
        if effect not in fit.candidate.asked and not is_unphysical:
            self._fit(candidate, fit.values)

    def try_boundaries(self) -> None:
        """Beside a model other than Theis's, which was tried with them from the start."""
        fits = [one.fit for one in rank(self._fits)]
        if not (_seeks_boundaries(self._test, self._options) and drifts(fits[0])):
            return
        richer = [fit for fit in fits if fit.candidate.model != "theis"]
        # Storage in an aquitard can mimic a barrier, so plain leakage gets its chance too.
        leaky = [fit for fit in richer if fit.candidate.model == "hantush_jacob"]
        for fit in dict.fromkeys(richer[:1] + leaky[:1]):
            for kind in promising_boundaries(fit):
                if fit.rmse > _MISFIT_FOR_A_BOUNDARY[kind] * fit.size:
                    self._fit(replace(fit.candidate, boundary=kind))

    def try_without_losses(self) -> None:
        for loss in sorted(self._losses):
            best = self._best()
            if not (loss == "skin" and best.candidate.assumed):
                self._fit(replace(best.candidate, free=best.candidate.free - {loss}), best.values)

    def conclude(self) -> Selection:
        ranking = rank(self._fits)
        best = ranking[0].fit
        if best.candidate.boundary or has_pattern(best):
            for other in self._requested:
                if not fits_stated_kind(other, self._kind) and other.model in _TELLING_MODELS:
                    self._fit(replace(best.candidate, model=other.model, boundary=other.boundary))
        overall = self._best() if len(self._fits) > len(ranking) else best
        is_contrary = not fits_stated_kind(overall.candidate, self._kind)
        return Selection(ranking, overall if is_contrary else None)

    def closest(self) -> ModelFit:
        return min(self._fits, key=lambda fit: fit.squares)

    def _best(self) -> ModelFit:
        return rank(self._fits)[0].fit

    def _fitter(self, candidate: Candidate) -> Fitter:
        return Fitter(self._sample, candidate, self._heartbeat)

    def _fit(self, candidate: Candidate, hint: Values | None = None) -> bool:
        """Whether the candidate could be fitted, in which case it is among the fits."""
        if _key(candidate) in {_key(fit.candidate) for fit in self._fits}:
            return True
        with suppress(InputError):
            check_candidate(candidate, self._test)
            unknowns = sum(term.fixed is None for term in terms(candidate, self._test))
            if np.count_nonzero(self._kept) >= unknowns + _SPARE_READINGS:
                fit = self._fitter(candidate).search(self._kept, COMPARE, hint)
                fit = self._with_credible_storage(fit)
                if "boundary" not in self._options and images_disagree(fit):
                    return False
                if _key(fit.candidate) not in {_key(other.candidate) for other in self._fits}:
                    self._fits.append(fit)
                return True
        return False

    def _with_credible_storage(self, fit: ModelFit) -> ModelFit:
        """In a pumped well alone, a storativity too small to be real is a skin in disguise."""
        candidate = fit.candidate
        is_credible = fit.values["storativity"] >= _LEAST_CREDIBLE_STORATIVITY
        is_settled = "storativity" in candidate.bounds or self._test.pumped[0].volumes
        if is_credible or is_settled or not rests_on_pumped_well(fit):
            return fit
        fixed = {**candidate.fixed, "storativity": ASSUMED_STORATIVITY}
        assumed = replace(candidate, free=candidate.free | {"skin"}, fixed=fixed, assumed=True)
        return self._fitter(assumed).search(self._kept, COMPARE)


def _key(candidate: Candidate) -> tuple[str, frozenset[str]]:
    return candidate.title, candidate.free


def _likely_losses(test: FieldTest) -> frozenset[str]:
    """The losses in a pumped well that its readings can tell from the aquifer's own."""
    losses = set()
    for pumped in wells_with("well_loss", test):
        rates = abs(rate_inside(test, pumped))
        if not rates.any():
            continue
        if rates.max() > _DISTINCT_RATES * rates[rates > 0].min():
            losses.add("well_loss")
        has_company = not all(lies_inside(well, pumped) for well in test.observed)
        if has_company or pumped.construction.casing_radius:
            losses.add("skin")
    return frozenset(losses)


def _possible_effects(test: FieldTest, options: Json) -> list[str]:
    effects = []
    if wells_with("casing_radius", test) and "wellbore_storage" not in options.get("ignore", ()):
        effects.append("casing_radius")
    if penetrates_partly(test) and not test.pumped[0].volumes:
        effects.append("anisotropy")
    return effects
