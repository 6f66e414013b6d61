"""Draws the pictures of docs/models.md, beside this file.

python docs/pictures/draw_models.py
"""

from pathlib import Path

import numpy as np
from matplotlib import rc_context
from matplotlib.figure import Figure

from aforo.hydraulics import Aquifer, Screen, Well, slug_response, unit_response

RATE = 500
TIMES = np.geomspace(1e-5, 1e3, 200)
_COLOURS = ("#0072b2", "#d55e00", "#009e73")
_STYLE = {"svg.hashsalt": "aforo", "svg.fonttype": "none", "font.size": 9}

Case = tuple[Aquifer, Well, float, Screen | None]


def case(
    model: str = "theis",
    well: Well | None = None,
    distance: float = 30,
    screen: Screen | None = None,
    **values: float,
) -> Case:
    aquifer = Aquifer(model, **({"transmissivity": 100, "storativity": 1e-4} | values))
    return aquifer, well or Well(0.1), distance, screen


PICTURES: dict[str, dict[str, Case]] = {
    "theis": {f"r = {r} m": case(distance=r) for r in (10, 100, 300)},
    "hantush_jacob": {
        f"c = {c} d": case("hantush_jacob", resistance=c) for c in (10000, 1000, 100)
    },
    "hantush": {
        f"c = 1000 d, S' = {s:g}": case("hantush", resistance=1000, aquitard_storativity=s)
        for s in (1e-4, 1e-3, 1e-2)
    },
    "boulton": {
        f"Sy = 0.1, D = {d:g} d": case("boulton", specific_yield=0.1, delay=d) for d in (100, 10, 1)
    },
    "neuman": {
        f"Sy = 0.1, b = 30 m, a = {a:g}": case(
            "neuman", specific_yield=0.1, thickness=30, anisotropy=a
        )
        for a in (0.01, 0.1, 1)
    },
    "casing": {
        "in the well, rc = 0.1 m, σ = 5": case(well=Well(0.1, 0.1, skin=5), distance=0),
        "in the well, rc = 0.1 m": case(well=Well(0.1, 0.1), distance=0),
        "in the well, rc = 1 m": case(well=Well(0.1, 1), distance=0),
    },
    "screens": {
        f"piezometer {depth} m deep": case(
            well=Well(screen=Screen(0, 15)),
            screen=Screen(depth, depth),
            thickness=60,
            anisotropy=0.2,
        )
        for depth in (5, 25, 55)
    },
}


def draw(name: str) -> Figure:
    figure = Figure(figsize=(8, 3.6), layout="constrained")
    level, slope = figure.subplots(1, 2, sharex=True)
    distance = 0 if name == "casing" else 30
    curves = {f"theis, line source, r = {distance or 0.1} m": case(distance=distance)}
    for (label, (aquifer, well, r, screen)), colour in zip(
        (curves | PICTURES[name]).items(), ("0.55", *_COLOURS), strict=True
    ):
        style = {"color": colour, "linestyle": "--" if label in curves else "-"}
        level.plot(
            TIMES, RATE * unit_response(aquifer, well, r, TIMES, screen), label=label, **style
        )
        slope.plot(TIMES, RATE * TIMES * slug_response(aquifer, well, r, TIMES, screen), **style)
    level.set(xscale="log", xlim=TIMES[[0, -1]], ylabel="drawdown s [m]")
    slope.set(yscale="log", ylim=(1e-3, 10), ylabel="ds/d ln t [m]")
    for axes in (level, slope):
        axes.set_xlabel("time [d]")
        axes.grid(color="0.92")
    figure.legend(loc="outside lower center", ncols=2, frameon=False)
    return figure


if __name__ == "__main__":
    with rc_context(_STYLE):
        for picture in PICTURES:
            draw(picture).savefig(
                Path(__file__).with_name(f"{picture}.svg"), metadata={"Date": None}
            )
