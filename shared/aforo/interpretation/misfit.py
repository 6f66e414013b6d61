"""Warnings from a model's residuals: wild readings, wells that disagree, and a pattern."""

from collections.abc import Iterator

import numpy as np

from aforo.errors import Notice
from aforo.interpretation.model_fit import ModelFit
from aforo.interpretation.noise import drifts
from aforo.interpretation.outliers import wild_readings

# Shares of the drawdown.
_TELLING_PATTERN = 0.02
_POOR_FIT = 0.15
_DISAGREEMENT = 0.12

_FEW_SPARE_READINGS = 3
_MOST_LISTED = 5


def has_pattern(fit: ModelFit) -> bool:
    """Whether the residuals drift, and are large enough for it to matter."""
    return fit.rmse > _TELLING_PATTERN * fit.size and drifts(fit, 2.5)


def misfit_warnings(fit: ModelFit) -> list[Notice]:
    return [*_outliers(fit), *_disagreement(fit), *_pattern(fit), *_weak_support(fit)]


def _outliers(fit: ModelFit) -> Iterator[Notice]:
    set_aside = not fit.kept.all()
    points = np.flatnonzero(~fit.kept if set_aside else wild_readings(fit))
    if not points.size:
        return
    sample = fit.sample
    listed = ", ".join(
        f"{sample.test.observed[sample.well[point]].id} at {sample.time[point] * 1440:.6g} min"
        for point in points[:_MOST_LISTED]
    )
    more = f" and {points.size - _MOST_LISTED} more" if points.size > _MOST_LISTED else ""
    advice = (
        "They were left out. Check them on the field sheet; `loss` `squares` keeps them."
        if set_aside
        else "They count in this fit. Correct or `exclude` them, or set `loss` to `robust`."
    )
    yield Notice(
        "outliers",
        f"Some readings stand apart from the model and from their neighbours: {listed}{more}. "
        + advice,
    )


def _disagreement(fit: ModelFit) -> Iterator[Notice]:
    excesses: dict[str, float] = {}
    for well, span in zip(fit.sample.test.observed, fit.sample.spans, strict=True):
        kept = fit.kept[span]
        measured, modelled = fit.sample.drawdown[span][kept], fit.modelled[span][kept]
        residuals = measured - modelled
        # A well that the cone has barely reached says nothing of the aquifer.
        if kept.sum() < 3 or max(abs(measured).max(), abs(modelled).max()) < 0.03 * fit.size:
            continue
        along = float(residuals @ modelled)
        is_one_sided = along**2 > 0.5 * (residuals @ residuals) * (modelled @ modelled) + 1e-100
        is_clear = abs(residuals.mean()) > 3 * residuals.std() / np.sqrt(residuals.size - 1)
        excesses[well.id] = along / float(modelled @ modelled) if is_one_sided and is_clear else 0.0
    if len(excesses) < 2 or np.ptp(list(excesses.values())) < _DISAGREEMENT:
        return
    name = max(excesses, key=lambda name: abs(excesses[name]))
    excess = excesses[name]
    amount = (
        "over twice as much as"
        if excess > 1
        else f"{abs(excess):.0%} {'more' if excess > 0 else 'less'} than"
    )
    yield Notice(
        "wells_disagree",
        f"The wells do not agree on one aquifer: {name} is drawn down {amount} the common fit "
        "says. Check its distance, screen and static level, and fit the wells one at a time with "
        "`wells` to see the spread.",
    )


def _pattern(fit: ModelFit) -> Iterator[Notice]:
    share = f"{fit.rmse:.2g} m, or {fit.rmse / fit.size:.0%} of the drawdown"
    if has_pattern(fit):
        yield Notice(
            "systematic_misfit",
            f"The readings leave the model in long runs, by {share}, so it misses something "
            "that they show. Look at the plot; try another model, a `boundary`, a well effect in "
            "`free`, or a shorter span with `from` and `until`.",
        )
    elif fit.rmse > _POOR_FIT * fit.size:
        yield Notice(
            "poor_fit",
            f"The readings scatter about the model by {share}. Look at the plot, and take the "
            "values as rough.",
        )


def _weak_support(fit: ModelFit) -> Iterator[Notice]:
    if fit.count - len(fit.unknowns) < _FEW_SPARE_READINGS:
        yield Notice(
            "few_readings",
            f"{fit.count} readings for {len(fit.unknowns)} parameters can show neither a wrong "
            "model nor a wrong reading. Add readings before relying on the values.",
        )
    if not fit.converged:
        yield Notice(
            "not_converged",
            "The search stopped before it had settled, because very different values fit almost "
            "equally well. Hold a parameter `fixed`, or choose a simpler model.",
        )
