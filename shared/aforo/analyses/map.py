"""The map: drawdown over an area, as a raster, contours and a picture."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np

from aforo.analyses.drawings import MAP_DRAWINGS
from aforo.analyses.kind import Drawing, Kind, LoadReadings, Outcome, Version
from aforo.analyses.map_flow_net import FlowNet
from aforo.analyses.map_sheet import (
    MAX_CELLS,
    MAX_TOTAL_CELLS,
    Sheet,
    box_around,
    default_levels,
    fit_frame,
    given_box,
    most_cells,
    smallest_default_level,
)
from aforo.analyses.scenario import Scenario, resolve_scenario, shown_time
from aforo.analyses.scenario_warnings import scenario_warnings
from aforo.errors import InputError, Notice
from aforo.geography import Box
from aforo.rendering.geojson import Line, line_features, read_lines, write_geojson
from aforo.rendering.geotiff import Bands, read_band, write_geotiff
from aforo.rendering.map_picture import PICTURE_OPTIONS, Panel, Picture, draw_map, shown_bands
from aforo.schemas.maps import MapResultSchema, MapSchema
from aforo.schemas.scenarios import MAX_DISTANCE
from aforo.types import Floats, Json, Progress, no_progress
from aforo.wellfield.boundaries import Positions
from aforo.wellfield.grid.clipping import clip, mapped_aquifer
from aforo.wellfield.grid.contours import contour_lines
from aforo.wellfield.grid.extent import cone_corners
from aforo.wellfield.grid.mesh import Surface
from aforo.wellfield.grid.scattered import ScatteredSum
from aforo.wellfield.grid.snapshot import Snapshot
from aforo.wellfield.grid.summation import Axis, lattice_sum
from aforo.wellfield.stages import stage

MAX_SOURCES = 50_000  # wells and their images, times the number of times
MAX_FLOW_NET_PAIRS = 500_000  # that, times the number of wells
_CELLS_AT_ONCE = 250_000
_PICTURE_SIDE = 1000  # cells


def _check(inputs: Json, load_readings: LoadReadings) -> None:
    scenario, grid = Scenario.of(inputs), inputs.get("grid", {})
    if "bbox" in grid:
        given_box(scenario, grid["bbox"])
    side = grid.get("width", grid.get("height", 0))
    cells = side * grid.get("height", side)
    if cells > most_cells(scenario):
        raise InputError(
            f"The grid has {cells:,} cells at each of {len(scenario.times)} times. The limits are "
            f"{MAX_CELLS:,} at one time and {MAX_TOTAL_CELLS:,} in all. Use a smaller `width` and "
            "`height`, or fewer times.",
            "grid",
        )
    sources = scenario.field.count_images(scenario.times.max()) * len(scenario.times)
    most = MAX_SOURCES
    if FlowNet.of(scenario):
        most = min(most, MAX_FLOW_NET_PAIRS // len(scenario.field.sources))
    if sources > most:
        raise InputError(
            f"The wells and their images, counted at each time, are {sources:,}, and the limit for "
            f"this map is {most:,}. Use fewer times or wells.",
            "times" if len(scenario.times) > 1 else "wells",
        )


@dataclass(frozen=True)
class _Moment:
    """The field at one of a map's times."""

    scenario: Scenario
    time: float
    snapshot: Snapshot

    def drawdown(self, positions: Positions, progress: Progress = no_progress) -> Floats:
        """Beyond a boundary it is that on the line."""
        inside = self.scenario.field.layout.nearest_inside(positions)
        return self.scenario.real(self.snapshot.at(inside, progress))

    def in_wells(self) -> Floats:
        """Drawdown [m] inside each well, with its losses."""
        field, time = self.scenario.field, np.array(self.time)
        losses = [source.losses(field.aquifer, time) for source in field.sources]
        return self.scenario.real(self.snapshot.at(field.centres) + losses)

    def fill(self, band: Bands, sheet: Sheet, progress: Progress) -> None:
        field = self.scenario.field
        columns, rows = Axis.centres(sheet.width), Axis.centres(sheet.height)
        total = lattice_sum(self.snapshot, sheet.frame, columns, rows, progress)
        if all(min(source.schedule.rates) >= 0 for source in field.sources):
            total.clip(0, out=total)  # interpolation leaves specks of either sign far away
        count = math.ceil(_CELLS_AT_ONCE / sheet.width)
        for first in range(0, sheet.height, count):
            progress(1)
            some = slice(first, first + count)
            band[some] = self.scenario.real(total[some])
            if field.layout.boundaries:
                east, north = sheet.frame.mesh(columns.places, rows.places[some])
                band[some][field.layout.depth(east + 1j * north) < -1e-6] = np.nan

    def contours(
        self, sheet: Sheet, levels: list[float], net: FlowNet | None, progress: Progress
    ) -> list[Line]:
        """Of drawdown or, with a flow net, of head."""
        field, name = self.scenario.field, "head" if net else "drawdown"
        total = ScatteredSum(self.snapshot, sheet.frame.outline(), lambda _share: progress(0))

        def height(positions: Positions) -> Floats:
            """Carried straight on past a boundary, so that a contour reaches it, to be cut."""
            progress(0)
            drawdown = self.scenario.real(total.at(field.layout.nearest_inside(positions)))
            return net.at_rest(positions) - drawdown if net else drawdown

        found = contour_lines(Surface(height, field.centres, field.radii), sheet.frame, levels)
        pairs = zip(levels, found, strict=True)
        lines = [(line, {name: level}) for level, each in pairs for line in each]
        return self.on_sheet(sheet, lines) if field.layout.boundaries else self._timed(lines)

    def on_sheet(self, sheet: Sheet, lines: list[Line]) -> list[Line]:
        area = mapped_aquifer(sheet.frame, self.scenario.field.layout)
        return self._timed([(part, told) for line, told in lines for part in clip([line], area)])

    def _timed(self, lines: list[Line]) -> list[Line]:
        date = self.scenario.calendar.date(self.time)
        when = {"time": shown_time(self.time)} | ({"date": date} if date else {})
        return [(line, told | when) for line, told in lines]


