"""A map as a picture: shaded drawdown, labelled contours, wells, a scale and a north arrow."""

import io
import math
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from aforo.geography import LOCAL, Box
from aforo.rendering.geojson import Line
from aforo.rendering.geotiff import Bands
from aforo.rendering.wording import Wording, plain
from aforo.types import Floats, Json
from aforo.wellfield.boundaries import Positions
from aforo.wellfield.field import WellField
from aforo.wellfield.grid.clipping import clip, mapped_aquifer
from aforo.wellfield.grid.frame import Frame

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_STYLES: dict[str, Json] = {
    "drawdown": {"color": "#5a2d0c", "linewidth": 0.7},
    "head": {"color": "#1f5f8b", "linewidth": 0.7, "linestyle": "--"},
    "flow": {"color": "#11806a", "linewidth": 0.6},
    "constant_head": {"color": "#1f78d1", "linewidth": 2.5},
    "no_flow": {"color": "#333333", "linewidth": 2.5},
}
_MOST_PANELS = 4
_MOST_NAMES = 30
_THINNEST, _STRETCHED_TO = 8, 3  # a map longer than so many widths is stretched to about so many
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

    @property
    def stretch(self) -> tuple[int, int]:
        """How many times its width and its height are drawn too long, so that a valley shows."""
        width, height = self.frame.size
        across, down = (
            round(ratio / _STRETCHED_TO) if ratio > _THINNEST else 1
            for ratio in (height / width, width / height)
        )
        return across, down

    @property
    def size(self) -> tuple[float, float]:
        """Width and height as drawn, in metres of the longer side."""
        (width, height), (across, down) = self.frame.size, self.stretch
        return width * across, height * down

    def shares(self, points: Floats) -> Floats:
        """Of the width and the height, from the lower left. The last axis is x and y in the CRS."""
        west, south, east, north = self.box
        return (points - (west, south)) / (east - west, north - south)

    def on_paper(self, points: Floats) -> Positions:
        """The same, as right + i up, in lengths of the longer side."""
        return self.shares(points) * self.size @ np.array([1, 1j]) / max(self.size)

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


def draw_map(picture: Picture, wording: Wording) -> bytes:
    """A PNG. Its axes are in the map's CRS, and its shapes true to the ground unless stretched."""
    from matplotlib.figure import Figure

    columns = min(len(picture.panels), 2)
    rows = math.ceil(len(picture.panels) / columns)
    width, height = picture.size
    inches = (6 if columns == 1 else 4.8) / max(width, height)  # for a metre
    across, down = max(inches * width, 5.5 / columns) + 0.6, max(inches * height, 2.5) + 0.9
    figure = Figure(figsize=(across * columns + 1.2, down * rows + 0.4), layout="compressed")
    every = [figure.add_subplot(rows, columns, n + 1) for n in range(len(picture.panels))]
    for axes, panel in zip(every, picture.panels, strict=True):
        sheet = _Drawing(axes, picture, wording)
        shading = sheet.shade(panel)
        sheet.add_site()
        sheet.add_lines(panel.lines)
        sheet.add_scale_and_north()
        axes.set_title(_title(panel, wording), fontsize=11)
    heading = wording.heading("map_picture.drawdown", wording.unit("m"))
    bar = figure.colorbar(shading, ax=every, shrink=0.85, label=heading)
    ticks = picture.levels[:: math.ceil(len(picture.levels) / 15)]
    bar.set_ticks(ticks, labels=[_level(level, wording) for level in ticks], fontsize=8)
    handles, names = every[0].get_legend_handles_labels()
    legend = dict(zip(names, handles, strict=True))
    figure.legend(
        legend.values(), legend, loc="outside lower center", ncols=5, fontsize=8, frameon=False
    )
    png = io.BytesIO()
    figure.savefig(png, format="png", dpi=130, metadata={"Software": None})
    return png.getvalue()


def _level(metres: float, wording: Wording) -> str:
    """In metres as it was given. In feet it is no round number, so it is cut short."""
    digits = 7 if wording.units == "metric" else 3 if abs(metres) < 10 else 5
    return wording.number(metres * wording.unit("m").scale, digits)


def _title(panel: Panel, wording: Wording) -> str:
    if math.isinf(panel.time):
        return wording("map_picture.steady")
    if panel.date:
        date = panel.date[:16].replace("T", " ").removesuffix(" 00:00")
        return wording("map_picture.on", when=date)
    unit = wording.named_unit("d", "d") if panel.time >= 1 else wording.time_unit(panel.time)
    when = f"{wording.number(panel.time * unit.scale, 5)} {unit.label}"
    return wording("map_picture.after", when=when)


