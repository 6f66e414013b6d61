"""Fits in memory on one thread, beside warm TTim on the same readings.

Aforo's time covers a whole request: validation, the search with no starting guess, intervals and
warnings. TTim's covers building its model and calibrating from its own examples' guesses.

    python -m benchmarks.fit_speed
"""

import contextlib
import io

from benchmarks.measure import best_time, report  # isort: skip

import numpy as np
import ttim

from aforo.analyses.fit import FIT
from aforo.hydraulics import Aquifer, Schedule, Well, drawdown
from benchmarks.synthetic import Synthetic, registry_of
from tests.support.field_tests import load_field_test
from tests.support.outside import SHARED


def aforo_fit(name, **request):
    registry = load_field_test(SHARED / "field" / name)[1]
    return lambda: registry.run(FIT, {"test": name} | request).result


def ttim_fit(name, leaky):
    """A function that calibrates TTim and gives its transmissivity."""
    registry = load_field_test(SHARED / "field" / name)[1]
    test = registry.test(name)
    thickness, rate = test["aquifer"]["thickness"], test["pumping"][0]["schedule"][0]["rate"]
    series = [
        (entry, registry.load_readings(registry.readings(name)[entry["well"]].digest))
        for entry in test["observed"]
    ]
    times = np.concatenate([readings.time for _, readings in series])
    layers = (
        {"z": [1, 0, -thickness], "c": 500, "topboundary": "semi"}
        if leaky
        else {"z": [0, -thickness]}
    )

    def calibrate():
        with contextlib.redirect_stdout(io.StringIO()):
            model = ttim.ModelMaq(kaq=10, Saq=1e-4, tmin=times.min(), tmax=times.max(), **layers)
            ttim.Well(model, rw=0.1, tsandQ=[(0, rate)])
            model.solve(silent=True)
            fit = ttim.Calibrate(model)
            fit.set_parameter(name="kaq", layers=0, initial=10)
            fit.set_parameter(name="Saq", layers=0, initial=1e-4)
            if leaky:
                fit.set_parameter(name="c", layers=0, initial=500)
            for entry, readings in series:
                fit.series(
                    entry["well"], entry["distance"], 0, 0, readings.time, -readings.drawdown
                )
            fit.fit(report=False)
        return fit.parameters["optimal"].iloc[0] * thickness

    return calibrate


def beside_ttim(name, method):
    ours, theirs = aforo_fit(name, method=method), ttim_fit(name, leaky=method != "theis")
    found, peer = ours()["parameters"]["transmissivity"]["value"], theirs()
    # In turns, so that a busy spell of the machine falls on both alike.
    turns = [(best_time(ours, 20), best_time(theirs, 1)) for _ in range(6)]
    our_time, their_time = np.min(turns, axis=0)
    report(
        f"`{method}` on {name}",
        f"{our_time * 1e3:.1f} ms against TTim's {their_time * 1e3:.0f} ms, "
        f"{their_time / our_time:.0f} times faster (T = {found:.1f} and {peer:.1f} m2/d)",
        "30 times faster",
        their_time / our_time >= 30 and abs(found / peer - 1) < 0.005,
    )


def within(figure, seconds, limit):
    report(figure, f"{seconds:.2f} s", f"under {limit:g} s", seconds < limit)


def logger_fit():
    """A reading every quarter of a second through two days of pumping and one of recovery."""
    aquifer = Aquifer("theis", transmissivity=300, storativity=2e-4)
    schedule, times = Schedule([0, 2], [900, 0]), np.arange(1, 1_000_001) * 3e-6
    exact = drawdown(aquifer, Well(), schedule, 40, times)[None]
    errors = np.random.default_rng(1).normal(0, 0.005, exact.shape)
    registry = registry_of(
        Synthetic("confined", aquifer, schedule, [40], times, exact), exact + errors
    )
    return lambda: registry.run(FIT, {"test": "t"})


def main():
    beside_ttim("oude-korendijk", "theis")
    beside_ttim("dalem", "hantush_jacob")
    for name in ("oude-korendijk", "dalem"):
        within(f"`auto` on {name}", best_time(aforo_fit(name)), 0.3)
    within("`neuman` on ione", best_time(aforo_fit("ione", method="neuman"), 3), 1)
    within(
        "`neuman` on cape-cod, 21 wells", best_time(aforo_fit("cape-cod", method="neuman"), 1), 20
    )
    within("`auto` on a million readings", best_time(logger_fit(), 2), 2)


if __name__ == "__main__":
    main()
