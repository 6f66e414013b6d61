"""Maps of 100 wells × 12 rates on 1000 × 1000 cells in a leaky aquifer: speed, error and memory.

python -m benchmarks.maps
"""

from benchmarks.measure import best_time, report  # isort: skip

import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
from rasterio.io import MemoryFile
from scipy.special import exp1, k0

from aforo.analyses.map import MAP
from aforo.analyses.map_sheet import fit_frame
from aforo.analyses.memory import MemoryRegistry
from aforo.analyses.scenario import Scenario
from aforo.schemas.fields import load
from aforo.types import no_progress
from aforo.wellfield.grid.snapshot import Snapshot
from aforo.wellfield.grid.summation import Axis, lattice_sum
from tests.support.deployment import deployed

T, S, RESISTANCE, RADIUS = 500.0, 5e-4, 2000.0, 0.15
HALF_SIDE, SIDE, WELLS, TIME = 5000.0, 1000, 100, 331.0
STARTS = 30.0 * np.arange(12)


def well_field(count):
    """x, y, and a row of rates for each well."""
    random = np.random.default_rng(5)
    return *random.uniform(-4500, 4500, (2, count)), random.uniform(100, 1500, (count, len(STARTS)))


def request(wells=WELLS, side=SIDE):
    aquifer = {"transmissivity": T, "storativity": S, "resistance": RESISTANCE}
    return {
        "aquifer": {"model": "hantush_jacob"} | aquifer,
        "crs": "local",
        "wells": [
            {"name": f"w{number}", "x": x, "y": y, "radius": RADIUS}
            | {"schedule": [{"start": t, "rate": q} for t, q in zip(STARTS, rates, strict=True)]}
            for number, (x, y, rates) in enumerate(zip(*well_field(wells), strict=True))
        ],
        "times": [TIME],
        "grid": {"bbox": [-HALF_SIDE] * 2 + [HALF_SIDE] * 2, "width": side, "height": side},
    }


def inputs_of(body):
    return MAP.resolve(load(MAP.request_schema(), body), MemoryRegistry()).inputs


def grid_time(wells=WELLS, side=SIDE):
    """From the wells to the filled grid, tables included."""
    inputs = inputs_of(request(wells, side))
    scenario, axis = Scenario.of(inputs), Axis.centres(side)

    def fill():
        frame = fit_frame(scenario, inputs["grid"]["bbox"])
        return lattice_sum(Snapshot.of(scenario.field, TIME), frame, axis, axis)

    return best_time(fill, 3)


def job_time(wells=WELLS, side=SIDE):
    """All that a worker does: the grid, the contours and the files."""
    inputs = inputs_of(request(wells, side))
    return best_time(lambda: MAP.run(inputs, None, no_progress), 2)


def centres(cells):
    rows, columns = np.divmod(cells, SIDE)
    step = 2 * HALF_SIDE / SIDE
    return (columns + 0.5) * step - HALF_SIDE, HALF_SIDE - (rows + 0.5) * step


def summed(well_function, x, y):
    """Over every step of every well. `well_function` takes u and r/B."""
    total = np.zeros(len(x))
    for well_x, well_y, rates in zip(*well_field(WELLS), strict=True):
        squared = np.maximum((x - well_x) ** 2 + (y - well_y) ** 2, RADIUS**2)
        leakage = np.sqrt(squared / (T * RESISTANCE))
        for start, change in zip(STARTS, np.diff(rates, prepend=0), strict=True):
            total += change * well_function(squared * S / (4 * T * (TIME - start)), leakage)
    return total / (4 * np.pi * T)


def hantush_by_quadrature(u, leakage):
    """W(u, r/B) = ∫ exp(−(r/B) cosh v) dv from ln(2u B/r) on, with none of Aforo's code."""
    nodes, weights = np.polynomial.legendre.leggauss(64)
    start = np.log(2 * u / leakage)
    span = np.maximum(np.arccosh(1 + 45 / leakage) - np.abs(start), 0)
    along = np.abs(start)[:, None] + span[:, None] * (nodes + 1) / 2
    tail = np.exp(-leakage[:, None] * np.cosh(along)) @ weights * span / 2
    return np.where(start > 0, tail, 2 * k0(leakage) - tail)


