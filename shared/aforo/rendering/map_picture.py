"""A map as a picture: shaded drawdown, labelled contours, wells, a scale and a north arrow."""

import io
import math
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from aforo.geography import LOCAL, Box
from aforo.rendering.geojson import Line
from aforo.rendering.geotiff import Bands
from aforo.types import Floats, Json
from aforo.units import factor
from aforo.wellfield.boundaries import Positions
from aforo.wellfield.field import WellField
from aforo.wellfield.grid.clipping import clip, mapped_aquifer
from aforo.wellfield.grid.frame import Frame

if TYPE_CHECKING:
    from matplotlib.axes import Axes

PICTURE_OPTIONS = {"language": ("en", "es"), "units": ("metric", "us")}

_WORDS = {
    "en": {
        "drawdown": "Drawdown",
        "after": "Drawdown after {}",
        "on": "Drawdown on {}",
        "steady": "Drawdown in the steady state",
        "local": "Local coordinates (m)",
        "well": "Well",
        "constant_head": "River or lake",
        "no_flow": "Barrier",
        "head": "Head",
        "flow": "Flow line",
    },
    "es": {
        "drawdown": "Descenso",
        "after": "Descenso tras {}",
        "on": "Descenso al {}",
        "steady": "Descenso en régimen permanente",
        "local": "Coordenadas locales (m)",
        "well": "Pozo",
        "constant_head": "Río o lago",
        "no_flow": "Barrera",
        "head": "Nivel piezométrico",
        "flow": "Línea de flujo",
    },
}
_LENGTH_UNITS = {"metric": ("m", "km"), "us": ("ft", "mi")}
_STYLES: dict[str, Json] = {
    "drawdown": {"color": "#5a2d0c", "linewidth": 0.7},
    "head": {"color": "#1f5f8b", "linewidth": 0.7, "linestyle": "--"},
    "flow": {"color": "#11806a", "linewidth": 0.6},
    "constant_head": {"color": "#1f78d1", "linewidth": 2.5},
    "no_flow": {"color": "#333333", "linewidth": 2.5},
}
_MOST_PANELS = 4
_MOST_NAMES = 30
_LABEL_ROOM = 0.065  # of the map's longer side, between labels
_PAPER = {"facecolor": "white", "edgecolor": "none", "alpha": 0.75, "pad": 0.8}


@dataclass(frozen=True)
class Panel:
    time: float
    date: str | None
    drawdown: Bands
    lines: list[Line]


@dataclass(frozen=True)
class Picture:
    crs: str
    box: Box
    frame: Frame
    field: WellField
    levels: list[float]
    panels: list[Panel]

    def in_crs(self, positions: Positions) -> Floats:
        """The rows x and y."""
        u, v = self.frame.places(np.array([positions.real, positions.imag]))
        west, south, east, north = self.box
        return np.array([west + (east - west) * (u + 1) / 2, north - (north - south) * (v + 1) / 2])


def shown_bands(count: int) -> list[int]:
    """The bands that get a panel: the first, the last, and some evenly between.

    >>> shown_bands(2), shown_bands(10)
    ([0, 1], [0, 3, 6, 9])
    """
    return np.linspace(0, count - 1, min(count, _MOST_PANELS)).round().astype(int).tolist()


def draw_map(picture: Picture, language: str, units: str) -> bytes:
    """A PNG. Its axes are in the map's CRS, and its shapes are true to the ground."""
    from matplotlib.figure import Figure

    words, (unit, _) = _WORDS[language], _LENGTH_UNITS[units]
    columns = min(len(picture.panels), 2)
    rows = math.ceil(len(picture.panels) / columns)
    width, height = picture.frame.size
    inches = (6 if columns == 1 else 4.8) / max(width, height)  # for a metre
    across, down = max(inches * width, 5.5 / columns) + 0.6, max(inches * height, 2.5) + 0.9
    figure = Figure(figsize=(across * columns + 1.2, down * rows + 0.4), layout="compressed")
    every = [figure.add_subplot(rows, columns, n + 1) for n in range(len(picture.panels))]
    for axes, panel in zip(every, picture.panels, strict=True):
        sheet = _Drawing(axes, picture, language, units)
        shading = sheet.shade(panel)
        sheet.add_site()
        sheet.add_lines(panel.lines)
        sheet.add_scale_and_north()
        axes.set_title(_title(panel, language), fontsize=11)
    bar = figure.colorbar(shading, ax=every, shrink=0.85, label=f"{words['drawdown']} ({unit})")
    ticks = picture.levels[:: math.ceil(len(picture.levels) / 15)]
    bar.set_ticks(ticks, labels=[_length(level, language, units) for level in ticks], fontsize=8)
    handles, names = every[0].get_legend_handles_labels()
    legend = dict(zip(names, handles, strict=True))
    figure.legend(
        legend.values(), legend, loc="outside lower center", ncols=5, fontsize=8, frameon=False
    )
    png = io.BytesIO()
    figure.savefig(png, format="png", dpi=130, metadata={"Software": None})
    return png.getvalue()