def _run(inputs: Json, load_readings: LoadReadings, progress: Progress) -> Outcome:
    scenario = Scenario.of(inputs)
    net, times = FlowNet.of(scenario), scenario.times.tolist()

    def part(number: int, band: int) -> Progress:
        return stage(stage(progress, number, 5 if net else 3), band, len(times))

    moments = [
        _Moment(scenario, time, Snapshot.of(scenario.field, time, part(0, band)))
        for band, time in enumerate(times)
    ]
    in_wells = np.array([moment.in_wells() for moment in moments])
    given = sorted(set(inputs.get("levels", [])))
    smallest = min(map(abs, given)) if given else smallest_default_level(np.abs(in_wells).max())
    sheet, notices = _lay_out(moments, smallest, lambda _share: progress(1 / 3 if not net else 0.2))
    bands = np.empty((len(times), sheet.height, sheet.width), np.float32)
    for band, moment in enumerate(moments):
        moment.fill(bands[band], sheet, part(1, band))
    ranges = [_range(band) for band in bands]
    ends = [end for each in ranges for end in each.values() if end is not None] or [0.0]
    levels = given or default_levels(smallest, min(ends), max(ends))
    lines: dict[str, list[Line]] = {"contours": []}
    for band, moment in enumerate(moments):
        lines["contours"] += moment.contours(sheet, levels, None, part(2, band))
    result = scenario.described_times() | {"crs": inputs["crs"], "grid": sheet.as_json()}
    if net:
        heads = result["head_levels"] = net.levels(sheet.frame, [each.snapshot for each in moments])
        lines |= {"heads": [], "flow_lines": []}
        for band, moment in enumerate(moments):
            lines["heads"] += moment.contours(sheet, heads, net, part(3, band))
        for band, moment in enumerate(moments):
            paths = net.flow_lines(sheet.frame, moment.snapshot, moment.time, part(4, band))
            lines["flow_lines"] += moment.on_sheet(sheet, paths)
        notices += net.warnings()
    features = {name: line_features(each, scenario.ground) for name, each in lines.items()}
    wells = zip(scenario.field.sources, in_wells.max(axis=0).tolist(), strict=True)
    deepest = [(source.name, level) for source, level in wells if source.well.radius]
    notices += scenario_warnings(scenario, deepest or [("the deepest cell", max(ends))])
    result |= {
        "extent": sheet.extent(scenario.ground),
        "bands": [{"time": t} | each for t, each in zip(result["times"], ranges, strict=True)],
        "levels": levels,
        "contours": len(features["contours"]),
        "warnings": [notice.as_json() for notice in notices],
    }
    names = [_band_name(scenario, time) for time in times]
    files = {f"{name}.geojson": write_geojson(each) for name, each in features.items()}
    files["drawdown.tif"] = write_geotiff(bands, sheet.box, inputs["crs"], names)
    return Outcome(result, files)


