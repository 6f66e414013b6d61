"""Why `auto` chose as it did, and where another choice would have been as good."""

import math
from collections.abc import Iterator

import numpy as np

from aforo.errors import Notice
from aforo.interpretation.curve_shape import describe_shape
from aforo.interpretation.model_fit import ModelFit
from aforo.interpretation.ranking import Ranked
from aforo.interpretation.selection import Selection
from aforo.interpretation.simulation import response
from aforo.types import Floats

# By model or boundary: the stable code of the reason, and the reason.
_REASONS = {
    "theis": ("radial_flow", "nothing more elaborate than radial flow"),
    "hantush_jacob": ("leakage", "leakage through an aquitard"),
    "hantush": ("aquitard_storage", "leakage from an aquitard that stores water"),
    "boulton": ("delayed_yield", "delayed yield or double porosity"),
    "neuman": ("delayed_yield", "delayed yield from a falling water table"),
    "no_flow": ("barrier", "a barrier"),
    "constant_head": ("recharge_boundary", "a river or lake"),
}
_EFFECTS = {
    "skin": "a skin",
    "well_loss": "a well loss",
    "casing_radius": "wellbore storage",
    "anisotropy": "anisotropy",
}
_FITS_ALIKE = 0.1  # of the best candidate's weight
_FORECASTS_DIFFER = 1.2
_HORIZON = 365.0  # d


def explain(fit: ModelFit, ranking: list[Ranked]) -> tuple[str, str]:
    """The code of the reason for choosing `fit`, and two sentences that give it."""
    candidate = fit.candidate
    if fit.sample.test.pumped[0].volumes:
        return "slug", "A sudden volume moved the level, so this is fitted as a `slug` test."
    code, reason = _REASONS[candidate.boundary or candidate.model]
    if candidate.boundary and candidate.model != "theis":
        reason = f"{_REASONS[candidate.model][1]}, and {reason}"
    effects = ", ".join(_EFFECTS[effect] for effect in sorted(candidate.free))
    choice = f"{candidate.title}{effects and f' (fitting {effects})'}"
    chosen, *others = ranking
    if not others:
        return code, f"{describe_shape(fit)} Only {choice} could be tried."
    return code, (
        f"{describe_shape(fit)} The evidence supports {reason}: {choice} has a weight of "
        f"{_percent(chosen.weight)}, against {_percent(others[0].weight)} for "
        f"{others[0].fit.candidate.title}."
    )


def _percent(share: float) -> str:
    return "over 99%" if share > 0.99 else "under 1%" if share < 0.01 else f"{share:.0%}"


def choice_warnings(fit: ModelFit, selection: Selection) -> Iterator[Notice]:
    least = _FITS_ALIKE * selection.ranking[0].weight
    rivals = [one.fit for one in selection.ranking[1:] if one.weight >= least]
    if difference := next(filter(None, (_difference(fit, rival) for rival in rivals)), None):
        yield Notice(
            "ambiguous_model",
            f"{difference} Choose between them from what is known of the site, or pump for longer.",
        )
    if other := selection.contrary:
        yield Notice(
            "at_odds_with_aquifer",
            f"The aquifer is stated to be {fit.sample.test.kind}, but {other.candidate.title} "
            f"suits the readings better: it misses them by {other.rmse:.2g} m against "
            f"{fit.rmse:.2g} m, with a transmissivity of {other.values['transmissivity']:.3g} "
            "m2/d. If the kind of aquifer is in doubt, state it as `unknown`.",
        )


def _forecast(fit: ModelFit, time: float) -> Floats:
    """In each observed well, had every pumped well kept its largest rate [m]."""
    test = fit.sample.test
    wells = np.arange(len(test.observed))
    return np.sum(
        [
            max(pumped.schedule.rates, key=abs)
            * response(test, fit.candidate, fit.values, pumped, wells, np.full(wells.size, time))
            for pumped in test.pumped
        ],
        axis=0,
    )


def _difference(fit: ModelFit, rival: ModelFit) -> str | None:
    test, pair = fit.sample.test, (fit.candidate, rival.candidate)
    if test.pumped[0].volumes:
        return None
    titles = [one.title for one in pair]
    if titles[0] == titles[1]:
        titles = [
            f"{one.title} fitting {', '.join(sorted(one.free)) or 'no well effect'}" for one in pair
        ]
    opening = f"{titles[0]} and {titles[1]} fit about equally well, but forecast differently:"
    horizon = max(_HORIZON, 10 * math.ceil(fit.sample.time.max() - test.event_times()[0]))
    ours, theirs = abs(_forecast(fit, horizon)), abs(_forecast(rival, horizon))
    ratios = np.maximum(ours, theirs) / np.maximum(np.minimum(ours, theirs), 0.05 * fit.size)
    if ratios.max() > _FORECASTS_DIFFER:
        at = ratios.argmax()
        return (
            f"{opening} {ours[at]:.3g} m against {theirs[at]:.3g} m in {test.observed[at].id} "
            f"after {horizon:g} d of pumping."
        )
    low, high = sorted(one.values["transmissivity"] for one in (fit, rival))
    if high > _FORECASTS_DIFFER * low:
        return f"{opening} their transmissivities are {low:.3g} and {high:.3g} m2/d."
    rivers = [one.boundary == "constant_head" for one in pair]
    if rivers[0] != rivers[1] and any(one.declaration.has_steady_state for one in pair):
        return f"{opening} leakage shrinks the cone on every side, and a river only on its own."
    return None
