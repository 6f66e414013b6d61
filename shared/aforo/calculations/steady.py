"""Steady flow: Thiem's and Dupuit's well, Dupuit's trench, and De Glee's leaky well."""

import math
from dataclasses import dataclass

from marshmallow import Schema, fields
from scipy.special import k0

from aforo.calculations.calculation import (
    Answer,
    Calculations,
    choice,
    figure,
    need,
    only_one,
    positive,
    refuse_unused,
    rows,
)
from aforo.calculations.estimates import AquitardSchema, resistance_of
from aforo.calculations.flow_line import FlowLine
from aforo.errors import InputError, Notice
from aforo.schemas.fields import Quantity, StrictSchema
from aforo.types import Json

calculations = Calculations()

_FARTHEST = 1e7  # [m]. A radius of influence beyond it is no distance on Earth
_LOGARITHM_BELOW = 0.05  # r/B


class SteadyPointSchema(StrictSchema):
    distance = positive("m", "From the well's axis: its radius, for the well itself.")
    drawdown = Quantity("m", least=0)
    head = Quantity("m", metadata={"description": "Above the aquifer's base, if unconfined."})


class SteadyWellSchema(StrictSchema):
    kind = choice("Of aquifer.", "confined", "unconfined", required=True)
    rate = positive("m3/d", "Q.")
    conductivity = positive("m/d", "K.")
    transmissivity = positive("m2/d", "T, in place of `conductivity`.")
    thickness = positive("m", "b. If unconfined, the head before pumping.")
    static_head = Quantity("m", metadata={"description": "Before pumping, if confined."})
    radius_of_influence = positive("m", "Where drawdown is 0. It counts as a known level.")
    points = rows(SteadyPointSchema, "Each with a distance, a level or both.")


class LevelAnswer(Schema):
    distance = figure("m")
    head = figure("m", required=False)
    drawdown = figure("m", required=False)


class SteadyWellAnswer(Answer):
    rate = figure("m3/d")
    conductivity = figure("m/d", required=False)
    transmissivity = figure("m2/d", required=False)
    radius_of_influence = figure("m", required=False)
    points = fields.List(fields.Nested(LevelAnswer), required=True)


@dataclass(frozen=True)
class _Levels:
    """Heads, drawdowns and potentials, from each other.

    A confined aquifer's `thickness` may be unknown, and so may its `static` head: if there are
    only drawdowns, heads are measured from it and not shown.
    """

    is_confined: bool
    thickness: float | None
    static: float | None
    shows_heads: bool

    @classmethod
    def of(cls, request: Json) -> "_Levels":
        given = {name for point in request["points"] for name in point}
        from_static = "drawdown" in given or "radius_of_influence" in request
        thickness = request.get("thickness")
        if request["kind"] == "unconfined":
            refuse_unused(request, "in an unconfined aquifer it is `thickness`", "static_head")
            if from_static or "transmissivity" in request:
                need(request, "thickness", "it is the head before pumping")
            return cls(False, thickness, thickness, shows_heads=True)
        if "conductivity" in request:
            need(request, "thickness", "a confined aquifer's flow goes with K b")
        if "head" not in given and "static_head" not in request:
            return cls(True, thickness, 0.0, shows_heads=False)
        if from_static:
            need(request, "static_head", "it relates heads to drawdowns")
        return cls(True, thickness, request.get("static_head"), shows_heads=True)

    def potential(self, head: float) -> float:
        return (self.thickness or 1) * head if self.is_confined else head**2 / 2

    def given_head(self, point: Json, field: str) -> float | None:
        if ("head" in point and "drawdown" in point) or not point:
            raise InputError("Give a `distance`, one of `head` and `drawdown`, or both.", field)
        head = self.static - point["drawdown"] if "drawdown" in point else point.get("head")
        if head is not None and head < 0 and not self.is_confined:
            raise InputError("This level is below the aquifer's base. Check it.", field)
        if head is not None and self.static is not None and head > self.static:
            raise InputError("This head is above the head before pumping. Check both.", field)
        return head

    def head_at(self, potential: float, field: str) -> float:
        """Beyond the radius of influence the level is the static one."""
        head = potential / (self.thickness or 1) if self.is_confined else _height(potential, field)
        return head if self.static is None else min(head, self.static)

    def shown(self, distance: float, head: float) -> Json:
        heads = {"head": head} if self.shows_heads else {}
        drawdowns = {} if self.static is None else {"drawdown": self.static - head}
        return {"distance": distance} | heads | drawdowns


def _height(potential: float, field: str) -> float:
    if potential < 0:
        raise InputError(
            "The aquifer would run dry before this point: it cannot carry that flow. Lower the "
            "rate, or ask farther out.",
            field,
        )
    return math.sqrt(2 * potential)


def _position(distance: float) -> float:
    return math.log(distance) / (2 * math.pi)


