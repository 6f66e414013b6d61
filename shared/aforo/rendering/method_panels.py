"""The panels in which a classical method shows its own line."""

import math
from typing import TYPE_CHECKING

import numpy as np

from aforo.interpretation.classical import pumping
from aforo.interpretation.classical.axes import X_AXES, drawdown_per_y
from aforo.interpretation.classical.steady import cone_of
from aforo.rendering.charts import COLOURS, INK, dress, log_limits
from aforo.rendering.fit_panels import Panels, Series
from aforo.types import Floats, Json

if TYPE_CHECKING:
    from matplotlib.axes import Axes

LINE: Json = {"color": INK, "linewidth": 1.1}
AQUIFER_LOSS: Json = {"color": INK, "linewidth": 0.9, "linestyle": "--"}
_STEP: Json = {"color": COLOURS[0], "marker": "o", "markersize": 6, "linestyle": "none"}
_FROM_ORIGIN = ("ln(t/t')", "sum(V/t)")
_LARGEST_LOG = 100.0
_TANGENT = np.array([-1.5, 1.5])  # its ends, in ln t from the inflection


def own_line(axes: "Axes", panels: Panels, result: Json) -> None:
    """The readings on the axes of the result's `line`."""
    say, test, line = panels.say, panels.test, result["line"]
    y_unit = say.unit("d/m2" if line["y"] == "s/Q" else "m")
    loss = pumping.well_loss_of(result["parameters"])
    runs = {entry["well"]: entry["used"] for entry in result["wells"]}
    first = min(used[0][0] for used in runs.values())
    label, is_log, scale, offset = _x_axis(panels, line, first)

    def shown(x: Floats) -> Floats:
        return scale * (np.exp(np.clip(x, -_LARGEST_LOG, _LARGEST_LOG)) if is_log else x + offset)

    axes.set_xscale("log" if is_log else "linear")
    reach = []
    for one in (one for one in panels.series if one.curves.well.id in runs):
        well, readings = one.curves.well, one.curves.readings
        drawdown = pumping.with_well_loss(test, well, readings.time, readings.drawdown, -loss)
        x = X_AXES[line["x"]](test, well, readings.time)
        x[np.isnan(one.curves.modelled)] = np.nan
        y = drawdown / drawdown_per_y(test, line["y"], readings.time)
        if line["x"] == "sum(V/t)":  # the first readings lie so far out that they hide the rest
            x[np.abs(x) > 4 * np.abs(x[one.curves.used]).max(initial=0)] = np.nan
        panels.marks(axes, one, shown(x), y * y_unit.scale, one.curves.used)
        reach.append(x[np.isfinite(x)])
    ends = _line_ends(line, np.concatenate(reach))
    axes.plot(shown(ends[:1]), [0 if line["x"] in _FROM_ORIGIN else np.nan])
    axes.set_ylim(axes.get_ylim())
    axes.plot(shown(ends), (line["intercept"] + line["slope"] * ends) * y_unit.scale, **LINE)
    y_key = "plot.specific_drawdown" if line["y"] == "s/Q" else "plot.drawdown"
    y_key = "plot.residual_drawdown" if line["x"] == "ln(t/t')" else y_key
    dress(axes, say, say("plot.line"), label, say.heading(y_key, y_unit))


def _line_ends(line: Json, x: Floats) -> Floats:
    """Over the readings, and on to the origin where the method gives that a meaning."""
    every = np.append(x, 0) if line["x"] in _FROM_ORIGIN or not x.size else x
    return np.array([every.min(), every.max()])


def _x_axis(panels: Panels, line: Json, first: float) -> tuple[str, bool, float, float]:
    """Its label, whether it shows exp(x), and the scale and offset for the reader's units."""
    say, name = panels.say, line["x"]
    rate, area = say.unit("m3/d"), say.unit("min/m2")
    superposed = f", {say('plot.superposed')}" if line["y"] == "s/Q" else ""
    if name == "ln(t)":
        return f"t ({panels.time.label}){superposed}", True, panels.time.scale, 0
    if name == "ln(t/r2)":
        return f"t/r² ({area.label}){superposed}", True, 1440 * area.scale, 0
    if name == "ln(t/t')":
        return "t/t′", True, 1, 0
    if name == "sum(V/t)":
        return f"Σ V/t ({rate.label})", False, rate.scale, 0
    inner, unit, per_day = ("t/r²", area.label, area.scale) if "r2" in name else ("t", "min", 1)
    offset = float(pumping.total_rate(panels.test, first)) * math.log(1440 * per_day)
    return f"Σ ΔQ ln({inner})  (Q: {rate.label}; {inner}: {unit})", False, rate.scale, offset


