"""Made-up aquifer tests of known kind and parameters, over wide ranges.

Each has one to three observation wells, 30 to 60 readings a well evenly spread in log time, and
in one case of four a recovery. Its effect sets in after the first readings and lasts at least a
decade of time.
"""

import math
from dataclasses import dataclass

import numpy as np

from aforo.analyses.fit import FIT
from aforo.analyses.memory import MemoryRegistry
from aforo.hydraulics import Aquifer, Schedule, Well, drawdown
from aforo.readings import Readings

KINDS = ("confined", "leaky", "delayed yield", "barrier", "river")
_IMAGE_SIGNS = {"barrier": 1, "river": -1}


@dataclass(frozen=True)
class Synthetic:
    kind: str
    aquifer: Aquifer
    schedule: Schedule
    distances: list
    time: np.ndarray
    drawdowns: np.ndarray  # by well and time, free of error


def draw(kind, random):
    def between(least, most):
        return math.exp(random.uniform(math.log(least), math.log(most)))

    transmissivity, storativity, nearest = between(2, 5000), between(1e-5, 3e-3), between(5, 150)
    distances = [nearest * factor for factor in (1, between(1.5, 2), between(2.5, 4))]
    distances = distances[: random.choice([1, 1, 2, 3])]
    arrival = nearest**2 * storativity / (4 * transmissivity)  # when u = 1
    onset = arrival * between(30, 1000)
    first, last = arrival * between(0.3, 3), onset * between(10, 100)
    model, extra = "theis", {}
    if kind == "leaky":
        model, extra = "hantush_jacob", {"resistance": onset / storativity}
    elif kind == "delayed yield":
        specific_yield = min(storativity * between(10, 300), 0.3)
        delay = onset / 10 * specific_yield / storativity
        model, extra = "boulton", {"specific_yield": specific_yield, "delay": delay}
        last = delay * between(10, 50)
    aquifer = Aquifer(model, transmissivity=transmissivity, storativity=storativity, **extra)

    rate = transmissivity * between(0.5, 10)
    count = int(random.integers(30, 61))
    schedule, time = Schedule([0], [rate]), np.geomspace(first, last, count)
    if random.random() < 0.25:
        schedule = Schedule([0, last], [rate, 0])
        time = np.concatenate([time, last + time[::3]])

    radii = np.array(distances)[:, None]
    drawdowns = drawdown(aquifer, Well(), schedule, radii, time)
    if kind in _IMAGE_SIGNS:
        image = max(nearest * math.sqrt(onset / arrival), 2.5 * distances[-1])
        images = abs(image - radii * np.exp(2j * np.pi * random.random(radii.shape)))
        drawdowns = drawdowns + _IMAGE_SIGNS[kind] * drawdown(
            aquifer, Well(), schedule, images, time
        )
    return Synthetic(kind, aquifer, schedule, distances, time, drawdowns)


def with_errors(test, random, share, correlation=0.0, proportional=False):
    """Drawdowns with errors of `share` of the largest one, or of each if `proportional`."""
    errors = random.standard_normal(test.drawdowns.shape)
    for column in range(1, test.time.size):
        fresh = math.sqrt(1 - correlation**2) * errors[:, column]
        errors[:, column] = correlation * errors[:, column - 1] + fresh
    size = test.drawdowns if proportional else test.drawdowns.max()
    return test.drawdowns + share * size * errors


def registry_of(test, drawdowns, **aquifer):
    """A registry with the readings and the pumping, as the test `t`."""
    steps = zip(test.schedule.starts, test.schedule.rates, strict=True)
    registry = MemoryRegistry()
    registry.add_test(
        {
            "id": "t",
            "aquifer": aquifer,
            "pumping": [{"well": "PW", "schedule": [{"start": t, "rate": q} for t, q in steps]}],
            "observed": [{"well": f"P{n}", "distance": r} for n, r in enumerate(test.distances)],
        }
    )
    for number, own in enumerate(drawdowns):
        registry.add_readings("t", f"P{number}", Readings.of(test.time, own))
    return registry


def interpret(test, drawdowns, **request):
    return registry_of(test, drawdowns).run(FIT, {"test": "t"} | request).result


def kind_of(method, boundary):
    kind = {"theis": "confined", "boulton": "delayed yield", "neuman": "delayed yield"}.get(
        method, "leaky"
    )
    if boundary:
        side = "barrier" if boundary == "no_flow" else "river"
        return side if kind == "confined" else "mixed"
    return kind