def _number(value: float, digits: int, language: str) -> str:
    text = np.format_float_positional(value, digits, fractional=False, trim="-")
    return text.replace(".", ",") if language == "es" else text


def _length(metres: float, language: str, units: str) -> str:
    if units == "metric":
        return _number(metres, 7, language)
    return _number(metres / _metres("ft"), 3 if abs(metres) < 3 else 5, language)


def _metres(unit: str) -> float:
    return factor(unit, "m") or math.nan


def _title(panel: Panel, language: str) -> str:
    words = _WORDS[language]
    if math.isinf(panel.time):
        return words["steady"]
    if panel.date:
        return words["on"].format(panel.date[:16].replace("T", " ").removesuffix(" 00:00"))
    unit, per_day = next(
        (pair for pair in (("d", 1), ("h", 24)) if panel.time * pair[1] >= 1), ("min", 1440)
    )
    return words["after"].format(f"{_number(panel.time * per_day, 5, language)} {unit}")


class _Drawing:
    """One panel."""

    def __init__(self, axes: "Axes", picture: Picture, language: str, units: str) -> None:
        self._axes, self._picture, self._language, self._units = axes, picture, language, units
        self._words = _WORDS[language]
        self._size = max(picture.frame.size)
        self._labelled: list[complex] = []  # where text stands already

    def shade(self, panel: Panel) -> Any:
        from matplotlib import colormaps
        from matplotlib.colors import from_levels_and_colors

        axes, picture, levels = self._axes, self._picture, self._picture.levels
        west, south, east, north = picture.box
        rises = sum(level < 0 for level in levels)
        colours = [
            *colormaps["Blues"](np.linspace(0.15, 0.6, rises))[::-1],
            "white",
            *colormaps["YlOrBr"](np.linspace(0.1, 0.65, len(levels) - rises)),
        ]
        if len(levels) == 1:  # a scale of colours needs two edges
            levels, colours = [levels[0], levels[0] + abs(levels[0])], [*colours, colours[-1]]
        scale, norm = from_levels_and_colors(levels, colours, extend="both")
        width, height = picture.frame.size
        shading = axes.imshow(
            panel.drawdown,
            cmap=scale,
            norm=norm,
            extent=(west, east, south, north),
            aspect=height / (north - south) / (width / (east - west)),
            interpolation="bilinear",
            interpolation_stage="data",
        )
        axes.set(facecolor="#dddddd", xlim=(west, east), ylim=(south, north))
        axes.set_xlabel(self._words["local"] if picture.crs == LOCAL else picture.crs, fontsize=8)
        axes.ticklabel_format(style="plain", useOffset=False)
        axes.locator_params(nbins=6)
        axes.tick_params(labelsize=7)
        return shading

    def add_site(self) -> None:
        picture, field = self._picture, self._picture.field
        area = mapped_aquifer(picture.frame, field.layout).buffer(1e-4 * self._size)
        reach = np.abs(picture.frame.outline() - field.centres[0]).max()
        for boundary in field.layout.boundaries:
            line = boundary.point + 2j * reach * boundary.inward * np.linspace(-1, 1, 50)
            for part in clip([line], area):
                style = _STYLES[boundary.kind]
                self._axes.plot(*picture.in_crs(part), label=self._words[boundary.kind], **style)
        x, y = picture.in_crs(field.centres)
        few = len(x) <= _MOST_NAMES
        marker: Json = {
            "color": "black",
            "markeredgecolor": "white",
            "markersize": 6 if few else 3.5,
        }
        self._axes.plot(x, y, "o", label=self._words["well"], zorder=4, mew=0.6, **marker)
        for source, *at in zip(field.sources, x, y, strict=True) if few else ():
            if self._room(np.array([source.position]))[0] > _LABEL_ROOM / 3:
                self._labelled += [source.position, source.position + 0.04 * self._size]
                self._axes.annotate(
                    _plain(source.name),
                    (at[0], at[1]),
                    (5, 4),
                    textcoords="offset points",
                    fontsize=8,
                    fontweight="bold",
                    bbox=_PAPER,
                    parse_math=False,
                    zorder=5,
                )

    def add_lines(self, lines: list[Line]) -> None:
        from matplotlib.collections import LineCollection

        unit = _LENGTH_UNITS[self._units][0]
        for kind, key in (("drawdown", "drawdown"), ("head", "head"), ("flow", "well")):
            chosen = [(line, told[key]) for line, told in lines if key in told]
            if not chosen:
                continue
            points = self._picture.in_crs(np.concatenate([line for line, _ in chosen])).T
            paths = np.split(points, np.cumsum([len(line) for line, _ in chosen])[:-1])
            name = self._words[kind] + ("" if kind == "flow" else f" ({unit})")
            drawn = LineCollection(paths, label=name, **_STYLES[kind])
            self._axes.add_collection(drawn, autolim=False)
            if kind != "flow":
                for (line, level), path in zip(chosen, paths, strict=True):
                    self._label(line, path, level, _STYLES[kind]["color"])

    def _room(self, positions: Positions) -> Floats:
        """The distance from each position to the nearest text, as a share of the map."""
        distances = np.abs(positions[:, None] - np.array(self._labelled))
        return distances.min(axis=1, initial=self._size) / self._size

    def _label(self, line: Positions, path: Floats, level: float, colour: str) -> None:
        """Write the level on a line that is long enough, where there is most room."""
        if np.abs(np.diff(line)).sum() < 2 * _LABEL_ROOM * self._size:
            return
        west, south, east, north = self._picture.box
        share = (path - (west, south)) / (east - west, north - south)
        clear_of_edges = ((share > (0.04, 0.1)) & (share < (0.9, 0.96))).all(axis=1)
        room = np.minimum(self._room(line), 2 * _LABEL_ROOM) * clear_of_edges
        best = int(np.argmax(room + 1e-6 * share[:, 1]))
        if room[best] > _LABEL_ROOM / 2:
            self._labelled.append(line[best])
            text = _length(level, self._language, self._units)
            style: Json = {
                "color": colour,
                "fontsize": 7,
                "ha": "center",
                "va": "center",
                "bbox": _PAPER,
            }
            self._axes.annotate(text, (path[best, 0], path[best, 1]), **style)

    def add_scale_and_north(self) -> None:
        axes, frame = self._axes, self._picture.frame
        small, large = _LENGTH_UNITS[self._units]
        wanted = frame.size[0] / 4
        unit = large if wanted >= _metres(large) else small
        power = 10.0 ** math.floor(math.log10(wanted / _metres(unit)))
        length = max(d * power for d in (1, 2, 5) if d == 1 or d * power * _metres(unit) <= wanted)
        # The scale of a large map varies, so the bar is measured where it lies.
        start, further = frame.positions(np.array([-0.9, -0.5]), np.full(2, 0.92))
        end = 0.05 + 0.2 * length * _metres(unit) / abs(further - start)
        axes.plot([0.05, end], [0.04, 0.04], "k|-", lw=2, mew=1.5, transform=axes.transAxes)
        text: Json = {"textcoords": "offset points", "ha": "center", "fontsize": 8, "bbox": _PAPER}
        label = f"{_number(length, 3, self._language)} {unit}"
        axes.annotate(label, ((0.05 + end) / 2, 0.04), (0, 5), xycoords="axes fraction", **text)
        # North is the plane's: true north amid the wells, which need not be the grid's.
        middle = frame.positions(np.zeros(1), np.zeros(1))
        u, v = frame.places(np.array([middle.real, middle.imag + 0.01 * self._size]))[:, 0]
        towards = complex(u * frame.size[0], -v * frame.size[1])
        tail = -30 * towards / abs(towards)
        text |= {"fontsize": 10, "va": "center"}
        arrow = {"arrowstyle": "-|>", "color": "black", "linewidth": 1.5}
        axes.annotate(
            "N",
            (0.95, 0.96),
            (tail.real, tail.imag),
            xycoords="axes fraction",
            arrowprops=arrow,
            **text,
        )


def _plain(name: str) -> str:
    """A well's name, short and on one line."""
    text = "".join(letter if letter.isprintable() else " " for letter in name)
    return text if len(text) <= 24 else text[:23] + "…"
