"""A drawdown curve of 100 times, beside TTim's solve and evaluation, warm, on one thread.

python -m benchmarks.curves
"""

from benchmarks.measure import best_time, report  # isort: skip

from collections.abc import Callable

import numpy as np
import ttim

from aforo.hydraulics import Aquifer, Schedule, Well, drawdown
from aforo.types import Floats
from benchmarks.oracles import by_modes

TIMES = np.geomspace(1e-3, 10, 100)
RATE, DISTANCE, THICKNESS = 500.0, 30.0, 20.0
CONFINED = {"transmissivity": 100, "storativity": 1e-4}
SPEED_UP, LAYERED_ERROR = 10, 1e-3
_LINE = 1e-5  # [m]: the radius of a TTim well that stands for a line source
_WINDOW = {"tmin": TIMES[0], "tmax": TIMES[-1]}

Curve = Callable[[], Floats]


def one_layer(aquifer: Aquifer, well: Well) -> Curve:
    resistance = aquifer.parameters.get("resistance")
    model = ttim.ModelMaq(
        kaq=aquifer.transmissivity / THICKNESS,
        z=[1, 0, -THICKNESS] if resistance else [0, -THICKNESS],
        c=[resistance] if resistance else [],
        Saq=aquifer.storativity / THICKNESS,
        topboundary="semi" if resistance else "conf",
        **_WINDOW,
    )
    ttim.Well(model, rw=well.radius or _LINE, rc=well.casing_radius, tsandQ=[(0, RATE)])
    return _solved(model, np.ones(1))


def layered(aquifer: Aquifer, count: int) -> Curve:
    """Layers that thin toward a film at the water table, which holds the specific yield.

    That spacing needs far fewer layers than an even one. Each gives its share of the rate, as the
    `neuman` model assumes.
    """
    depths = THICKNESS * np.linspace(0, 1, count + 1) ** 1.5
    film, shares = 1e-4, np.diff(depths) / THICKNESS
    model = ttim.Model3D(
        kaq=aquifer.transmissivity / THICKNESS,
        z=[film, *-depths],
        Saq=[aquifer.parameters["specific_yield"], *[aquifer.storativity / THICKNESS] * count],
        kzoverkh=aquifer.anisotropy,
        phreatictop=True,
        **_WINDOW,
    )
    for layer, share in enumerate(shares, start=1):
        ttim.DischargeWell(model, rw=_LINE, tsandQ=[(0, RATE * share)], layers=layer)
    return _solved(model, np.array([0, *shares]))


def _solved(model: ttim.ModelMaq | ttim.Model3D, shares: Floats) -> Curve:
    def curve() -> Floats:
        model.solve(silent=True)
        return -shares @ model.head(DISTANCE, 0, TIMES)

    return curve


def exact_curve(aquifer: Aquifer, well: Well) -> Floats:
    count = 40 if aquifer.declaration.water_table else 1
    return RATE * np.array([by_modes(aquifer, well, DISTANCE, t, count=count) for t in TIMES])


def error(curve: Curve, exact: Floats) -> float:
    return float(abs(curve() / exact - 1).max())


def compare(name: str, aquifer: Aquifer, well: Well, theirs: Curve) -> None:
    def ours() -> Floats:
        return drawdown(aquifer, well, Schedule([0], [RATE]), DISTANCE, TIMES)

    exact, our_time, their_time = exact_curve(aquifer, well), best_time(ours, 50), best_time(theirs)
    measured = (
        f"{their_time / our_time:.0f} times faster; "
        f"Aforo {1e3 * our_time:.2f} ms, error {error(ours, exact):.0e}; "
        f"TTim {1e3 * their_time:.1f} ms, error {error(theirs, exact):.0e}"
    )
    report(name, measured, f"{SPEED_UP} times", their_time >= SPEED_UP * our_time)


def main() -> None:
    confined = Aquifer("theis", **CONFINED)
    for name, aquifer, well in (
        ("confined", confined, Well()),
        ("leaky", Aquifer("hantush_jacob", resistance=900, **CONFINED), Well()),
        ("wellbore storage", confined, Well(0.1, 0.1)),
    ):
        compare(name, aquifer, well, one_layer(aquifer, well))
    aquifer = Aquifer("neuman", specific_yield=0.1, thickness=THICKNESS, anisotropy=0.1, **CONFINED)
    exact = exact_curve(aquifer, Well())
    count = next(n for n in range(4, 99, 2) if error(layered(aquifer, n), exact) <= LAYERED_ERROR)
    compare(f"neuman, against {count} layers", aquifer, Well(), layered(aquifer, count))


if __name__ == "__main__":
    main()