@calculations.add(
    SteadyWellSchema,
    SteadyWellAnswer,
    {
        "kind": "unconfined",
        "thickness": 10,
        "rate": "40 m3/h",
        "points": [
            {"distance": 70, "drawdown": 0.9},
            {"distance": 90, "drawdown": 0.81},
            {"distance": "15 cm"},
        ],
    },
)
def steady_well(request: Json) -> Json:
    """Thiem's (confined) or Dupuit's (unconfined) steady well, for any unknown.

    s1 − s2 = Q/(2πT) ln(r2/r1), or h2² − h1² = Q/(πK) ln(r2/r1). Give two levels and one of `rate`
    and `conductivity`, or one level and both. Other points get their level or their distance.
    """
    levels, flow = _Levels.of(request), dict(request)
    if "transmissivity" in request:
        only_one(request, "conductivity", "transmissivity")
        flow["conductivity"] = request["transmissivity"] / (levels.thickness or 1)
    points = [
        (point.get("distance"), levels.given_head(point, f"points.{number}"))
        for number, point in enumerate(request["points"])
    ]
    known = [
        (_position(distance), levels.potential(head))
        for distance, head in [*points, (request.get("radius_of_influence"), levels.static)]
        if distance is not None and head is not None
    ]
    line = FlowLine.through(known, flow, "rate")
    result: Json = {"rate": line.rate, "points": []}
    if levels.thickness or not levels.is_confined:
        result["conductivity"] = line.conductivity
    if levels.thickness or levels.is_confined:
        result["transmissivity"] = line.conductivity * (levels.thickness or 1)

    def distance_of(head: float) -> float:
        return math.exp(2 * math.pi * line.position_of(levels.potential(head)))

    for number, (distance, head) in enumerate(points):
        if head is None:
            head = levels.head_at(line.potential_at(_position(distance)), f"points.{number}")
        result["points"].append(
            levels.shown(distance or distance_of(head), head) | request["points"][number]
        )
    if levels.static is None:
        return result
    if line.position_of(levels.potential(levels.static)) > _position(_FARTHEST):
        message = "At this slope the cone never meets the static level. Check that level."
        return result | {"warnings": [Notice("no_radius_of_influence", message)]}
    radius = request.get("radius_of_influence") or distance_of(levels.static)
    return result | {"radius_of_influence": radius}


class TrenchPointSchema(StrictSchema):
    distance = Quantity("m", least=0, required=True, metadata={"description": "From its face."})
    head = Quantity("m", least=0, metadata={"description": "Above the aquifer's base."})


class TrenchSchema(StrictSchema):
    conductivity = positive("m/d", "K.")
    inflow_per_side = positive("m2/d", "q, per metre of trench.")
    length = positive("m", "Of the trench, for its whole rate.")
    points = rows(TrenchPointSchema, "Those with no head get one: the water table's profile.")


class TrenchAnswer(Answer):
    conductivity = figure("m/d")
    inflow_per_side = figure("m2/d", "Per metre of trench.")
    rate = figure("m3/d", "From both sides, over the whole length.", required=False)
    head_at_face = figure("m", required=False)
    points = fields.List(fields.Nested(LevelAnswer), required=True)


@calculations.add(
    TrenchSchema,
    TrenchAnswer,
    {
        "conductivity": "1e-5 m/s",
        "points": [{"distance": 10, "head": 4}, {"distance": 50, "head": 7}, {"distance": 30}],
    },
)
def trench(request: Json) -> Json:
    """Steady flow to a trench that reaches the base of an unconfined aquifer (Dupuit).

    q = K (h2² − h1²) / (2 (x2 − x1)) from each side. Give two heads and one of `conductivity` and
    `inflow_per_side`, or one head and both.
    """
    points = request["points"]
    known = [(point["distance"], point["head"] ** 2 / 2) for point in points if "head" in point]
    line = FlowLine.through(known, request, "inflow_per_side")
    profile = [
        point
        if "head" in point
        else point | {"head": _height(line.potential_at(point["distance"]), f"points.{number}")}
        for number, point in enumerate(points)
    ]
    result = {"conductivity": line.conductivity, "inflow_per_side": line.rate, "points": profile}
    if "length" in request:
        result["rate"] = 2 * line.rate * request["length"]
    at_face = line.potential_at(0)
    if at_face < -1e-12 * max(potential for _, potential in known):  # more than rounding
        message = "The water table meets the base before the trench. Check the heads and distances."
        return result | {"warnings": [Notice("dry_before_face", message)]}
    return result | {"head_at_face": math.sqrt(2 * max(at_face, 0))}


class SteadyLeakySchema(AquitardSchema):
    rate = positive("m3/d", "Q.", required=True)
    transmissivity = positive("m2/d", "T.", required=True)
    distance = positive("m", "r.", required=True)


class SteadyLeakyAnswer(Answer):
    drawdown = figure("m")
    leakage_factor = figure("m", "B = √(T c).")
    drawdown_by_logarithm = figure("m", "With ln(1.123 B/r), if r/B < 0.05.", required=False)


@calculations.add(
    SteadyLeakySchema,
    SteadyLeakyAnswer,
    {"rate": "5 L/s", "transmissivity": 34, "resistance": 750, "distance": 100},
)
def steady_leaky(request: Json) -> Json:
    """Steady drawdown in a leaky aquifer (De Glee 1930).

    s = Q/(2πT) K0(r/B).
    """
    transmissivity = request["transmissivity"]
    leakage_factor = math.sqrt(transmissivity * resistance_of(request))
    ratio = request["distance"] / leakage_factor
    scale = request["rate"] / (2 * math.pi * transmissivity)
    result = {"drawdown": scale * float(k0(ratio)), "leakage_factor": leakage_factor}
    if ratio < _LOGARITHM_BELOW:
        result["drawdown_by_logarithm"] = scale * math.log(1.123 / ratio)
    return result