class _Drawing:
    """One panel."""

    def __init__(self, axes: "Axes", picture: Picture, wording: Wording) -> None:
        self._axes, self._picture, self._wording = axes, picture, wording
        self._size = max(picture.frame.size)
        self._labelled: list[complex] = []  # where on the paper text stands already

    def _word(self, name: str) -> str:
        return self._wording(f"map_picture.{name}")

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
        width, height = picture.size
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
        notes = [self._word("local") if picture.crs == LOCAL else picture.crs]
        notes += [f"{way} ×{n}" for way, n in zip("↔↕", picture.stretch, strict=True) if n > 1]
        axes.set_xlabel("   ".join(notes), fontsize=8)
        axes.ticklabel_format(style="plain", useOffset=False)
        axes.locator_params(nbins=6)
        axes.locator_params("x", nbins=6 if 2 * width > height else 3)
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
                self._axes.plot(*picture.in_crs(part), label=self._word(boundary.kind), **style)
        x, y = picture.in_crs(field.centres)
        few = len(x) <= _MOST_NAMES
        marker: Json = {
            "color": "black",
            "markeredgecolor": "white",
            "markersize": 6 if few else 3.5,
        }
        self._axes.plot(x, y, "o", label=self._word("well"), zorder=4, mew=0.6, **marker)
        for source, *at in zip(field.sources, x, y, strict=True) if few else ():
            spot = picture.on_paper(np.array([at]))
            if self._room(spot)[0] > _LABEL_ROOM / 3:
                self._labelled += [spot[0], spot[0] + 0.04]
                self._axes.annotate(
                    plain(source.name),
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

        unit = self._wording.unit("m").label
        for kind, key in (("drawdown", "drawdown"), ("head", "head"), ("flow", "well")):
            chosen = [(line, told[key]) for line, told in lines if key in told]
            if not chosen:
                continue
            points = self._picture.in_crs(np.concatenate([line for line, _ in chosen])).T
            paths = np.split(points, np.cumsum([len(line) for line, _ in chosen])[:-1])
            name = self._word(kind) + ("" if kind == "flow" else f" ({unit})")
            drawn = LineCollection(paths, label=name, **_STYLES[kind])
            self._axes.add_collection(drawn, autolim=False)
            if kind != "flow":
                for (_, level), path in zip(chosen, paths, strict=True):
                    self._label(path, level, _STYLES[kind]["color"])

    def _room(self, positions: Positions) -> Floats:
        """The distance from each position on the paper to the nearest text."""
        distances = np.abs(positions[:, None] - np.array(self._labelled))
        return distances.min(axis=1, initial=1)

    def _label(self, path: Floats, level: float, colour: str) -> None:
        """Write the level on a line that is long enough, where there is most room."""
        line, share = self._picture.on_paper(path), self._picture.shares(path)
        if np.abs(np.diff(line)).sum() < 2 * _LABEL_ROOM:
            return
        clear_of_edges = ((share > (0.04, 0.1)) & (share < (0.9, 0.96))).all(axis=1)
        room = np.minimum(self._room(line), 2 * _LABEL_ROOM) * clear_of_edges
        best = int(np.argmax(room + 1e-6 * share[:, 1]))
        if room[best] > _LABEL_ROOM / 2:
            self._labelled.append(line[best])
            text = _level(level, self._wording)
            style: Json = {
                "color": colour,
                "fontsize": 7,
                "ha": "center",
                "va": "center",
                "bbox": _PAPER,
            }
            self._axes.annotate(text, (path[best, 0], path[best, 1]), **style)

    def add_scale_and_north(self) -> None:
        axes, frame, wording = self._axes, self._picture.frame, self._wording
        wanted = frame.size[0] / 4
        unit = wording.named_unit("m", wording.unit("km").label)
        if wanted * unit.scale < 1:
            unit = wording.unit("m")
        power = 10.0 ** math.floor(math.log10(wanted * unit.scale))
        length = max(d * power for d in (1, 2, 5) if d == 1 or d * power <= wanted * unit.scale)
        # The scale of a large map varies, so the bar is measured where it lies.
        start, further = frame.positions(np.array([-0.9, -0.5]), np.full(2, 0.92))
        end = 0.05 + 0.2 * length / unit.scale / abs(further - start)
        axes.plot([0.05, end], [0.04, 0.04], "k|-", lw=2, mew=1.5, transform=axes.transAxes)
        text: Json = {"textcoords": "offset points", "ha": "center", "fontsize": 8, "bbox": _PAPER}
        label = f"{wording.number(length)} {unit.label}"
        axes.annotate(label, ((0.05 + end) / 2, 0.04), (0, 5), xycoords="axes fraction", **text)
        # North is the plane's: true north amid the wells, which need not be the grid's.
        middle = frame.positions(np.zeros(1), np.zeros(1))
        u, v = frame.places(np.array([middle.real, middle.imag + 0.01 * self._size]))[:, 0]
        towards = complex(u * self._picture.size[0], -v * self._picture.size[1])
        tail = -30 * towards / abs(towards)
        tip = (0.95, 0.96) if tail.imag < 0 else (0.92, 0.86)  # some grids have south at the top
        text |= {"fontsize": 10, "va": "center"}
        arrow = {"arrowstyle": "-|>", "color": "black", "linewidth": 1.5}
        axes.annotate(
            "N",
            tip,
            (tail.real, tail.imag),
            xycoords="axes fraction",
            arrowprops=arrow,
            **text,
        )
