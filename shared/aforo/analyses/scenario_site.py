"""Laying a scenario's wells, points and boundaries out on the ground."""

import cmath
import math
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager

import numpy as np

from aforo.analyses.scenario_time import Calendar
from aforo.errors import InputError, Notice
from aforo.geography import LOCAL, Ground, check_position
from aforo.hydraulics import Aquifer, Schedule, Screen, Well
from aforo.schemas.scenarios import MAX_DISTANCE
from aforo.types import Json
from aforo.wellfield.boundaries import ON_THE_LINE, Boundary, Layout
from aforo.wellfield.field import Place, Source

MAX_TOTAL_STEPS = 500_000
_UNSEEN_TURN = math.radians(0.05)


@contextmanager
def about(path: str, name: str | None = None) -> Iterator[None]:
    """Put a refusal under the request's field `path`, and say whose it is."""
    try:
        yield
    except InputError as error:
        message = f"{name}: {error.message}" if name else error.message
        raise InputError(message, f"{path}.{error.field}" if error.field else path) from None


def listing(names: list[str]) -> str:
    """A few names for a message.

    >>> listing(list("abcdefg"))
    'a, b, c, d, e and 2 more'
    """
    return ", ".join(names[:5]) + (f" and {len(names) - 5} more" if len(names) > 5 else "")


