"""What the classical methods need to know of a test's pumping."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from aforo.errors import InputError, Notice
from aforo.hydraulics import jacob_correction, undo_jacob_correction
from aforo.interpretation.estimate import Value
from aforo.interpretation.field_test import FieldTest, ObservedWell, PumpedWell
from aforo.types import Floats, Json

MAX_CHANGES = 500


def require_rates(test: FieldTest, method: str) -> None:
    if any(pumped.volumes for pumped in test.pumped):
        raise InputError(
            f"`{method}` needs rates of pumping, and this test has sudden `volumes`. "
            "Use `slug` or `bailer`.",
            "method",
        )


def require_few_changes(test: FieldTest, method: str) -> None:
    changes = sum(len(pumped.events()) for pumped in test.pumped)
    if changes > MAX_CHANGES:
        raise InputError(
            f"`{method}` takes up to {MAX_CHANGES} changes of rate or lifts, and this test has "
            f"{changes}. Fit a model such as `theis`, or average the rates over longer steps.",
            "method",
        )


def sole_pumped_well(test: FieldTest, method: str) -> PumpedWell:
    if len(test.pumped) != 1:
        raise InputError(
            f"`{method}` needs one pumped well, and this test has {len(test.pumped)}. "
            "Fit a model such as `theis`, which adds the wells up.",
            "method",
        )
    return test.pumped[0]


def total_rate(test: FieldTest, time: Floats | float) -> Floats:
    """Of all wells [m³/d]. The instant of a change belongs to the rate before it."""
    return np.sum([pumped.schedule.rate_at(time) for pumped in test.pumped], axis=0)


def period_start(test: FieldTest, time: Floats | float) -> Floats:
    """The last change of rate, or lift, before each `time`; the first one for earlier times."""
    events = test.event_times()
    return events[np.maximum(np.searchsorted(events, time) - 1, 0)]


def age(test: FieldTest, time: Floats) -> Floats:
    """The time [d] since the last change of rate, or lift."""
    return time - period_start(test, time)


def summed(
    test: FieldTest,
    time: Floats,
    term: Callable[[float, Floats], Floats],
    well: ObservedWell | None = None,
) -> Floats:
    """Σ term(size, t/r²) over the changes of rate or lifts so far, each t ago.

    With no `well`, r is 1 m.
    """
    total = np.zeros_like(time)
    for pumped in test.pumped:
        squared = well.distance_to(pumped) ** 2 if well else 1.0
        for start, size in pumped.events():
            later = time > start
            total[later] += term(size, (time[later] - start) / squared)
    return total


def superposed_log(test: FieldTest, time: Floats, well: ObservedWell | None = None) -> Floats:
    """Σ ΔQ ln(t/r²). Once every u is small, drawdown is this over 4πT plus a constant."""
    return summed(test, time, lambda change, lag: change * np.log(lag), well)


def without_pumped_wells(
    test: FieldTest, fewest: int, loss_is_known: bool
) -> tuple[list[ObservedWell], list[Notice]]:
    """The wells to put on one line. A pumped well lies off it by its losses."""
    outside = [well for well in test.observed if not test.is_pumped(well)]
    inside = ", ".join(well.id for well in test.observed if test.is_pumped(well))
    if not inside or loss_is_known or len(test.observed) == 1:
        return list(test.observed), []
    if len(outside) >= fewest:
        message = (
            f"The pumped well {inside} was left out, because its losses are not known. To count "
            "it, give `well_loss` in `fixed`; to read it alone, name it in `wells`."
        )
        return outside, [Notice("pumped_well_left_out", message)]
    message = (
        f"The pumped well {inside} was counted as if it had no losses. If it has, the "
        "transmissivity is too low. Give `well_loss` in `fixed`, from a step test."
    )
    return list(test.observed), [Notice("well_loss_unknown", message)]


def given_well_loss(options: Json, method: str) -> dict[str, Value]:
    """The one parameter that a classical method can hold fixed, if the request does."""
    fixed = options.get("fixed", {})
    if others := sorted(set(fixed) - {"well_loss"}):
        raise InputError(
            f"`{method}` cannot hold `{others[0]}` fixed, only `well_loss`. "
            "Leave it out, or fit a model such as `theis`.",
            "fixed",
        )
    return {name: Value(value, "d2/m5") for name, value in fixed.items()}


def well_loss_of(parameters: Json) -> float:
    """C [d²/m⁵] among a stored result's parameters, or 0."""
    return parameters.get("well_loss", {}).get("value", 0.0)


def less_well_loss(test: FieldTest, given: dict[str, Value]) -> FieldTest:
    """`test` with the given C Q² taken off the pumped wells' readings."""
    loss = -given["well_loss"].value if given else 0.0
    observed = tuple(
        replace(well, drawdown=with_well_loss(test, well, well.time, well.drawdown, loss))
        for well in test.observed
    )
    return replace(test, observed=observed)


def with_well_loss(
    test: FieldTest, well: ObservedWell, time: Floats, drawdown: Floats, well_loss: float
) -> Floats:
    """`drawdown` with C Q² added in a pumped well. A negative `well_loss` takes it off."""
    pumped = next((pumped for pumped in test.pumped if pumped.id == well.id), None)
    if pumped is None or not well_loss:
        return drawdown
    rate = pumped.schedule.rate_at(time)
    loss = well_loss * rate * np.abs(rate)
    if test.jacob_corrected and test.thickness:
        # The loss is in the well, so it does not thin the aquifer.
        measured = undo_jacob_correction(drawdown, test.thickness)
        return jacob_correction(measured + loss, test.thickness)
    return drawdown + loss


def casing_radius(test: FieldTest, well: ObservedWell) -> float:
    """Of the casing whose store of water delays the readings in `well`; 0 if none is known."""
    own = [pumped for pumped in test.pumped if pumped.id == well.id]
    return max(pumped.construction.casing_radius or 0.0 for pumped in own or test.pumped)
