"""From a request's aquifer, wells and boundaries to a well field on the ground.

request --resolve_scenario--> inputs --Scenario.of--> a `WellField`, with its plane and calendar
"""

import math
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from aforo.analyses.kind import Registry, Resolved
from aforo.analyses.scenario_aquifer import build_aquifer, resolve_aquifer
from aforo.analyses.scenario_places import PlaceFinder
from aforo.analyses.scenario_site import Site, about
from aforo.analyses.scenario_time import Calendar
from aforo.errors import InputError, Notice
from aforo.geography import Ground
from aforo.hydraulics import jacob_correction, undo_jacob_correction
from aforo.schemas.scenarios import STEADY
from aforo.schemas.schedules import MAX_DAYS
from aforo.types import Floats, Json
from aforo.wellfield.band import Doubt
from aforo.wellfield.field import Place, WellField


def resolve_scenario(request: Json, registry: Registry) -> Resolved:
    """The request with its references looked up. Fields of a kind's own pass through unchanged."""
    aquifer = resolve_aquifer(request["aquifer"], registry)
    finder = PlaceFinder(request, registry)
    inputs = {name: value for name, value in request.items() if name != "id"} | {
        "aquifer": aquifer.inputs,
        "crs": finder.crs,
        "wells": finder.find("wells"),
        "points": finder.find("points"),
        "boundaries": request.get("boundaries", []),
    }
    return Resolved(inputs, aquifer.about | {"well_names": finder.titles})


@dataclass(frozen=True)
class Scenario:
    """Resolved inputs, ready to compute with. `times` are in days; infinity is the steady state."""

    inputs: Json
    field: WellField
    ground: Ground
    calendar: Calendar
    times: Floats
    points: tuple[Place, ...]
    notices: tuple[Notice, ...]

    @classmethod
    def of(cls, inputs: Json) -> "Scenario":
        """Raises `InputError` for all that can be seen to be wrong without doing the work."""
        calendar = Calendar.of(inputs)
        with about("times"):
            times = np.array([calendar.days(time) for time in inputs["times"]])
            if times.min() < 0:
                raise InputError(
                    f"{inputs['times'][times.argmin()]} is before `started_at`. Start earlier, or "
                    "ask for a later time."
                )
        with about("aquifer"):
            aquifer = build_aquifer(inputs["aquifer"], steady_only=bool(np.isinf(times).all()))
        site = Site(inputs, aquifer)
        sources = site.sources(calendar, times.max())
        field = WellField(aquifer, sources, site.layout)
        if math.isinf(times.max()):
            _check_steady_state(field)
        points = site.points(sources)
        return cls(inputs, field, site.ground, calendar, times, points, tuple(site.notices))

    @property
    def horizon(self) -> float:
        """How far [d] to look for peaks. Without storativity there is only the steady state."""
        known = "storativity" in self.inputs["aquifer"]
        return min(float(self.times.max()), MAX_DAYS) if known else 0.0

    @property
    def doubt(self) -> Doubt | None:
        """The uncertainty of the fit that gave the aquifer, if it has any."""
        covariance = self.inputs["aquifer"].get("fitted", {}).get("covariance")
        if covariance is None:
            return None
        matrix = np.array(covariance["matrix"])
        return Doubt(tuple(covariance["parameters"]), matrix, covariance["quantile"])

    def described(self) -> Json:
        """What a forecast's result and a map's both tell."""
        times = self.times.tolist()
        dates = {"dates": list(map(self.calendar.date, times))} if self.calendar.origin else {}
        shown = {"times": list(map(shown_time, times))} | dates
        return shown | {"jacob_correction": self.jacob_correction}

    def with_superposed_limit(self, place: Place) -> Place:
        if place.max_drawdown is None:
            return place
        return replace(place, max_drawdown=float(self.superposed(place.max_drawdown)))

    @property
    def jacob_correction(self) -> bool:
        return self.inputs["aquifer"].get("jacob_correction", False)

    def real(self, superposed: ArrayLike) -> Floats:
        """The drawdown [m] that a sum over wells stands for: more, where the aquifer thins."""
        if not self.jacob_correction:
            return np.asarray(superposed, float)
        return undo_jacob_correction(superposed, self.inputs["aquifer"]["thickness"])

    def superposed(self, real: ArrayLike) -> Floats:
        """The inverse of `real`."""
        if not self.jacob_correction:
            return np.asarray(real, float)
        thickness = self.inputs["aquifer"]["thickness"]
        return jacob_correction(np.minimum(real, thickness), thickness)


def shown_time(days: float) -> float | str:
    return STEADY if math.isinf(days) else days


def _check_steady_state(field: WellField) -> None:
    if not (field.aquifer.declaration.has_steady_state or field.layout.has_river):
        raise InputError(
            f"A `{field.aquifer.model}` aquifer has no steady state without a `constant_head` "
            "boundary: its drawdown grows for ever. Ask for a time, or add the boundary or "
            "leakage.",
            "times",
        )
