"""What the classical methods need to know of a test's pumping."""

import numpy as np

from aforo.errors import InputError
from aforo.hydraulics import jacob_correction, undo_jacob_correction
from aforo.interpretation.estimate import Value
from aforo.interpretation.field_test import FieldTest, ObservedWell, PumpedWell
from aforo.types import Floats, Json

MAX_CHANGES = 200


def require_rates(test: FieldTest, method: str) -> None:
    if any(pumped.volumes for pumped in test.pumped):
        raise InputError(
            f"`{method}` needs rates of pumping, and this test has sudden `volumes`. "
            "Use `slug` or `bailer`.",
            "method",
        )
    changes = sum(len(pumped.events()) for pumped in test.pumped)
    if changes > MAX_CHANGES:
        raise InputError(
            f"`{method}` takes up to {MAX_CHANGES} changes of rate, and this test has {changes}. "
            "Fit a model such as `theis`, or average the rates over longer steps.",
            "method",
        )


def sole_pumped_well(test: FieldTest, method: str) -> PumpedWell:
    active = [pumped for pumped in test.pumped if pumped.events()]
    if len(active) != 1:
        raise InputError(
            f"`{method}` needs one pumped well, and this test has {len(active)}. "
            "Fit a model such as `theis`, which adds the wells up.",
            "method",
        )
    return active[0]


def total_rate(test: FieldTest, time: Floats | float) -> Floats:
    """Of all wells [m³/d]. The instant of a change belongs to the rate before it."""
    return np.sum([pumped.schedule.rate_at(time) for pumped in test.pumped], axis=0)


def period_start(test: FieldTest, time: Floats | float) -> Floats:
    """The last change of rate, or lift, before each `time`; the first one for earlier times."""
    events = test.event_times()
    return events[np.maximum(np.searchsorted(events, time) - 1, 0)]


def superposed_log_time(test: FieldTest, time: Floats, well: ObservedWell | None = None) -> Floats:
    """Σ ΔQ ln(t/r²) over the changes of rate so far, each with the time t since it.

    Once every u is small, drawdown is this over 4πT plus a constant. With no `well`, r is 1 m.
    """
    total = np.zeros_like(time)
    for pumped in test.pumped:
        changes = pumped.schedule.changes()
        squared = well.distance_to(pumped) ** 2 if well and changes else 1.0
        for start, change in changes:
            later = time > start
            total[later] += change * np.log((time[later] - start) / squared)
    return total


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
