"""A fit of a named model, or of the one that `auto` chooses, as an `Estimate`."""

from dataclasses import replace

import numpy as np

from aforo.interpretation import applicability
from aforo.interpretation.candidate import WELL_EFFECTS, Candidate, model_of
from aforo.interpretation.estimate import Estimate
from aforo.interpretation.explanation import choice_warnings, explain
from aforo.interpretation.field_test import FieldTest
from aforo.interpretation.heartbeat import Heartbeat
from aforo.interpretation.identifiability import identifiability_warnings
from aforo.interpretation.misfit import misfit_warnings
from aforo.interpretation.model_fit import COMPARE, FINAL, Fitter, ModelFit
from aforo.interpretation.outliers import suspects, without_wild_readings
from aforo.interpretation.ranking import by_aquifer
from aforo.interpretation.sample import Sample
from aforo.interpretation.selection import requested_candidates, select
from aforo.interpretation.uncertainty import Uncertainty
from aforo.types import Json

_CLOSE_FIT = 0.1  # share of the drawdown


def check_model(test: FieldTest, options: Json) -> None:
    """Refuse what can be seen to be wrong without fitting."""
    applicability.check_test(test)
    method = options["method"]
    candidate = Candidate.requested(model_of(method), options)
    if method == "slug" or (method == "auto" and test.pumped[0].volumes):
        applicability.check_slug(test, candidate)
    if method == "auto":
        requested_candidates(test, options)
    else:
        applicability.check_candidate(candidate, test)
    applicability.check_response(test)


def fit_named_model(test: FieldTest, options: Json, heartbeat: Heartbeat) -> Estimate:
    sample = Sample.of(test, heartbeat)
    method = options["method"]
    fitter = Fitter(sample, Candidate.requested(model_of(method), options), heartbeat)
    is_robust = options.get("loss") == "robust"
    kept = ~suspects(sample) if is_robust else np.ones(len(sample), dtype=bool)
    fit, *rivals = fitter.along_ridge(fitter.search(kept, FINAL))
    if is_robust:
        fit = without_wild_readings(fitter, fit, FINAL)
    _require_signal(fit, heartbeat)
    explanation = f"`{method}` was fitted, as requested."
    return _estimate(test, fit, rivals, method, "requested", explanation)


def fit_best_model(test: FieldTest, options: Json, heartbeat: Heartbeat) -> Estimate:
    sample = Sample.of(test, heartbeat)
    selection = select(sample, options, heartbeat)
    best = selection.ranking[0].fit
    fitter = Fitter(sample, best.candidate, heartbeat)
    fit, *rivals = fitter.along_ridge(fitter.descend(best.values, best.kept, FINAL))
    if options.get("loss", "robust") == "robust":
        fit = without_wild_readings(fitter, fit, FINAL)
    _require_signal(fit, heartbeat)
    ranking = by_aquifer([replace(selection.ranking[0], fit=fit), *selection.ranking[1:]])
    slug = "slug" if test.pumped[0].volumes else None
    estimate = _estimate(test, fit, rivals, slug or fit.candidate.model, *explain(fit, ranking))
    return replace(
        estimate,
        warnings=[*choice_warnings(fit, selection), *estimate.warnings],
        details=estimate.details | {"ranking": [one.as_json(slug) for one in ranking]},
    )


def _require_signal(fit: ModelFit, heartbeat: Heartbeat) -> None:
    applicability.require_readings(fit.count, len(fit.unknowns), fit.candidate)
    held = fit.candidate
    if applicability.shows_signal(fit):
        return
    if held.fixed or held.bounds:
        # A held value lets a steady level tell something, if the fit follows it closely.
        if fit.rmse < _CLOSE_FIT * fit.size:
            return
        # A poor fit that is the request's doing is warned of, so judge the readings without it.
        free = held.asked & {*WELL_EFFECTS}
        freed = Fitter(fit.sample, Candidate(held.model, held.boundary, free), heartbeat)
        fit = freed.search(fit.kept, COMPARE)
        if fit.count <= len(fit.unknowns) or applicability.shows_signal(fit):
            return
    raise applicability.no_signal(fit)


def _estimate(
    test: FieldTest, fit: ModelFit, rivals: list[ModelFit], method: str, code: str, explanation: str
) -> Estimate:
    uncertainty = Uncertainty.of(fit)
    parameters = uncertainty.parameters()
    return Estimate(
        method=method,
        parameters=parameters,
        used=fit.sample.readings_used(test, fit.kept),
        rmse=fit.rmse,
        explanation=explanation,
        warnings=identifiability_warnings(fit, parameters, rivals) + misfit_warnings(fit),
        details={
            "boundary": fit.candidate.boundary,
            "readings": fit.count,
            "covariance": uncertainty.as_json(),
            "explanation_code": code,
        },
    )
