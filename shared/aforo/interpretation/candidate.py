"""A candidate interpretation (a model, a boundary, well effects) and the parameters that it has."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import TypeVar

from aforo.errors import InputError
from aforo.hydraulics.models import ANISOTROPY, MODELS, Model
from aforo.interpretation.field_test import FieldTest, ObservedWell, PumpedWell
from aforo.types import Json

Values = dict[str, float]
_Entry = TypeVar("_Entry")

IMAGE_SIGNS = {"no_flow": 1.0, "constant_head": -1.0}
WELL_EFFECTS = ("skin", "well_loss", "casing_radius")
_CASING_LEEWAY = 1.5


@dataclass(frozen=True)
class Candidate:
    """`free`, `fixed` and `bounds` are as in a request.

    `assumed` says that `auto`, not the request, has fixed the storativity.
    """

    model: str
    boundary: str | None = None
    free: frozenset[str] = frozenset()
    fixed: Mapping[str, float] = field(default_factory=dict)
    bounds: Mapping[str, Sequence[float | None]] = field(default_factory=dict)
    assumed: bool = False

    @classmethod
    def requested(cls, model: str, options: Json) -> "Candidate":
        """`model` with what a request's `options` say of it."""
        return cls(
            model,
            options.get("boundary"),
            frozenset(options.get("free", ())),
            options.get("fixed", {}),
            options.get("bounds", {}),
        )

    @property
    def declaration(self) -> Model:
        return MODELS[self.model]

    @property
    def asked(self) -> frozenset[str]:
        """The parameters that are freed or fixed, without their wells' names."""
        return self.free | {family(name) for name in self.fixed}

    @property
    def title(self) -> str:
        return f"`{self.model}`" + (f" with a `{self.boundary}` boundary" if self.boundary else "")


@dataclass(frozen=True)
class Term:
    """One parameter of a candidate. It is sought in logarithms, or else in multiples of `step`."""

    name: str
    unit: str
    least: float
    most: float
    step: float | None = None
    fixed: float | None = None

    def encode(self, value: float) -> float:
        within = min(max(value, self.least), self.most)
        return math.log(within) if self.step is None else within / self.step

    def decode(self, coordinate: float) -> float:
        value = math.exp(coordinate) if self.step is None else coordinate * self.step
        return min(max(value, self.least), self.most)


def model_of(method: str) -> str:
    """A slug test's model is Theis's aquifer, answering a sudden volume."""
    return "theis" if method == "slug" else method


def family(name: str) -> str:
    """`image_distance` for `image_distance:P30`."""
    return name.partition(":")[0]


def effect_name(effect: str, test: FieldTest, pumped: PumpedWell) -> str:
    return effect if len(test.pumped) == 1 else f"{effect}:{pumped.id}"


def image_name(test: FieldTest, pumped: PumpedWell, well: ObservedWell) -> str:
    if len(test.pumped) > 1:
        return f"image_distance:{well.id}:{pumped.id}"
    return "image_distance" if len(test.observed) == 1 else f"image_distance:{well.id}"


def overruled_casings(test: FieldTest, values: Values) -> list[PumpedWell]:
    """The wells whose casing radius was stated, and came out clearly otherwise."""
    return [
        pumped
        for pumped in test.pumped
        if (stated := pumped.construction.casing_radius)
        and (fitted := values.get(effect_name("casing_radius", test, pumped)))
        and max(fitted / stated, stated / fitted) > _CASING_LEEWAY
    ]


def lies_inside(well: ObservedWell, pumped: PumpedWell) -> bool:
    return well.distance_to(pumped) <= (pumped.construction.radius or 0)


def is_read_inside(test: FieldTest, pumped: PumpedWell) -> bool:
    return any(lies_inside(well, pumped) for well in test.observed)


def penetrates_partly(test: FieldTest) -> bool:
    if test.thickness is None:
        return False
    screens = filter(None, (pumped.construction.screen for pumped in test.pumped))
    base = test.top + test.thickness
    return any(screen.top > test.top or screen.bottom < base for screen in screens)


def wells_with(effect: str, test: FieldTest) -> list[PumpedWell]:
    """The pumped wells in which an effect could show in the readings."""
    if effect == "casing_radius":
        return [pumped for pumped in test.pumped if pumped.construction.radius]
    read = [pumped for pumped in test.pumped if is_read_inside(test, pumped)]
    if effect == "skin":  # it slows the emptying of a casing, which other wells feel too
        return read or [pumped for pumped in test.pumped if pumped.construction.casing_radius]
    return [pumped for pumped in read if not pumped.volumes]


def terms(candidate: Candidate, test: FieldTest) -> list[Term]:
    """Every parameter that the candidate fits or holds fixed, with the request's bounds."""
    asked = candidate.asked
    declared = list(candidate.declaration.parameters)
    if candidate.declaration.water_table or "anisotropy" in asked:
        declared.append(ANISOTROPY)
    found = [Term(one.name, one.unit, *one.bounds) for one in declared]
    for effect in filter(asked.__contains__, WELL_EFFECTS):
        for pumped in wells_with(effect, test):
            term = _effect_term(effect, test, pumped)
            if effect in candidate.free or _entry(candidate.fixed, term.name) is not None:
                found.append(term)
    if candidate.boundary:
        found += [
            # The image lies beyond the boundary, so never nearer than the real well.
            Term(image_name(test, pumped, well), "m", _nearest_image(well, pumped), 1e7)
            for pumped in test.pumped
            for well in test.observed
        ]
    return [_as_requested(term, candidate) for term in found]


def _nearest_image(well: ObservedWell, pumped: PumpedWell) -> float:
    return max(well.distance_to(pumped), 2 * (pumped.construction.radius or 0))


def _effect_term(effect: str, test: FieldTest, pumped: PumpedWell) -> Term:
    name = effect_name(effect, test, pumped)
    if effect == "skin":
        return Term(name, "", -8.0, 1e3, step=2.0)
    if effect == "casing_radius":
        return Term(name, "m", 1e-3, 100.0)
    deepest = max(float(abs(well.drawdown).max()) for well in test.observed)
    whole = deepest / max(map(abs, pumped.schedule.rates)) ** 2
    return Term(name, "d2/m5", 0.0, 100 * whole, step=whole / 3)


def _entry(by_name: Mapping[str, _Entry], name: str) -> _Entry | None:
    return by_name.get(name, by_name.get(family(name)))


def _as_requested(term: Term, candidate: Candidate) -> Term:
    if not candidate.fixed and not candidate.bounds:
        return term
    least, most = _entry(candidate.bounds, term.name) or (None, None)
    least = term.least if least is None else max(least, term.least)
    most = term.most if most is None else min(most, term.most)
    fixed = _entry(candidate.fixed, term.name)
    is_impossible = family(term.name) == "image_distance" and (fixed or term.least) < term.least
    if least >= most or is_impossible:
        field = "fixed" if is_impossible else "bounds"
        raise InputError(
            f"`{term.name}` can only lie between {term.least:g} and {term.most:g} here. "
            f"Change it in `{field}`.",
            field,
        )
    return Term(term.name, term.unit, least, most, term.step, fixed)