class Site:
    """Where everything lies. What an area took in and does not belong is left out, with a notice.

    The wells that the request names decide which side of a boundary is the aquifer.
    """

    def __init__(self, inputs: Json, aquifer: Aquifer) -> None:
        self._inputs, self._aquifer = inputs, aquifer
        self.notices: list[Notice] = []
        if not inputs["wells"]:
            raise InputError(
                "No stored well with a `schedule` lies there. Widen the area, or store the wells' "
                "schedules.",
                "wells",
            )
        for role in ("wells", "points"):
            for entry in inputs[role]:
                with _about_entry(role, entry):
                    check_position(entry["crs"], entry["x"], entry["y"])
        named = [well for well in inputs["wells"] if "nearby" not in well] or inputs["wells"]
        self.ground = Ground.around(named)
        self.layout = self._layout([self._position("wells", well) for well in named])

    def sources(self, calendar: Calendar, last_time: float) -> tuple[Source, ...]:
        sources, steps = [], 0.0
        for entry, position in self._inside("wells"):
            with _about_entry("wells", entry):
                sources.append(
                    Source(
                        entry["name"],
                        position,
                        self._well(entry, position),
                        _schedule(entry, calendar, last_time, MAX_TOTAL_STEPS - steps),
                        entry.get("max_drawdown") if "radius" in entry else None,
                    )
                )
            steps += len(sources[-1].schedule.starts)
        if not sources:
            raise InputError(
                "No well that lies there is screened in this aquifer. Check its `top` and "
                "`thickness`.",
                "wells",
            )
        limited = (well for well in self._inputs["wells"] if "max_drawdown" in well)
        if bare := [well["name"] for well in limited if "radius" not in well]:
            message = f"`max_drawdown` is not checked in wells with no `radius`: {listing(bare)}."
            self.notices.append(Notice("limit_unchecked", message))
        return tuple(sources)

    def points(self, sources: tuple[Source, ...]) -> tuple[Place, ...]:
        """A point within a well's radius is in that well, and at its centre for all the others."""
        centres = np.array([source.position for source in sources])
        radii = np.array([source.well.radius or 1e-6 for source in sources])
        stored = {well["name"]: well.get("well", "") for well in self._inputs["wells"]}
        points, on_axis = [], []
        for entry, position in self._inside("points"):
            name, limit = entry["name"], entry.get("max_drawdown")
            distances = np.abs(centres - position)
            around = np.flatnonzero(distances <= radii).tolist()
            if not around:
                points.append(Place(name, position, _screen(entry), None, limit))
                continue
            index = min(
                around, key=lambda i: (stored[sources[i].name] != entry.get("well"), distances[i])
            )
            source = sources[index]
            if all(sources[i].well.radius for i in around):
                points.append(Place(name, source.position, source.well.screen, index, limit))
            elif "nearby" in entry:
                on_axis.append(name)
            else:
                bare = next(sources[i].name for i in around if not sources[i].well.radius)
                raise InputError(
                    f"{name} lies on the axis of {bare}, which has no radius, so the drawdown "
                    "there is infinite. Give the well a `radius`, or move the point.",
                    f"points.{entry['entry']}",
                )
        if on_axis:
            message = f"Left out as points, as they pump and have no radius: {listing(on_axis)}."
            self.notices.append(Notice("left_out", message))
        return tuple(points)

    def _position(self, role: str, entry: Json) -> complex:
        position = complex(*self.ground.from_crs(entry["crs"], entry["x"], entry["y"]))
        if entry["crs"] != LOCAL and abs(position) > MAX_DISTANCE:
            raise InputError(
                f"{entry['name']} lies {abs(position) / 1000:.0f} km from the middle of the wells, "
                f"and the limit is {MAX_DISTANCE / 1000:.0f} km. Check that the coordinates are in "
                f"{entry['crs']}, with x east and y north. For plain metres give `crs`: 'local'.",
                f"{role}.{entry['entry']}.x",
            )
        return position

    def _layout(self, wells: list[complex]) -> Layout:
        crs, boundaries = self._inputs["crs"], []
        for index, given in enumerate(self._inputs["boundaries"]):
            with about(f"boundaries.{index}"):
                for x, y in given["line"]:
                    try:
                        check_position(crs, x, y)
                    except InputError as error:
                        raise InputError(error.message, "line") from None
                first, second = (complex(*self.ground.from_crs(crs, *xy)) for xy in given["line"])
                boundary = Boundary.through(given["kind"], first, second, complex(np.mean(wells)))
                depths = boundary.depth(wells)
                if depths.min() < -ON_THE_LINE:
                    raise InputError(
                        "There are wells on both sides of this boundary. Image wells hold for one "
                        "side only: make one analysis for each side."
                    )
            boundaries.append(boundary)
        layout = Layout.of(boundaries)
        if len(boundaries) == 2:
            turn = abs(cmath.phase(layout.boundaries[1].inward / boundaries[1].inward))
            if turn > _UNSEEN_TURN:
                message = (
                    f"The second boundary was turned by {math.degrees(turn):.2f}°, to be exactly "
                    "parallel or square to the first."
                )
                self.notices.append(Notice("boundary_turned", message))
        return layout

    def _inside(self, role: str) -> list[tuple[Json, complex]]:
        """The entries that lie in the aquifer, with their positions."""
        inside, beyond, elsewhere = [], [], []
        for entry in self._inputs[role]:
            position = self._position(role, entry)
            depth = float(self.layout.depth(position))
            if not self._is_open_to_aquifer(role, entry):
                elsewhere.append(entry["name"])
            elif depth >= -ON_THE_LINE:
                inside.append((entry, complex(self.layout.nearest_inside(position))))
            elif "nearby" in entry:
                beyond.append(entry["name"])
            else:
                raise InputError(
                    f"{entry['name']} lies {-depth:.4g} m beyond a boundary, where the wells' "
                    "aquifer has ended. Move it, or leave it out.",
                    f"{role}.{entry['entry']}",
                )
        reasons = {"lie beyond a boundary": beyond, "are screened outside the aquifer": elsewhere}
        for reason, names in reasons.items():
            if names:
                message = f"Left out of the {role}, as they {reason}: {listing(names)}."
                self.notices.append(Notice("left_out", message))
        return inside

    def _is_open_to_aquifer(self, role: str, entry: Json) -> bool:
        """An entry that the request names must be."""
        screen, top, thickness = _screen(entry), self._aquifer.top, self._aquifer.thickness
        if screen is None or thickness is None:
            return True
        if "nearby" not in entry:
            with _about_entry(role, entry):
                screen.span(top, thickness)
        return not screen.lies_outside(top, thickness)

    def _well(self, entry: Json, position: complex) -> Well:
        radius = entry.get("radius")
        if self.layout.depth(position) <= (radius or 1e-3):
            raise InputError("The well stands on a boundary. Move it to the aquifer's side.")
        for name in ("skin", "well_loss", "max_drawdown"):
            is_set = name in entry if name == "max_drawdown" else entry.get(name)
            if radius is None and is_set and "nearby" not in entry:
                raise InputError(
                    f"`{name}` is about the level in the well, which needs its `radius`. Add it.",
                    "radius",
                )
        screen = _screen(entry)
        if screen and screen.top == screen.bottom and self._aquifer.thickness:
            raise InputError(
                "A pumped well's screen needs a length. Correct its depths.", "screen_bottom"
            )
        losses = entry.get("skin", 0.0), entry.get("well_loss", 0.0)
        # A neighbour's casing matters for minutes, which is no cause to refuse the whole area.
        casing = None if radius is None and "nearby" in entry else entry.get("casing_radius")
        return Well(radius, casing, screen, *losses)


def _about_entry(role: str, entry: Json) -> AbstractContextManager[None]:
    return about(f"{role}.{entry['entry']}", entry["name"])


def _screen(entry: Json) -> Screen | None:
    return Screen(entry["screen_top"], entry["screen_bottom"]) if "screen_top" in entry else None


def _schedule(entry: Json, calendar: Calendar, last_time: float, steps_left: float) -> Schedule:
    if "schedule" not in entry:
        raise InputError(
            "The well has no `schedule`. Give one, here or in the registry.", "schedule"
        )
    try:
        if calendar.count_steps(entry["schedule"], last_time) > steps_left:
            raise InputError(
                f"The wells have more than {MAX_TOTAL_STEPS:,} steps in all. Use longer steps, "
                "fewer wells or a shorter time."
            )
        return calendar.schedule(entry["schedule"], last_time)
    except InputError as error:
        raise InputError(error.message, "schedule") from None
