"""Any method by its name: `auto`, a model, or a classical one. `options` are a request's fields."""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from aforo.errors import InputError
from aforo.interpretation.classical import CLASSICAL_METHODS
from aforo.interpretation.derived import derived_values
from aforo.interpretation.estimate import Estimate
from aforo.interpretation.field_test import FieldTest
from aforo.interpretation.heartbeat import heartbeat_of
from aforo.interpretation.modelling import check_model, fit_best_model, fit_named_model
from aforo.interpretation.plausibility import plausibility_warnings
from aforo.types import Json, Progress

_MODEL_OPTIONS = ("fixed", "bounds", "free", "boundary", "loss")
_CLASSICAL_OPTIONS = ("max_u", "at", "step_duration")


def check(test: FieldTest, options: Json) -> None:
    """Refuse what can be seen to be wrong at once."""
    name = options["method"]
    taken = CLASSICAL_METHODS[name].options if name in CLASSICAL_METHODS else _MODEL_OPTIONS
    for option in (*_MODEL_OPTIONS, *_CLASSICAL_OPTIONS):
        if option in options and option not in taken:
            raise InputError(
                f"`{name}` has no use for `{option}`. Leave it out, or choose another method.",
                option,
            )
    if _classical(test, options) is None:
        check_model(test, options)


def interpret(test: FieldTest, options: Json, progress: Progress) -> Estimate:
    estimate = _classical(test, options)
    if estimate is None:
        fit = fit_best_model if options["method"] == "auto" else fit_named_model
        estimate = fit(test, options, heartbeat_of(progress))
    return replace(
        estimate,
        derived=derived_values(test, estimate),
        warnings=plausibility_warnings(test, estimate) + estimate.warnings,
    )


def _classical(test: FieldTest, options: Json) -> Estimate | None:
    """The classical method's answer, if one is named or `auto` has no curve to fit a model to."""
    if method := CLASSICAL_METHODS.get(options["method"]):
        return method.estimate(
            test, {key: options[key] for key in method.options if key in options}
        )
    if options["method"] != "auto" or any(option in options for option in _MODEL_OPTIONS):
        return None
    if all(pumped.volumes and not pumped.construction.casing_radius for pumped in test.pumped):
        name, code, reason = "bailer", "bailed", "Volumes were lifted from a casing of unknown size"
    elif len(test.observed) > 1 and test.count == len(test.observed):
        name = "de_glee" if test.kind == "leaky" else "cooper_jacob"
        code, reason = "one_reading_a_well", "With one reading a well only distance can be read"
    elif _has_one_reading_a_step(test):
        name, code = "step_test", "one_reading_a_step"
        reason = "With one reading a step only the well's losses can be read"
    else:
        return None
    with suppress(InputError):  # a model may still serve, and otherwise says why not
        estimate = CLASSICAL_METHODS[name].estimate(test, {})
        return replace(
            estimate,
            explanation=f"{reason}, so `{name}` was used. {estimate.explanation}",
            details=estimate.details | {"explanation_code": code},
        )
    return None


def _has_one_reading_a_step(test: FieldTest) -> bool:
    well, *others = test.observed
    steps = np.searchsorted(test.event_times(), well.time)
    return test.is_pumped(well) and not others and steps.size > 1 and bool(np.diff(steps).all())
