"""Warnings of what a test cannot tell: parameters left open, and effects it was too short for."""

import math
from collections.abc import Iterator

import numpy as np

from aforo.errors import Notice
from aforo.interpretation.boundaries import images_disagree
from aforo.interpretation.candidate import (
    effect_name,
    family,
    overruled_casings,
    penetrates_partly,
)
from aforo.interpretation.derived import delayed_yield_end
from aforo.interpretation.estimate import Value
from aforo.interpretation.model_fit import ModelFit
from aforo.interpretation.uncertainty import is_at_bound, rests_on_pumped_well

_LOOSE_TRANSMISSIVITY = 10  # the ratio of its interval's ends
_APART = 1.2  # the factor beyond its interval at which another transmissivity matters
_UNFELT = 0.25  # share of the time at which leakage takes over, before which it barely shows


def identifiability_warnings(
    fit: ModelFit, parameters: dict[str, Value], rivals: list[ModelFit]
) -> list[Notice]:
    """`rivals` are other optima of the same candidate."""
    return [
        *_storage_from_pumped_well(fit),
        *_open_parameters(fit, parameters, rivals),
        *_unseen_leakage(fit, parameters),
        *_unfinished_delay(fit),
        *_outside_validity(fit),
    ]


def _storage_from_pumped_well(fit: ModelFit) -> Iterator[Notice]:
    advice = "Use an observation well, or give a known storativity in `fixed`."
    if fit.candidate.assumed:
        yield Notice(
            "storativity_assumed",
            "The pumped well alone cannot tell storativity from skin, and with no skin the "
            f"storativity came out too small to be real. It was taken as "
            f"{fit.values['storativity']:g}, and the skin fitted. {advice}",
        )
    elif rests_on_pumped_well(fit):
        yield Notice(
            "storativity_from_pumped_well",
            "The pumped well alone cannot tell storativity from skin, so the storativity may be "
            f"wrong by orders of magnitude. The transmissivity suffers far less. {advice}",
        )


def _has_second_optimum(fit: ModelFit, found: Value, rivals: list[ModelFit]) -> bool:
    """Whether a transmissivity far outside its interval fits as well, at 95%."""
    as_good = fit.squares * (1 + 4 / (fit.count - len(fit.unknowns)))
    low, high = (found.low or 0) / _APART, (found.high or math.inf) * _APART
    return any(
        np.square(rival.residuals[fit.kept]).sum() <= as_good
        for rival in rivals
        if not low <= rival.values["transmissivity"] <= high
    )


def _open_parameters(
    fit: ModelFit, parameters: dict[str, Value], rivals: list[ModelFit]
) -> Iterator[Notice]:
    at_bound, undetermined = [], []
    for term in fit.unknowns:
        found = parameters[term.name]
        is_loose = term.name == "transmissivity" and (
            (found.high or 0) > _LOOSE_TRANSMISSIVITY * (found.low or 0)
            or _has_second_optimum(fit, found, rivals)
        )
        is_told = term.name == "storativity" and rests_on_pumped_well(fit)
        if is_at_bound(term, found.value):
            at_bound.append(f"`{term.name}` ({found.value:.3g})")
        elif (found.low is None or is_loose) and not is_told:
            undetermined.append(f"`{term.name}`")
    if at_bound:
        yield Notice(
            "at_bound",
            f"The search for {_listed(at_bound)} ended at the limit of what is allowed, so that "
            "is no estimate, and the other values may be bent to suit it. Widen any `bounds`, or "
            "choose another model.",
        )
    if undetermined:
        yield Notice(
            "not_determined",
            f"The readings do not determine {_listed(undetermined)}: very different values fit "
            "as well. Give a known value in `fixed`, or choose a simpler model.",
        )


def _listed(names: list[str]) -> str:
    return ", ".join(names[:6]) + (f" and {len(names) - 6} more" if len(names) > 6 else "")


def _duration(fit: ModelFit) -> float:
    return float(fit.sample.time[fit.kept].max() - fit.sample.test.event_times()[0])


def _unseen_leakage(fit: ModelFit, parameters: dict[str, Value]) -> Iterator[Notice]:
    test, values = fit.sample.test, fit.values
    if "resistance" in values:
        storage = values["storativity"] + values.get("aquitard_storativity", 0) / 3
        is_fitted = any(term.name == "resistance" for term in fit.unknowns)
        is_early = _duration(fit) < _UNFELT * storage * values["resistance"]
        if is_fitted and is_early and parameters["resistance"].low is None:
            yield Notice(
                "leakage_not_seen",
                "The test ended before leakage showed clearly, so the resistance is at best a "
                "lower limit. Pump for longer, or forecast with `theis`, which errs on the side "
                "of more drawdown.",
            )
    elif test.kind == "leaky" and fit.candidate.model == "theis" and not test.pumped[0].volumes:
        yield Notice(
            "leakage_not_seen",
            "The aquifer is stated to be leaky, and this fit has no leakage, so long forecasts "
            "from it will overstate drawdown. If `hantush_jacob` fits no better, the test was too "
            "short to see leakage: pump for longer.",
        )


def _unfinished_delay(fit: ModelFit) -> Iterator[Notice]:
    if not any(term.name == "specific_yield" for term in fit.unknowns):
        return
    end = delayed_yield_end(fit.sample.test, fit.candidate.model, fit.values)
    if end > _duration(fit):
        yield Notice(
            "delayed_yield_unfinished",
            f"Delayed yield lasts until about {end:.2g} d, and the readings end at "
            f"{_duration(fit):.2g} d, so the specific yield is not reliable. Pump for longer, or "
            "give a known one in `fixed`.",
        )


def _outside_validity(fit: ModelFit) -> Iterator[Notice]:
    test = fit.sample.test
    if images_disagree(fit):
        yield Notice(
            "images_disagree",
            "No single straight boundary gives these image distances: two of them differ by more "
            "than the wells are apart. The wells may differ for another reason. Fit them one at "
            "a time with `wells`.",
        )
    for pumped in (
        overruled_casings(test, fit.values) if "casing_radius" in fit.candidate.free else ()
    ):
        fitted = fit.values[effect_name("casing_radius", test, pumped)]
        yield Notice(
            "casing_radius_differs",
            f"The readings suit a casing radius of {fitted:.3g} m in {pumped.id}, not the "
            f"{pumped.construction.casing_radius:.3g} m stated. Check the well's record: a pump "
            "takes up room, and a gravel pack adds some.",
        )
    names = {family(term.name) for term in fit.terms}
    if penetrates_partly(test) and "anisotropy" not in names and not test.pumped[0].volumes:
        nearest = min(well.least_distance for well in test.observed)
        if nearest < 1.5 * (test.thickness or math.inf):
            yield Notice(
                "anisotropy_assumed",
                "The pumped well is screened over part of the aquifer, and wells lie near enough "
                "to feel vertical flow, which was computed with Kz = Kr. Layered ground has less: "
                "put `anisotropy` in `free` or `fixed`.",
            )