def _profile_marks(axes: "Axes", panels: Panels, result: Json, values: Floats) -> Floats:
    """Marks each well's value at its distance, and gives distances [m] that span the axis."""
    by_id: dict[str, Series] = {one.curves.well.id: one for one in panels.series}
    used, scale = {entry["well"] for entry in result["wells"]}, panels.length.scale
    distance = np.array([point["distance"] for point in result["profile"]])
    limits = log_limits([distance / 1.5, distance * 1.5])
    axes.set(xscale="log", xlim=np.multiply(limits, scale))
    for point, value in zip(result["profile"], values, strict=True):
        style: Json = by_id[point["well"]].style(point["well"] in used) | {"markersize": 6}
        axes.plot(point["distance"] * scale, value * scale, **style)
    return np.geomspace(*limits, 100)


def profile(axes: "Axes", panels: Panels, result: Json) -> None:
    say, scale = panels.say, panels.length.scale
    drawdown = np.array([point["drawdown"] for point in result["profile"]])
    distance = _profile_marks(axes, panels, result, drawdown)
    axes.plot(distance * scale, cone_of(panels.test, result, distance) * scale, **LINE)
    time = say.duration(max(point["time"] for point in result["profile"]) - panels.start)
    x_label = say.heading("plot.distance", panels.length)
    dress(axes, say, say("plot.profile", time=time), x_label, panels.drawdown_label)


def profile_residuals(axes: "Axes", panels: Panels, result: Json) -> None:
    distance, drawdown = np.array([[p["distance"], p["drawdown"]] for p in result["profile"]]).T
    _profile_marks(axes, panels, result, drawdown - cone_of(panels.test, result, distance))
    panels.finish_residuals(axes, panels.say.heading("plot.distance", panels.length))


def inflections(axes: "Axes", panels: Panels, result: Json) -> None:
    """The semi-log plot, with each well's steady level, inflection and tangent."""
    panels.history(axes)
    scale, colours = panels.length.scale, {s.curves.well.id: s.colour for s in panels.series}
    levels = [one["steady_drawdown"] * scale for one in result["inflections"]]
    for one, level in zip(result["inflections"], levels, strict=True):
        time = one["time"] * panels.time.scale
        axes.axhline(level, color=colours[one["well"]], lw=0.8, linestyle="-.")
        axes.plot(time * np.exp(_TANGENT), level / 2 + one["slope"] * scale * _TANGENT, **LINE)
        axes.plot(time, level / 2, "x", color=INK, ms=7, mew=1.4)
    span = [*axes.get_ylim(), *np.multiply(levels, 1.06)]
    axes.set_ylim(min(span), max(span))
    say = panels.say
    dress(axes, say, say("plot.inflection"), panels.time_label, panels.drawdown_label)


def step_line(axes: "Axes", panels: Panels, result: Json) -> None:
    say, rate, specific = panels.say, panels.say.unit("m3/d"), panels.say.unit("d/m2")
    for rows, style in ((result["yield_curve"], LINE), (result["steps"], _STEP)):
        x, s = _columns(rows, "rate", "drawdown")
        axes.plot(x * rate.scale, s / x * specific.scale, **style)
    labels = say.heading("plot.rate", rate), say.heading("plot.specific_drawdown", specific)
    dress(axes, say, say("plot.line"), *labels)


def yield_curve(axes: "Axes", panels: Panels, result: Json) -> None:
    say, rate, scale = panels.say, panels.say.unit("m3/d"), panels.length.scale
    columns = _columns(result["yield_curve"], "rate", "drawdown", "low", "high")
    x, s, low, high = (np.append(0, column) for column in columns)
    aquifer_loss = result["parameters"]["aquifer_loss"]["value"] * x
    axes.fill_between(x * rate.scale, low * scale, high * scale, color=INK, alpha=0.12, lw=0)
    axes.plot(x * rate.scale, s * scale, **LINE)
    axes.plot(x * rate.scale, aquifer_loss * scale, **AQUIFER_LOSS)
    x, s = _columns(result["steps"], "rate", "drawdown")
    axes.plot(x * rate.scale, s * scale, **_STEP)
    title = say("plot.yield_curve", time=say.duration(result["step_duration"]))
    dress(axes, say, title, say.heading("plot.rate", rate), panels.drawdown_label)


def _columns(rows: list[Json], *names: str) -> Floats:
    return np.array([[row[name] for name in names] for row in rows], float).T
