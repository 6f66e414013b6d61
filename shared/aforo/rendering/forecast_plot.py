"""A scenario's plots: drawdown over time with its band and limits, and a plan of the site."""

import math
import textwrap
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from aforo.rendering.charts import (
    COLOURS,
    FAINT,
    INK,
    LIMIT,
    TEXT_SIZE,
    add_legend,
    dress,
    new_figure,
    to_svg,
)
from aforo.rendering.wording import Wording, plain
from aforo.types import Floats, Json
from aforo.wellfield.field import Place, WellField

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_BLUE = COLOURS[0]
_KEYS: dict[str, Json] = {
    "drawdown": {"color": _BLUE, "linewidth": 1.4},
    "asked": {"color": _BLUE, "marker": "o", "markersize": 4, "linestyle": "none"},
    "band": {"color": _BLUE, "alpha": 0.2, "linewidth": 7},
    "limit": {"color": LIMIT, "linewidth": 1.2, "linestyle": "--"},
    "steady": {"color": FAINT, "linewidth": 1, "linestyle": "-."},
    "well": {"color": INK, "marker": "o", "markersize": 5, "linestyle": "none"},
    "point": {"color": COLOURS[1], "marker": "^", "markersize": 5, "linestyle": "none"},
    "constant_head": {"color": _BLUE, "linewidth": 2},
    "no_flow": {"color": FAINT, "linewidth": 2},
}
_MOST_MARKS = 40
_MOST_NAMES = 30


@dataclass(frozen=True, eq=False)
class Hydrograph:
    """One place's drawdown [m], with the two ends of its `band` if the aquifer is a fit's.

    The band is NaN at times for which it was not found.
    """

    name: str
    is_well: bool
    drawdown: Floats
    band: Floats | None
    limit: float | None


@dataclass(frozen=True, eq=False)
class Outlook:
    """The places that matter most, of `count`. The last of `time` [d] is infinite if steady.

    `asked` marks the request's own times, and `origin` is the date of day 0. Where no rate
    changes after that, the curves are smooth in the logarithm of time: `is_one_step`.
    """

    time: Floats
    asked: Floats
    origin: str | None
    places: list[Hydrograph]
    count: int
    is_one_step: bool


def draw_outlook(outlook: Outlook, say: Wording) -> bytes:
    places, title = outlook.places, say("plot.forecast")
    keys = ["band"] * any(one.band is not None for one in places)
    keys += ["limit"] * any(one.limit is not None for one in places)
    if not places:
        figure = new_figure(1)
        figure.text(0.5, 0.5, say("plot.no_places"), ha="center", size=TEXT_SIZE + 1)
        return to_svg(figure, title)
    if np.isfinite(outlook.time).sum() < 2:
        figure = _bars(outlook, say)
    else:
        figure = _over_time(outlook, say)
        keys += ["asked"] * bool(outlook.asked.size <= _MOST_MARKS)
        keys += ["steady"] * bool(np.isinf(outlook.time[-1]))
    add_legend(figure, [(say(f"legend.{key}"), _KEYS[key]) for key in ("drawdown", *keys)])
    if len(places) < outlook.count:
        some = say("plot.some_places", shown=len(places), count=outlook.count)
        figure.suptitle(some, size=TEXT_SIZE + 1)
    return to_svg(figure, title)


def _title(place: Hydrograph, say: Wording) -> str:
    where = f" ({say('plot.in_well')})" if place.is_well else ""
    return textwrap.fill(plain(place.name, 60) + where, 40)


