"""What a candidate says that the readings should be, and how that changes with its parameters."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from aforo.hydraulics import Aquifer, Well, slug_response, unit_response
from aforo.interpretation.candidate import (
    IMAGE_SIGNS,
    Candidate,
    Term,
    Values,
    effect_name,
    family,
    image_name,
    lies_inside,
    penetrates_partly,
)
from aforo.interpretation.field_test import FieldTest, PumpedWell
from aforo.interpretation.superposition import Indices, Superposition
from aforo.types import Floats, Json

# Of a parameter's coordinate, for a derivative by differences. It must dwarf the kernel's errors.
_NUDGE, _ROUGH_NUDGE = 1e-5, 1e-3


def aquifer_of(test: FieldTest, candidate: Candidate, values: Values) -> Aquifer:
    return Aquifer(
        candidate.model,
        thickness=test.thickness,
        top=test.top,
        anisotropy=values.get("anisotropy", 1.0),
        **{one.name: values[one.name] for one in candidate.declaration.parameters},
    )


def well_of(test: FieldTest, pumped: PumpedWell, values: Values) -> Well:
    names = {effect: effect_name(effect, test, pumped) for effect in ("skin", "casing_radius")}
    changes: Json = {effect: values[name] for effect, name in names.items() if name in values}
    return replace(pumped.construction, **changes) if changes else pumped.construction


def response(
    test: FieldTest,
    candidate: Candidate,
    values: Values,
    pumped: PumpedWell,
    observer: Indices,
    lag: Floats,
    rough: bool = False,
) -> Floats:
    """Drawdown per unit of rate or volume at each `lag`, in the well that `observer` numbers."""
    aquifer, well = aquifer_of(test, candidate, values), well_of(test, pumped, values)
    distances = [one.distance_to(pumped) for one in test.observed]
    screens = [one.screen for one in test.observed]
    count = lag.size
    if candidate.boundary:
        observer, lag = np.concatenate([observer, observer + len(distances)]), np.tile(lag, 2)
        distances += [values[image_name(test, pumped, one)] for one in test.observed]
        screens *= 2
    screen = np.array(screens, dtype=object)[observer] if any(screens) else None
    respond = slug_response if pumped.volumes else unit_response
    found = respond(aquifer, well, np.array(distances)[observer], lag, screen, rough=rough)
    if candidate.boundary:
        return found[:count] + IMAGE_SIGNS[candidate.boundary] * found[count:]
    return found


def rate_inside(test: FieldTest, pumped: PumpedWell) -> Floats:
    """The well's rate [m³/d] at each reading taken inside it, and 0 at the others."""
    return np.concatenate(
        [pumped.schedule.rate_at(one.time) * lies_inside(one, pumped) for one in test.observed]
    )


class Simulation:
    """A candidate's drawdown at the times of a test's readings, all wells end to end."""

    def __init__(
        self, test: FieldTest, candidate: Candidate, sources: tuple[Superposition, ...]
    ) -> None:
        self._test, self._candidate = test, candidate
        self._sources = list(zip(test.pumped, sources, strict=True))
        wells = [pumped.construction for pumped in test.pumped]
        of_aquifer = {parameter.name for parameter in candidate.declaration.parameters}
        is_plain = (
            not (candidate.boundary or candidate.free or penetrates_partly(test))
            and set(candidate.fixed) <= of_aquifer
            and all(well.casing_radius is None for well in wells)
        )
        self._closed_form = candidate.declaration.closed_form if is_plain else None

    def drawdown(self, values: Values, rough: bool = False) -> Floats:
        return self._in_aquifer(values, rough) + self._well_loss(values)

    def linearise(
        self, values: Values, unknowns: list[Term], rough: bool = False
    ) -> tuple[Floats, Callable[[], Floats]]:
        """The drawdown, and a way to get its derivative by each unknown's coordinate."""
        if self._closed_form is None:
            in_aquifer = self._in_aquifer(values, rough)
            return (
                in_aquifer + self._well_loss(values),
                lambda: self._differences(values, unknowns, in_aquifer, rough),
            )
        columns = np.zeros((1 + len(unknowns), self._test.count))
        for _, source in self._sources:
            unit, by_name = self._closed_form.gradient(values, source.distance, source.lag)
            parts = [unit, *(by_name[term.name] for term in unknowns)]
            columns += np.array([source.total(part) for part in parts])
        return columns[0], lambda: columns[1:].T

    def _in_aquifer(self, values: Values, rough: bool) -> Floats:
        test, candidate = self._test, self._candidate
        shares = [
            source.total(
                response(test, candidate, values, pumped, source.observer, source.lag, rough)
            )
            for pumped, source in self._sources
        ]
        return sum(shares[1:], shares[0])

    def _well_loss(self, values: Values) -> Floats | float:
        loss: Floats | float = 0.0
        for pumped in self._test.pumped:
            if coefficient := values.get(effect_name("well_loss", self._test, pumped)):
                rate = rate_inside(self._test, pumped)
                loss = loss + coefficient * rate * abs(rate)
        return loss

    def _differences(
        self, values: Values, unknowns: list[Term], base: Floats, rough: bool
    ) -> Floats:
        nudge = _ROUGH_NUDGE if rough else _NUDGE

        def slope(nudged: list[Term]) -> Floats:
            changes = {term.name: _nudged(term, values[term.name], nudge) for term in nudged}
            return (self._in_aquifer(values | changes, rough) - base) / nudge

        columns: dict[str, Floats] = {}
        by_name = {term.name: term for term in unknowns}
        test = self._test
        for pumped in test.pumped if self._candidate.boundary else ():
            # A reading depends on its own well's image alone, so one nudge serves every well.
            names = [image_name(test, pumped, well) for well in test.observed]
            together = slope([by_name[name] for name in names if name in by_name])
            owner = np.repeat(names, [well.time.size for well in test.observed])
            columns |= {name: together * (owner == name) for name in names}
        for term in unknowns:
            if family(term.name) == "well_loss":
                columns[term.name] = np.asarray(self._well_loss({term.name: term.decode(1)}))
            elif term.name not in columns:
                columns[term.name] = slope([term])
        return np.array([columns[term.name] for term in unknowns]).reshape(-1, base.size).T


def _nudged(term: Term, value: float, nudge: float) -> float:
    return value * math.exp(nudge) if term.step is None else value + term.step * nudge
