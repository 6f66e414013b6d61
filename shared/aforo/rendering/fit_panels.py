"""The panels that show a fit against time: log-log, semi-log and residuals."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from aforo.interpretation.classical import pumping
from aforo.interpretation.field_test import Mask
from aforo.rendering.charts import COLOURS, FAINT, dress, log_limits
from aforo.rendering.curves import Curve, FitCurves, WellCurves
from aforo.rendering.wording import Wording, plain
from aforo.types import Floats, Json

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MOST_TOGETHER = 4  # wells whose derivatives one panel can hold
MOST_COLOURED = len(COLOURS)
_MARKERS = "os^Dvp"
_MOST_MARKS = 4000  # of all wells in one panel
_MOST_CHANGES_SHOWN = 12
_DEPTH_DECADES = 4
_ROOM = 0.1  # of the time since the start


@dataclass(frozen=True, eq=False)
class Series:
    """One well, and how it is drawn."""

    curves: WellCurves
    name: str
    colour: str
    marker: str
    size: float

    def style(self, used: bool = True) -> Json:
        return {
            "color": self.colour,
            "marker": self.marker,
            "markersize": self.size,
            "markerfacecolor": self.colour if used else "white",
            "markeredgewidth": 0 if used else 0.6,
            "alpha": 0.8,
            "linestyle": "none",
        }


def series_of(curves: FitCurves, say: Wording) -> list[Series]:
    """Nearest well first. Many wells take their colours from a scale, in that order."""
    from matplotlib import colormaps
    from matplotlib.colors import to_hex

    wells = sorted(curves.wells, key=lambda one: one.distance or 0)
    scale = [to_hex(colour) for colour in colormaps["viridis"](np.linspace(0, 0.88, len(wells)))]
    found = []
    for number, one in enumerate(wells):
        distance = one.distance
        where = say.quantity(distance, "m", 3) if distance and len(curves.test.pumped) == 1 else ""
        where = say("plot.pumped") if curves.test.is_pumped(one.well) else where
        colour = (COLOURS if len(wells) <= MOST_COLOURED else scale)[number]
        size = 4 if len(wells) <= MOST_TOGETHER and one.used.size < 150 else 2.8
        name = plain(one.well.id, 18) + (f" ({where})" if where else "")
        found.append(Series(one, name, colour, _MARKERS[number % len(_MARKERS)], size))
    return found


class Panels:
    """Times count from the first pumping. A test that raises the level is drawn as a rise."""

    def __init__(self, curves: FitCurves, say: Wording) -> None:
        self.say, self.test = say, curves.test
        self.series = series_of(curves, say)
        self.start = float(curves.test.event_times()[0])
        self.end = max(float(one.readings.time[-1]) for one in curves.wells)
        self.length, self.time = say.unit("m"), say.test_time_unit(self.end - self.start)
        self.time_label = say.heading("plot.time", self.time)
        self.drawdown_label = say.heading("plot.drawdown", self.length)
        self._sign = -1 if sum(one.readings.drawdown.sum() for one in curves.wells) < 0 else 1
        self.log_label = say.heading(
            "plot.rise" if self._sign < 0 else "plot.drawdown", self.length
        )

    def since(self, time: Floats) -> Floats:
        return (time - self.start) * self.time.scale

    def marks(self, axes: "Axes", one: Series, x: Floats, y: Floats, used: Mask) -> None:
        """Filled where `used`. Of too many, an even selection."""
        most = max(_MOST_MARKS // len(self.series), 20)
        for is_used in (False, True):
            rows = np.flatnonzero((used == is_used) & np.isfinite(x) & np.isfinite(y))
            rows = rows[:: rows.size // most + 1]
            axes.plot(x[rows], y[rows], **one.style(is_used))

    def log_limits(self, series: Sequence[Series]) -> dict[str, tuple[float, float]]:
        readings = [one.curves.readings for one in series]
        scale = self._sign * self.length.scale
        values = [scale * one.drawdown for one in readings]
        # A derivative that falls to zero would otherwise stretch the axis without end.
        slopes = np.concatenate([scale * self._slopes(one) for one in readings])
        values.append(slopes[slopes > log_limits(values)[1] / 300])
        return {
            "xlim": log_limits([self.since(one.time) for one in readings]),
            "ylim": log_limits(values, _DEPTH_DECADES),
        }

    def draw_log_log(self, axes: "Axes", series: Sequence[Series], slope_colour: str = "") -> None:
        def positive(values: Floats) -> Floats:
            shown = self._sign * self.length.scale * values
            return np.where(shown > 0, shown, np.nan)

        axes.set(xscale="log", yscale="log", **self.log_limits(series))
        for one in series:
            readings, model = one.curves.readings, one.curves.model
            time, smooth = self.since(readings.time), self.since(model.time)
            self.marks(axes, one, time, positive(readings.drawdown), one.curves.used)
            axes.plot(smooth, positive(model.drawdown), color=one.colour, lw=1)
            if len(series) <= MOST_TOGETHER:
                style: Json = {"color": slope_colour or one.colour, "alpha": 0.8}
                axes.plot(
                    time, positive(self._slopes(readings)), "+", ms=one.size, mew=0.6, **style
                )
                axes.plot(smooth, positive(self._slopes(model)), "--", lw=0.8, **style)

    def _slopes(self, curve: Curve) -> Floats:
        """Just after a change of rate a whole transient falls on one spot of the axis."""
        has_room = pumping.age(self.test, curve.time) >= _ROOM * (curve.time - self.start)
        return np.where(has_room, curve.derivative, np.nan)

    def log_log(self, axes: "Axes") -> None:
        self.draw_log_log(axes, self.series)
        has_slopes = len(self.series) <= MOST_TOGETHER and not self.test.pumped[0].volumes
        title = self.say("plot.log_log_derivative" if has_slopes else "plot.log_log")
        dress(axes, self.say, title, self.time_label, self.log_label)

    def history(self, axes: "Axes", scale: str = "log") -> None:
        """Drawdown against time: the semi-log plot, unless the `scale` is `linear`."""
        self._time_axis(axes, scale)
        for one in self.series:
            readings = one.curves.readings
            drawdown = readings.drawdown * self.length.scale
            self.marks(axes, one, self.since(readings.time), drawdown, one.curves.used)
        axes.set_ylim(axes.get_ylim())  # a curve may leave the readings far behind
        for one in self.series:
            model = one.curves.model
            drawdown = model.drawdown * self.length.scale
            axes.plot(self.since(model.time), drawdown, color=one.colour, lw=1)
        title = self.say("plot.semi_log" if scale == "log" else "plot.history")
        dress(axes, self.say, title, self.time_label, self.drawdown_label)

    def residuals(self, axes: "Axes", *, only_used: bool = False) -> None:
        # After a change of rate, a logarithmic scale would crowd all later steps together.
        self._time_axis(axes, "linear" if self.changes().size else "log")
        for one in self.series:
            used, residuals = one.curves.used, one.curves.residuals * self.length.scale
            shown = np.where(used | (not only_used), residuals, np.nan)
            self.marks(axes, one, self.since(one.curves.readings.time), shown, used)
        self.finish_residuals(axes, self.time_label)

    def finish_residuals(self, axes: "Axes", x_label: str) -> None:
        reach = max(*np.abs(axes.get_ylim()), 1e-3)
        axes.set_ylim(-reach, reach)
        axes.axhline(0, color=FAINT, lw=0.8)
        label = self.say.heading("plot.residual", self.length)
        dress(axes, self.say, self.say("plot.residuals"), x_label, label)

    def changes(self) -> Floats:
        events = self.test.event_times()[1:]
        return events[events < self.end]

    def _time_axis(self, axes: "Axes", scale: str) -> None:
        limits = self.log_limits(self.series)["xlim"]
        end = 1.02 * (self.end - self.start) * self.time.scale
        axes.set(xscale=scale, xlim=limits if scale == "log" else (0, end))
        if (changes := self.changes()).size <= _MOST_CHANGES_SHOWN:
            for change in self.since(changes):
                axes.axvline(change, color=FAINT, lw=0.6, linestyle=":")
