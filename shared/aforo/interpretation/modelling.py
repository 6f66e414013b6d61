"""A fit of a named model, or of the one that `auto` chooses, as an `Estimate`."""

from dataclasses import replace

import numpy as np

from aforo.interpretation import applicability
from aforo.interpretation.candidate import Candidate, model_of
from aforo.interpretation.estimate import Estimate
from aforo.interpretation.explanation import choice_warnings, explain
from aforo.interpretation.field_test import FieldTest
from aforo.interpretation.heartbeat import Heartbeat
from aforo.interpretation.identifiability import identifiability_warnings
from aforo.interpretation.misfit import misfit_warnings
from aforo.interpretation.model_fit import FINAL, Fitter, ModelFit
from aforo.interpretation.outliers import suspects, without_wild_readings
from aforo.interpretation.ranking import by_aquifer
from aforo.interpretation.sample import Sample
from aforo.interpretation.selection import requested_candidates, select
from aforo.interpretation.uncertainty import Uncertainty
from aforo.types import Json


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
    if options.get("loss") == "robust":
        fit = without_wild_readings(fitter, fitter.search(~suspects(sample), FINAL), FINAL)
    else:
        fit = fitter.search(np.ones(len(sample), dtype=bool), FINAL)
    return _estimate(test, fit, method, "requested", f"`{method}` was fitted, as requested.")


def fit_best_model(test: FieldTest, options: Json, heartbeat: Heartbeat) -> Estimate:
    sample = Sample.of(test, heartbeat)
    selection = select(sample, options, heartbeat)
    best = selection.ranking[0].fit
    fitter = Fitter(sample, best.candidate, heartbeat)
    fit = fitter.descend(best.values, best.kept, FINAL)
    if options.get("loss", "robust") == "robust":
        fit = without_wild_readings(fitter, fit, FINAL)
    ranking = by_aquifer([replace(selection.ranking[0], fit=fit), *selection.ranking[1:]])
    slug = "slug" if test.pumped[0].volumes else None
    estimate = _estimate(test, fit, slug or fit.candidate.model, *explain(fit, ranking))
    return replace(
        estimate,
        warnings=[*choice_warnings(fit, selection), *estimate.warnings],
        details=estimate.details | {"ranking": [one.as_json(slug) for one in ranking]},
    )


def _estimate(test: FieldTest, fit: ModelFit, method: str, code: str, explanation: str) -> Estimate:
    applicability.require_readings(fit.count, len(fit.unknowns), fit.candidate)
    uncertainty = Uncertainty.of(fit)
    applicability.require_signal(fit, uncertainty.noise)
    parameters = uncertainty.parameters()
    return Estimate(
        method=method,
        parameters=parameters,
        used=fit.sample.readings_used(test, fit.kept),
        rmse=fit.rmse,
        explanation=explanation,
        warnings=identifiability_warnings(fit, parameters) + misfit_warnings(fit),
        details={
            "boundary": fit.candidate.boundary,
            "readings": fit.count,
            "covariance": uncertainty.as_json(),
            "explanation_code": code,
        },
    )
