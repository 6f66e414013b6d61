"""The map: drawdown over an area, as a raster, contours and a picture."""

import io
import json
from collections.abc import Callable, Mapping

import numpy as np
from contourpy import contour_generator

from aforo.analyses.drawings import MAP_DRAWINGS
from aforo.analyses.kind import Drawing, Kind, LoadReadings, Outcome, Version
from aforo.analyses.scenario import Scenario, resolve_scenario
from aforo.geography import LOCAL, to_lonlat
from aforo.rendering.geotiff import read_band, write_geotiff
from aforo.schemas.maps import MapResultSchema, MapSchema
from aforo.types import Json, Progress
from aforo.wellfield.grid.frame import Frame
from aforo.wellfield.grid.profiles import tabulate
from aforo.wellfield.grid.summation import Axis, Field, lattice_sum


def _check(inputs: Json, load_readings: LoadReadings) -> None:
    Scenario.of(inputs)


def _run(inputs: Json, load_readings: LoadReadings, progress: Progress) -> Outcome:
    scenario, crs, grid = Scenario.of(inputs), inputs["crs"], inputs.get("grid", {})
    field, sources = scenario.field, scenario.field.sources
    reach, centre = min(field.reach(scenario.times.max()) / 3, 1e5), sources[0].position
    x, y = scenario.ground.to_crs(crs, *np.add.outer([centre.real, centre.imag], [-reach, reach]))
    box = grid.get("bbox", [x[0], y[0], x[1], y[1]])
    frame = Frame.fit(box, lambda x, y: scenario.ground.from_crs(crs, x, y))
    columns, rows = Axis.centres(grid.get("width", 500)), Axis.centres(grid.get("height", 500))
    x = box[0] + (columns.places + 1) / 2 * (box[2] - box[0])
    y = box[3] - (rows.places + 1) / 2 * (box[3] - box[1])
    levels = inputs.get("levels", [0.05, 0.1, 0.2, 0.5, 1, 2, 5, 10])
    times = [time if time < np.inf else "steady" for time in scenario.times.tolist()]
    bands, features = [], []
    for time, shown in zip(scenario.times, times, strict=True):
        images = [field.images(source, time) for source in sources]
        positions = np.concatenate([each.positions for each in images])
        snapshot = Field(
            tabulate(field.aquifer, [s.well for s in sources], [s.schedule for s in sources], time),
            np.array([positions.real, positions.imag]),
            np.repeat(np.arange(len(sources)), [len(each.positions) for each in images]),
            np.concatenate([each.strengths for each in images]),
        )
        band = scenario.real(lattice_sum(snapshot, frame, columns, rows, progress))
        east, north = frame.mesh(columns.places, rows.places)
        band[field.layout.depth(east + 1j * north) < 0] = np.nan
        bands.append(band)
        for level in levels:
            for line in contour_generator(x, y, band).lines(level):
                placed = line if crs == LOCAL else np.transpose(to_lonlat(crs, *np.transpose(line)))
                geometry = {"type": "LineString", "coordinates": np.array(placed).tolist()}
                properties = {"drawdown": level, "time": shown}
                features.append({"type": "Feature", "geometry": geometry, "properties": properties})
    files = {
        "drawdown.tif": write_geotiff(np.array(bands, np.float32), box, crs, list(map(str, times))),
        "contours.geojson": json.dumps(
            {"type": "FeatureCollection", "features": features}
        ).encode(),
    }
    grid = {"bbox": list(map(float, box)), "width": columns.count, "height": rows.count}
    return Outcome({"times": times, "grid": grid, "levels": levels, "warnings": []}, files)


def _draw(
    version: Version, _: LoadReadings, file: Callable[[str], bytes], options: Mapping[str, str]
) -> bytes:
    from matplotlib.figure import Figure

    figure, picture = Figure(), io.BytesIO()
    figure.subplots().imshow(read_band(file("drawdown.tif"), 0, 1000))
    figure.savefig(picture, format="png")
    return picture.getvalue()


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
    drawings={"map.png": Drawing(_draw, {"language": ("en", "es"), "units": ("metric", "us")})}
    | MAP_DRAWINGS,
)
