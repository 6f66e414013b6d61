"""A fit of a named model, or of the one that `auto` chooses, as an `Estimate`."""

import numpy as np

from aforo.interpretation.candidate import Candidate
from aforo.interpretation.estimate import Estimate
from aforo.interpretation.field_test import FieldTest
from aforo.interpretation.model_fit import FINAL, Fitter
from aforo.interpretation.sample import Sample
from aforo.interpretation.uncertainty import Uncertainty
from aforo.types import Json, Progress


def estimate_model(test: FieldTest, options: Json, progress: Progress) -> Estimate:
    sample = Sample.of(test, progress)
    method = options["method"]
    candidate = Candidate.requested("theis" if method in ("slug", "auto") else method, options)
    fit = Fitter(sample, candidate, progress).search(np.ones(len(sample), dtype=bool), FINAL)
    uncertainty = Uncertainty.of(fit)
    return Estimate(
        method="slug" if method == "slug" else candidate.model,
        parameters=uncertainty.parameters(),
        used=sample.readings_used(test, fit.kept),
        rmse=fit.rmse,
        explanation=f"{candidate.title} was fitted as requested.",
        details={
            "boundary": candidate.boundary,
            "readings": fit.count,
            "covariance": uncertainty.as_json(),
            "explanation_code": "requested",
        },
    )
