"""Drawdown at places and times: each well's changes of rate, times its response to a step."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from aforo.hydraulics import Screen
from aforo.types import Floats, Progress, no_progress
from aforo.wellfield.field import Place, Source, WellField
from aforo.wellfield.inside import Remainder
from aforo.wellfield.reservoirs import Levels, Reservoirs
from aforo.wellfield.responses import Places, StepResponses

EXACT_TERMS = 500_000  # a sum with more terms than this goes through tables


def count_terms(field: WellField, places: int, times: Floats) -> float:
    """Of the exact sum."""
    changes = np.mean([len(source.changes[0]) for source in field.sources])
    return float(places * field.count_images(times.max()) * changes * len(times))


def shares(
    field: WellField, places: Sequence[Place], times: Floats, exact_terms: int = EXACT_TERMS
) -> Iterator[Floats]:
    """For each source in turn, its drawdown [m] by place and time."""
    at, steady = Places.of(field, places), np.isinf(times)
    moments = times[~steady]
    tables = len(places) if count_terms(field, len(places), times) > exact_terms else 0
    final = StepResponses(field, np.array([math.inf]), tables)
    reservoirs = reservoirs_for(field, moments.max(initial=0))
    sampled = StepResponses(field, reservoirs.lags, tables)

    def transient(index: int, source: Source) -> Floats:
        if not tables:
            return exact_sum(lambda lags: StepResponses(field, lags).of(index, at), source, moments)
        return reservoir_sum(sampled.of(index, at), reservoirs, source, moments)

    for index, source in enumerate(field.sources):
        share = np.zeros((len(places), len(times)))
        if places and len(moments):
            share[:, ~steady] = transient(index, source)
        if places and steady.any():
            share[:, steady] = source.schedule.rates[-1] * final.of(index, at)
        share[at.inside == index] += Remainder(field.aquifer, source).at(times)
        if min(source.schedule.rates) >= 0:
            share.clip(0, out=share)  # terms that cancel leave their rounding behind
        yield share


def total(
    field: WellField,
    places: Sequence[Place],
    times: Floats,
    exact_terms: int = EXACT_TERMS,
    progress: Progress = no_progress,
) -> Floats:
    """Drawdown [m] by place and time."""
    summed = np.zeros((len(places), len(times)))
    for done, share in enumerate(shares(field, places, times, exact_terms)):
        progress(done / len(field.sources))
        summed += share
    return summed


def shares_at_own_times(field: WellField, places: Sequence[Place], times: Floats) -> Floats:
    """Drawdown [m] by place and source, with one of `times` for each place."""
    distinct, columns = np.unique(times, return_inverse=True)
    rows = np.arange(len(places))
    return np.column_stack([share[rows, columns] for share in shares(field, places, distinct)])


def beyond_face(field: WellField, source: Source, times: Floats, screen: Screen | None) -> Floats:
    """How much more drawdown [m] there is inside a well than at its face, over `screen`."""
    well = source.well
    # While a casing gives up its water, less than the pumped rate passes through the skin.
    is_delayed = well.casing_radius and well.skin
    if not (is_delayed or (well.radius and field.aquifer.thickness and screen != well.screen)):
        return source.losses(field.aquifer, times)
    alone = replace(field, sources=(source,))
    inside, face = total(alone, [*alone.wells, Place(source.name, source.position, screen)], times)
    return inside - face


def reservoirs_for(field: WellField, last_time: float) -> Reservoirs:
    return Reservoirs.up_to(last_time - min(source.schedule.starts[0] for source in field.sources))


def exact_sum(respond: Callable[[Floats], Floats], source: Source, times: Floats) -> Floats:
    """By row and time: the sum over a source's changes. `respond` gives rows by lag, for a step."""
    starts, changes = source.changes
    lags = times[:, None] - starts
    felt = lags > 0
    if not felt.any():
        return np.zeros((1, len(times)))
    distinct, columns = np.unique(np.where(felt, lags, lags.max()), return_inverse=True)
    return (respond(distinct)[:, columns.reshape(lags.shape)] * (felt * changes)).sum(axis=-1)


def reservoir_sum(sampled: Floats, reservoirs: Reservoirs, source: Source, times: Floats) -> Floats:
    """The same sum, from the response to a step at the reservoirs' lags."""
    levels = Levels(reservoirs, source.schedule).at(times)
    return (sampled @ reservoirs.fit) @ levels.T
