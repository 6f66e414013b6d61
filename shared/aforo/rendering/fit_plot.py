"""A fit's plot: which panels it has, and how they share the sheet."""

import math
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from aforo.interpretation.classical import CLASSICAL_METHODS
from aforo.rendering import method_panels
from aforo.rendering.charts import (
    COLOURS,
    FAINT,
    INK,
    TEXT_SIZE,
    add_legend,
    dress,
    new_figure,
    to_svg,
)
from aforo.rendering.curves import FitCurves
from aforo.rendering.fit_panels import MOST_COLOURED, MOST_TOGETHER, Panels
from aforo.rendering.parameters import method_title, summary
from aforo.rendering.wording import Wording
from aforo.types import Json

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MOST_SMALL_PANELS = 24
_MOST_IN_LEGEND = 30
_SLOPES = COLOURS[1]  # of derivatives, where each well has a panel of its own
_KEYS: dict[str, Json] = {
    "model": {"color": FAINT, "linewidth": 1},
    "derivative": {"color": FAINT, "marker": "+", "linestyle": "none"},
    "model_derivative": {"color": FAINT, "linewidth": 0.8, "linestyle": "--"},
    "unused": {"color": FAINT, "marker": "o", "mfc": "white", "ms": 4, "linestyle": "none"},
    "line": method_panels.LINE,
    "aquifer_loss": method_panels.AQUIFER_LOSS,
    "steady": {"color": FAINT, "linewidth": 0.8, "linestyle": "-."},
    "inflection": {"color": INK, "marker": "x", "linewidth": 1.1},
}


def draw_fit(curves: FitCurves, result: Json, say: Wording) -> bytes:
    panels = Panels(curves, say)
    named, styles, keys = panels.series, _KEYS, ["model", "derivative", "model_derivative"]
    if result["method"] in CLASSICAL_METHODS:
        figure, keys = _classical(panels, result)
        most_named = _MOST_IN_LEGEND
    elif len(named) > MOST_TOGETHER:
        figure, most_named = _well_by_well(panels), MOST_COLOURED
        styles = _KEYS | {key: _KEYS[key] | {"color": _SLOPES} for key in keys[1:]}
    else:
        figure, most_named = _together(panels), MOST_TOGETHER
    if len(named) > most_named:  # the two ends of the scale of colours
        named = [named[0], named[-1]]
    if panels.test.pumped[0].volumes:  # after a sudden volume there is no derivative to read
        keys = [key for key in keys if "derivative" not in key]
    if not all(one.used.all() for one in curves.wells):
        keys.append("unused")
    wells = [(one.name, one.style()) for one in named]
    add_legend(figure, wells + [(say(f"legend.{key}"), styles[key]) for key in keys])
    title = method_title(result["method"], result["boundary"], say)
    figure.suptitle(f"{title}\n{summary(result, say)}", size=TEXT_SIZE + 1, linespacing=1.5)
    return to_svg(figure, title)


def _together(panels: Panels) -> "Figure":
    figure = new_figure(7.4)
    grid = figure.add_gridspec(2, 2, height_ratios=(1.3, 1))
    if panels.changes().size:  # later steps and recovery have room only on a linear scale
        panels.log_log(figure.add_subplot(grid[0, 0]))
        panels.history(figure.add_subplot(grid[0, 1]))
        panels.history(figure.add_subplot(grid[1, 0]), "linear")
    else:
        panels.log_log(figure.add_subplot(grid[0, :]))
        panels.history(figure.add_subplot(grid[1, 0]))
    panels.residuals(figure.add_subplot(grid[1, 1]))
    return figure


def _well_by_well(panels: Panels) -> "Figure":
    """All wells on semi-log, and then a small log-log panel for each, on common axes."""
    say, count = panels.say, len(panels.series)
    chosen = np.linspace(0, count - 1, min(count, _MOST_SMALL_PANELS)).round().astype(int)
    shown = [panels.series[number] for number in chosen]
    columns = 3 if count <= 9 else 4
    rows = math.ceil(len(shown) / columns)
    heights = 2.5, 0.6 + min(rows * 1.8, 5.7)
    figure = new_figure(sum(heights) + 0.8)
    grid = figure.add_gridspec(2, 1, height_ratios=heights)
    above, below = (figure.add_subfigure(grid[row]) for row in (0, 1))
    panels.history(above.add_subplot(1, 2, 1))
    panels.residuals(above.add_subplot(1, 2, 2))
    limits = panels.log_limits(shown)
    for number, one in enumerate(shown):
        axes = below.add_subplot(rows, columns, number + 1)
        panels.draw_log_log(axes, [replace(one, colour=INK, marker="o")], _SLOPES)
        axes.set(**limits)
        dress(axes, say)
        axes.minorticks_off()
        axes.locator_params(numticks=5)
        axes.set_title(one.name, size=TEXT_SIZE - 1, pad=2, parse_math=False)
        is_lowest = number + columns >= len(shown)
        axes.tick_params(
            labelsize=TEXT_SIZE - 2, labelleft=not number % columns, labelbottom=is_lowest
        )
    some = f" ({say('plot.some_wells', shown=len(shown), count=count)})" * (len(shown) < count)
    heading = say("plot.log_log_derivative") + some
    below.suptitle(heading, x=0.07, ha="left", size=TEXT_SIZE + 0.5, weight="bold")
    below.supxlabel(panels.time_label, size=TEXT_SIZE)
    below.supylabel(panels.log_label, size=TEXT_SIZE)
    return figure


def _classical(panels: Panels, result: Json) -> tuple["Figure", list[str]]:
    """The method's own panel above, and what it is checked against below."""
    has_series = any(one.curves.used.size > 1 for one in panels.series)
    figure = new_figure(7.0 if has_series else 5.6)
    grid = figure.add_gridspec(2, 2, height_ratios=(1.25 if has_series else 2.2, 1))
    if "steps" in result:
        method_panels.step_line(figure.add_subplot(grid[0, 0]), panels, result)
        method_panels.yield_curve(figure.add_subplot(grid[0, 1]), panels, result)
        panels.history(figure.add_subplot(grid[1, 0]), "linear")
        panels.residuals(figure.add_subplot(grid[1, 1]), only_used=True)
        return figure, ["line", "aquifer_loss"]
    main = figure.add_subplot(grid[0, :])
    if "profile" in result:
        method_panels.profile(main, panels, result)
        if has_series:
            panels.history(figure.add_subplot(grid[1, 0]))
        beside = figure.add_subplot(grid[1, 1] if has_series else grid[1, :])
        method_panels.profile_residuals(beside, panels, result)
        return figure, ["line"]
    if "inflections" in result:
        method_panels.inflections(main, panels, result)
    else:
        method_panels.own_line(main, panels, result)
    panels.log_log(figure.add_subplot(grid[1, 0]))
    panels.residuals(figure.add_subplot(grid[1, 1]), only_used=True)
    keys = ["inflection", "steady"] if "inflections" in result else ["line"]
    return figure, keys + ["derivative"] * (len(panels.series) <= MOST_TOGETHER)