def _lay_out(
    moments: list[_Moment], level: float, progress: Progress
) -> tuple[Sheet, list[Notice]]:
    """The request's grid, or else one that holds the cone down to `level` [m] at every time."""
    scenario = moments[0].scenario
    field, grid = scenario.field, scenario.inputs.get("grid", {})
    if "bbox" in grid:
        return Sheet.of(scenario, given_box(scenario, grid["bbox"]), grid), []

    def greatest(positions: Positions) -> Floats:
        return np.abs([moment.drawdown(positions, progress) for moment in moments]).max(axis=0)

    for farthest in MAX_DISTANCE / 2.0 ** np.arange(12):
        corners = cone_corners(greatest, field.layout, field.centres, level, farthest)
        if box := _box_if_even(scenario, corners):
            break
    else:
        raise InputError(
            "The `crs` cannot show the ground around these wells evenly. Use a projected `crs` "
            "that is meant for this region.",
            "crs",
        )
    sheet = Sheet.of(scenario, box, grid)
    edge = sheet.frame.outline()
    if greatest(edge[field.layout.depth(edge) >= 0]).max(initial=0) < level:
        return sheet, []
    message = (
        f"Drawdown passes {level:g} m more than {farthest / 1000:.0f} km from the wells, where the "
        "map ends. No aquifer is uniform that far: add its boundaries or leakage."
    )
    return sheet, [Notice("cone_cut", message)]


def _box_if_even(scenario: Scenario, corners: tuple[complex, complex]) -> Box | None:
    try:
        box = box_around(scenario, *corners)
        fit_frame(scenario, box)
    except InputError:
        return None
    return box


def _range(band: Bands) -> dict[str, float | None]:
    least, greatest = float(np.fmin.reduce(band, None)), float(np.fmax.reduce(band, None))
    return {"min": None, "max": None} if math.isnan(least) else {"min": least, "max": greatest}


def _band_name(scenario: Scenario, time: float) -> str:
    return "steady" if math.isinf(time) else scenario.calendar.date(time) or f"{time:.10g} d"


def _draw(
    version: Version, _: LoadReadings, file: Callable[[str], bytes], options: Mapping[str, str]
) -> bytes:
    scenario, result = Scenario.of(version.inputs), version.result
    names = ["contours", *(["heads", "flow_lines"] if "head_levels" in result else [])]
    lines = [
        line for name in names for line in read_lines(file(f"{name}.geojson"), scenario.ground)
    ]
    raster, times = file("drawdown.tif"), result["times"]
    panels = [
        Panel(
            float(scenario.times[band]),
            scenario.calendar.date(scenario.times[band]),
            read_band(raster, band, _PICTURE_SIDE),
            [line for line in lines if line[1]["time"] == times[band]],
        )
        for band in shown_bands(len(times))
    ]
    box = tuple(result["grid"]["bbox"])
    frame = fit_frame(scenario, box)
    picture = Picture(result["crs"], box, frame, scenario.field, result["levels"], panels)
    return draw_map(picture, options["language"], options["units"])


MAP = Kind(
    name="map",
    request_schema=MapSchema,
    result_schema=MapResultSchema,
    example={
        "aquifer": {"fit": "textbook-fit"},
        "wells": [
            {"well": "north", "schedule": [{"start": 0, "rate": "5 L/s"}]},
            {"well": "south", "schedule": [{"start": 0, "rate": "3 L/s"}]},
        ],
        "times": ["30 d"],
    },
    revision=1,
    resolve=resolve_scenario,
    check=_check,
    run=_run,
    drawings={"map.png": Drawing(_draw, PICTURE_OPTIONS)} | MAP_DRAWINGS,
)