def direct_time():
    x, y = centres(np.random.default_rng(1).choice(SIDE**2, 20_000))
    return best_time(lambda: summed(lambda u, _: exp1(u), x, y), 2) * SIDE**2 / len(x)


def ttim_time(grid):
    """For the whole grid, from a sample of cells, with the model already solved."""
    import ttim

    layers = {"kaq": [T], "z": [2, 1, 0], "c": [RESISTANCE], "Saq": [S], "Sll": [0]}
    model = ttim.ModelMaq(**layers, topboundary="semi", tmin=0.5, tmax=1000)
    for x, y, rates in zip(*well_field(WELLS), strict=True):
        ttim.DischargeWell(model, x, y, rw=RADIUS, tsandQ=list(zip(STARTS, rates, strict=True)))
    model.solve(silent=True)
    cells = np.random.default_rng(2).choice(SIDE**2, 20)

    def drawdown():
        return [-model.head(x, y, [TIME]).item() for x, y in zip(*centres(cells), strict=True)]

    print(f"TTim differs from the map by {1000 * np.abs(drawdown() - grid[cells]).max():.2g} mm")
    return best_time(drawdown, 2) * SIDE**2 / len(cells)


def largest_error(grid):
    """In the 5 × 5 cells around each well, and in 2,000 others."""
    x, y, _ = well_field(WELLS)
    row, column = ((HALF_SIDE + along) * SIDE // (2 * HALF_SIDE) for along in (-y, x))
    around = (SIDE * np.arange(-2, 3)[:, None] + np.arange(-2, 3)).ravel()
    near = ((row * SIDE + column).astype(int)[:, None] + around).ravel()
    cells = np.concatenate([near, np.random.default_rng(3).choice(SIDE**2, 2000)])
    return np.abs(grid[cells] - summed(hantush_by_quadrature, *centres(cells))).max()


def post_to_download():
    """The least wall time of four new maps from the embedded service, and the last one's cells."""
    body, times = request(), []
    with tempfile.TemporaryDirectory() as folder, deployed(Path(folder), "embedded") as service:
        service.serve()
        for _ in range(4):
            start = time.perf_counter()
            version = service.client.run("/v1/maps", body)
            geotiff = service.client.get(version["files"]["drawdown.tif"]).content
            times.append(time.perf_counter() - start)
    with MemoryFile(geotiff) as file, file.open() as raster:
        return min(times), raster.read(1).ravel()


def peak_memory():
    """Of a whole process that makes a map of 16 million cells [bytes]."""
    command = [sys.executable, "-m", "benchmarks.maps", "--large"]
    return int(subprocess.run(command, capture_output=True, check=True).stdout)


def make_large_map():
    MemoryRegistry().run(MAP, request(side=4000))
    unit = 1 if sys.platform == "darwin" else 1024
    print(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit)


def report_speed(figure, seconds, peer, peer_seconds, least):
    ratio = peer_seconds / seconds
    measured = f"{seconds:.3f} s, {ratio:,.0f} times faster than {peer} ({peer_seconds:,.0f} s)"
    report(figure, measured, f"{least:,} times", ratio >= least)


def main():
    memory = peak_memory()  # first: a child's peak counts what its parent held
    report("memory for 16 million cells", f"{memory / 1e6:.0f} MB", "under 1 GB", memory < 1e9)
    served, grid = post_to_download()
    direct, usual = direct_time(), {"grid": grid_time(), "whole job": job_time()}
    report_speed("grid", usual["grid"], "summing exp1", direct, 500)
    report_speed("grid", usual["grid"], "TTim", ttim_time(grid), 10_000)
    report_speed("POST to downloaded GeoTIFF", served, "summing exp1", direct, 60)
    error = 1000 * largest_error(grid)
    report("largest error in the GeoTIFF", f"{error:.2g} mm", "0.1 mm", error <= 0.1)
    for part, measure in (("grid", grid_time), ("whole job", job_time)):
        for what, larger in (("wells", {"wells": 10 * WELLS}), ("cells", {"side": 3163})):
            ratio = measure(**larger) / usual[part]
            report(
                f"{part}, ten times the {what}", f"{ratio:.1f} times the time", "12", ratio <= 12
            )


if __name__ == "__main__":
    make_large_map() if "--large" in sys.argv else main()
