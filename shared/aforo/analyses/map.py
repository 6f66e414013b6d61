"""The map: drawdown over an area, as a raster, contours and a picture."""

import math
from collections.abc import Callable, Mapping
from itertools import product

import numpy as np

from aforo.analyses.drawings import map_drawings
from aforo.analyses.kind import Drawing, Kind, LoadReadings, Outcome, Version
from aforo.analyses.map_flow_net import FlowNet
from aforo.analyses.map_moment import Moment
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
from aforo.analyses.scenario import Scenario, resolve_scenario
from aforo.analyses.scenario_warnings import beside_bare_wells, scenario_warnings
from aforo.errors import InputError, Notice
from aforo.geography import Box
from aforo.rendering.geojson import Line, line_features, read_lines, write_geojson
from aforo.rendering.geotiff import Bands, read_band, write_geotiff
from aforo.rendering.map_picture import Panel, Picture, draw_map, shown_bands
from aforo.rendering.wording import OPTIONS, Wording
from aforo.schemas.maps import MapResultSchema, MapSchema
from aforo.schemas.scenarios import MAX_DISTANCE
from aforo.types import Floats, Json, Progress
from aforo.wellfield.boundaries import Positions
from aforo.wellfield.grid.extent import cone_corners
from aforo.wellfield.grid.snapshot import Snapshot
from aforo.wellfield.stages import stage
from aforo.wellfield.superposition import beyond_face

MAX_SOURCES = 30_000  # wells and their images, times the number of times
MAX_FLOW_NET_PAIRS = 500_000  # that, times the number of wells
MAX_RINGS = 100_000  # given levels × wells × times
_PICTURE_SIDE = 1000  # cells

_Layer = Callable[[Moment, Progress], list[Line]]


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
    levels = len(inputs.get("levels", [])) + len(inputs.get("regional_flow", {}).get("levels", []))
    rings = levels * len(scenario.field.sources) * len(scenario.times)
    if rings > MAX_RINGS:
        raise InputError(
            f"Levels × wells × times is {rings:,}, and the limit is {MAX_RINGS:,}. Use fewer "
            "levels or times.",
            "levels",
        )


def _run(inputs: Json, load_readings: LoadReadings, progress: Progress) -> Outcome:
    scenario = Scenario.of(inputs)
    net, times = FlowNet.of(scenario), scenario.times.tolist()
    moments = [
        Moment(
            scenario, time, Snapshot.of(scenario.field, time, stage(progress, n, 10 * len(times)))
        )
        for n, time in enumerate(times)
    ]
    in_wells = _in_wells(moments, lambda _share: progress(0.1))
    given = sorted(set(inputs.get("levels", [])))
    smallest = min(map(abs, given)) if given else smallest_default_level(np.abs(in_wells).max())
    sheet, notices = _lay_out(moments, smallest, lambda _share: progress(0.1))
    bands = np.empty((len(times), sheet.height, sheet.width), np.float32)
    for n, moment in enumerate(moments):
        moment.fill(
            bands[n], sheet, stage(lambda share: progress(0.1 + 0.3 * share), n, len(times))
        )
    ranges = [_range(band) for band in bands]
    ends = [end for each in ranges for end in each.values() if end is not None] or [0.0]
    levels = given or default_levels(smallest, min(ends), max(ends))
    result = scenario.described() | {"crs": inputs["crs"], "grid": sheet.as_json()}
    layers: dict[str, _Layer] = {"contours": lambda at, p: at.contours(sheet, levels, None, p)}
    if net:
        heads = result["head_levels"] = net.levels(sheet.frame, [each.snapshot for each in moments])
        layers["heads"] = lambda at, p: at.contours(sheet, heads, net, p)
        layers["flow_lines"] = lambda at, p: at.flow_lines(sheet, net, p)
        notices += net.warnings()
    features = _trace(layers, moments, lambda share: progress(0.4 + 0.55 * share))
    wells = zip(scenario.field.sources, in_wells.max(axis=0).tolist(), strict=True)
    deepest = [(source.name, level) for source, level in wells if source.well.radius]
    deepest += beside_bare_wells(scenario, scenario.field, 0, lambda _share: progress(0.95))
    result |= {
        "extent": sheet.extent(scenario.ground),
        "bands": [{"time": t} | each for t, each in zip(result["times"], ranges, strict=True)],
        "levels": levels,
        "contours": len(features["contours"]),
        "warnings": [each.as_json() for each in notices + scenario_warnings(scenario, deepest)],
    }
    names = [_band_name(scenario, time) for time in times]
    files = {f"{name}.geojson": write_geojson(each) for name, each in features.items()}
    files["drawdown.tif"] = write_geotiff(bands, sheet.box, inputs["crs"], names)
    return Outcome(result, files)


def _in_wells(moments: list[Moment], progress: Progress) -> Floats:
    """Drawdown [m] by time and well, inside it: the map itself shows only the aquifer's mean."""
    scenario = moments[0].scenario
    field = scenario.field
    levels = np.array([moment.snapshot.at(field.centres) for moment in moments])
    for index, source in enumerate(field.sources):
        progress(index / len(field.sources))
        levels[:, index] += beyond_face(field, source, scenario.times, None)
    return scenario.real(levels)


def _trace(
    layers: dict[str, _Layer], moments: list[Moment], progress: Progress
) -> dict[str, list[str]]:
    """Each layer's features, at all times."""
    features: dict[str, list[str]] = {name: [] for name in layers}
    for done, (name, moment) in enumerate(product(layers, moments)):
        report = stage(progress, done, len(layers) * len(moments))
        lines = layers[name](moment, stage(report, 0, 2))
        features[name] += line_features(lines, moment.scenario.ground, stage(report, 1, 2))
    return features


def _lay_out(moments: list[Moment], level: float, progress: Progress) -> tuple[Sheet, list[Notice]]:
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
    return draw_map(picture, Wording(options["language"], options["units"]))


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
    drawings=map_drawings(Drawing(_draw, OPTIONS)),
)