def _over_time(outlook: Outlook, say: Wording) -> "Figure":
    count, finite = len(outlook.places), np.isfinite(outlook.time)
    finite &= (outlook.time > 0) | (not outlook.is_one_step)
    columns = min(count, 2)
    rows = math.ceil(count / columns)
    figure = new_figure(0.5 + rows * (3.2 if rows == 1 else 2.0))
    length = say.unit("m")
    unit = say.time_unit(min(outlook.time[finite][-1], 365 if outlook.is_one_step else math.inf))
    time, asked = outlook.time[finite] * unit.scale, np.isin(outlook.time[finite], outlook.asked)
    since = outlook.origin and say("plot.time_since", date=outlook.origin[:10])
    x_label = f"{since or say('plot.elapsed')} ({unit.label})"
    for number, place in enumerate(outlook.places):
        axes = figure.add_subplot(rows, columns, number + 1)
        drawdown = place.drawdown * length.scale
        if place.band is not None:
            low, high = place.band[:, finite] * length.scale
            axes.fill_between(time, low, high, color=_BLUE, alpha=0.2, linewidth=0)
            if np.isnan(low).any():
                axes.vlines(time, low, high, color=_BLUE, alpha=0.3, linewidth=4)
        axes.plot(time, drawdown[finite], **_KEYS["drawdown"])
        if outlook.asked.size <= _MOST_MARKS:
            axes.plot(time[asked], drawdown[finite][asked], **_KEYS["asked"])
        if np.isinf(outlook.time[-1]):
            axes.plot(time[[0, -1]], [drawdown[-1]] * 2, **_KEYS["steady"])
        if place.limit is not None:
            axes.plot(time[[0, -1]], [place.limit * length.scale] * 2, **_KEYS["limit"])
        axes.set_xscale("log" if outlook.is_one_step else "linear")
        axes.plot(time[0], 0)  # the level at rest belongs on the axis
        axes.margins(x=0.015, y=0.07)
        axes.invert_yaxis()
        y_label = "" if number % columns else say.heading("plot.drawdown", length)
        dress(axes, say, _title(place, say), x_label * (number + columns >= count), y_label)
    return figure


def _bars(outlook: Outlook, say: Wording) -> "Figure":
    """For one moment, such as the steady state."""
    places, length = outlook.places, say.unit("m")
    figure = new_figure(1.4 + 0.36 * len(places))
    axes = figure.add_subplot()
    for row, place in enumerate(places):
        axes.barh(row, place.drawdown[-1] * length.scale, 0.25, color=_BLUE)
        if place.band is not None:
            low, high = place.band[:, -1] * length.scale
            axes.barh(row, high - low, 0.55, left=low, color=_BLUE, alpha=0.2)
        if place.limit is not None:
            axes.plot([place.limit * length.scale] * 2, [row - 0.4, row + 0.4], **_KEYS["limit"])
    when = say.duration("steady" if np.isinf(outlook.time[-1]) else outlook.time[-1])
    dress(axes, say, when.capitalize(), say.heading("plot.drawdown", length))
    axes.set_yticks(range(len(places)), [_title(one, say) for one in places], parse_math=False)
    axes.set_ylim(len(places) - 0.4, -0.6)
    axes.grid(False, axis="y")
    return figure


def draw_site(field: WellField, points: Sequence[Place], say: Wording) -> bytes:
    """Wells, points and boundaries, by their distance on the ground from the first well."""
    figure, length = new_figure(3.1), say.unit("m")
    axes, origin = figure.add_subplot(), field.centres[0]
    groups = {"well": field.wells, "point": points}
    every = np.array([place.position for place in (*field.wells, *points)]) - origin
    feet = [
        one.inward * ((one.point - origin) / one.inward).real for one in field.layout.boundaries
    ]
    spread = np.append(every, feet) * length.scale
    for key, places in groups.items():
        at = (np.array([place.position for place in places], complex) - origin) * length.scale
        small: Json = {"markersize": 2.5} if every.size > _MOST_NAMES else {}
        axes.plot(at.real, at.imag, **_KEYS[key] | small)
        for place, spot in zip(places, at, strict=True) if not small else ():
            _name(axes, place.name, spot, above=key == "well")
    half = max(np.ptp(spread.real) / 2.4, np.ptp(spread.imag), 20.0) * 0.65
    x, y = ((part.min() + part.max()) / 2 for part in (spread.real, spread.imag))
    for boundary, foot in zip(field.layout.boundaries, feet, strict=True):
        ends = foot * length.scale + 20j * half * boundary.inward * np.array([-1, 1])
        axes.plot(ends.real, ends.imag, **_KEYS[boundary.kind])
    axes.set(xlim=(x - 2.4 * half, x + 2.4 * half), ylim=(y - half, y + half), aspect="equal")
    dress(axes, say, "", say.heading("plot.east", length), say.heading("plot.north", length))
    keys = [key for key, places in groups.items() if places]
    keys += sorted({one.kind for one in field.layout.boundaries})
    add_legend(figure, [(say(f"legend.{key}"), _KEYS[key]) for key in keys])
    return to_svg(figure, say("report.site"))


def _name(axes: "Axes", name: str, spot: complex, above: bool) -> None:
    axes.annotate(
        plain(name),
        (spot.real, spot.imag),
        (5, 3 if above else -9),
        textcoords="offset points",
        size=TEXT_SIZE - 1,
        parse_math=False,
    )
