"""Starting values with no guess: type-curve matching, as it was done on tracing paper.

Scaling every parameter in one way multiplies a model's drawdown, and scaling them in another
shifts it in log time. So one curve for each shape, slid along both axes, covers every
transmissivity and storativity.
"""

import math
from dataclasses import replace
from itertools import product

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from aforo.hydraulics.models import Scales
from aforo.interpretation.candidate import (
    Candidate,
    Term,
    Values,
    effect_name,
    family,
    image_name,
)
from aforo.interpretation.field_test import FieldTest, Mask
from aforo.interpretation.heartbeat import Heartbeat
from aforo.interpretation.sample import Sample
from aforo.interpretation.simulation import rate_inside, response
from aforo.interpretation.superposition import table_weights
from aforo.types import Floats

Match = tuple[float, Values]  # a sum of squares, and the values that give it

# The powers of (divisor of the drawdown, factor on time) by which each parameter scales.
SCALING = {
    "transmissivity": (1, 0),
    "storativity": (1, 1),
    "specific_yield": (1, 1),
    "aquitard_storativity": (1, 1),
    "resistance": (-1, 0),
    "delay": (0, 1),
    "casing_radius": (0.5, 0.5),
}

_DRAWN_FOR = {"transmissivity": 100.0, "storativity": 3e-4}
_DIFFUSIVITY = _DRAWN_FOR["transmissivity"] / _DRAWN_FOR["storativity"]
_STEP = math.log(10) / 5
_FARTHEST = 1e4  # m: leakage factors and image distances beyond it start from here
_MOST_WELLS = 6
_MOST_POINTS = 40  # of each well
_MOST_SHAPES = 120


def matches(
    sample: Sample, kept: Mask, candidate: Candidate, terms: list[Term], heartbeat: Heartbeat
) -> list[Match]:
    """Each shape's best match and its sum of squares, the closest first."""
    whole = sample.test
    test = _few_points(sample, kept)
    shapes = _shapes(whole, candidate, terms)
    shifts = _shifts(test)
    curves = sum(
        _shifted_curves(whole, test, number, candidate, shapes, shifts, heartbeat)
        for number in range(len(test.pumped))
    )
    drawdown = np.concatenate([well.drawdown for well in test.observed])
    losses = _losses_in_wells(test, terms)
    found = []
    due = _factors_due(test, terms, shifts)
    slid = _slide(np.asarray(curves), drawdown, list(losses.values()), due)
    for shape, (cost, shift, factor, sizes) in zip(shapes, slid, strict=True):
        delay = math.exp((shifts[0] - shift) * _STEP)
        # A sudden volume's response is a time derivative, so a shift scales it too.
        divisor = 1 / (factor * delay if test.pumped[0].volumes else factor)
        values = {name: value * _scale(name, divisor, delay) for name, value in shape.items()}
        for name, size in zip(losses, sizes, strict=True):
            is_skin = family(name) == "skin"
            values[name] = size * 2 * math.pi * values["transmissivity"] if is_skin else size
        found.append((cost, values))
    return sorted(found, key=lambda match: match[0])


def _factors_due(test: FieldTest, terms: list[Term], shifts: range) -> Floats | None:
    """At each shift, the factor on a curve that gives the storativity, if that is fixed."""
    fixed = next(term.fixed for term in terms if term.name == "storativity")
    if fixed is None or test.pumped[0].volumes:
        return None
    return np.exp(np.array(shifts) * _STEP) * _DRAWN_FOR["storativity"] / fixed


def _scale(name: str, divisor: float, delay: float) -> float:
    on_divisor, on_delay = SCALING.get(family(name), (0, 0))
    return divisor**on_divisor * delay**on_delay


def _few_points(sample: Sample, kept: Mask) -> FieldTest:
    """Enough of the test to tell shapes apart: some wells from near to far, and some readings."""
    test = sample.test
    wells = [
        well.only(_spread(kept[span], _MOST_POINTS))
        for well, span in zip(test.observed, sample.spans, strict=True)
        if kept[span].any()
    ]
    wells.sort(key=lambda well: well.least_distance)
    chosen = _spread(np.ones(len(wells), dtype=bool), _MOST_WELLS)
    return replace(test, observed=tuple(wells[number] for number in np.flatnonzero(chosen)))


def _spread(among: Mask, most: int) -> Mask:
    if among.sum() <= most:
        return among
    positions = np.flatnonzero(among)
    chosen = np.zeros_like(among)
    chosen[positions[np.linspace(0, positions.size - 1, most).round().astype(int)]] = True
    return chosen


def _shapes(test: FieldTest, candidate: Candidate, terms: list[Term]) -> list[Values]:
    """Values to draw curves for: every combination of what changes a curve's shape."""
    distances = [well.distance_to(one) for well in test.observed for one in test.pumped]
    near = max(min(distances) / 3, 0.5)
    far = max(_FARTHEST, 30 * max(distances)) / 3
    first, last = near**2 / _DIFFUSIVITY, far**2 / _DIFFUSIVITY
    scales = Scales(**_DRAWN_FOR, first_time=first, last_time=last)
    tried = candidate.declaration.starting_values(scales)
    for term in terms:
        if term.name == "anisotropy" and term.fixed is not None:
            tried[term.name] = np.array([term.fixed])
        elif term.name == "anisotropy":
            tried.setdefault(term.name, np.array([0.02, 0.5]))
    # A lone shape parameter is found from half as many values.
    stride = 2 if len(tried) == 1 and all(values.size > 8 for values in tried.values()) else 1
    axes = [[{name: value} for value in own[::stride].tolist()] for name, own in tried.items()]
    if candidate.boundary:
        axes.append(_images(test, near, far))
    axes.append(_casings(test, terms, alone=not axes))
    known = {t.name: t.fixed or 0.0 for t in terms if family(t.name) == "skin"}
    shapes = [
        _DRAWN_FOR | known | {name: value for part in parts for name, value in part.items()}
        for parts in product(*axes)
    ]
    if len(shapes) > _MOST_SHAPES:  # steps of the golden ratio favour no value of any axis
        picks = (np.arange(_MOST_SHAPES) * (math.sqrt(5) - 1) / 2 % 1 * len(shapes)).astype(int)
        return [shapes[pick] for pick in np.unique(picks)]
    return shapes


def _images(test: FieldTest, near: float, far: float) -> list[Values]:
    """Boundaries from near to far, each parallel to the line of the wells."""
    gaps = np.geomspace(2 * near, 6 * far, math.ceil(3 * math.log10(3 * far / near)))
    return [
        {
            image_name(test, pumped, well): math.hypot(well.distance_to(pumped), gap)
            for pumped in test.pumped
            for well in test.observed
        }
        for gap in gaps
    ]


def _casings(test: FieldTest, terms: list[Term], alone: bool) -> list[Values]:
    """What a casing does to the shape depends on the storativity, which is not known yet."""
    asked = {term.name: term for term in terms}
    radii = {}
    for pumped in test.pumped:
        name, well = effect_name("casing_radius", test, pumped), pumped.construction
        if name in asked and asked[name].fixed is not None:
            radii[name] = asked[name].fixed
        else:
            radii[name] = well.casing_radius or (well.radius if name in asked else None)
    storativities = np.geomspace(1e-8, 0.1, 8) if alone else np.array([1e-6, 1e-4, 1e-2])
    stretches = np.sqrt(_DRAWN_FOR["storativity"] / storativities).tolist()
    return [
        {name: radius * stretch for name, radius in radii.items() if radius is not None}
        for stretch in (stretches if any(radii.values()) else [1.0])
    ]


def _shifts(test: FieldTest) -> range:
    """Steps in log time, from a cone that barely reaches the nearest well to the swiftest one."""
    nearest = test.nearest_observation_well().least_distance
    longest = max(well.time[-1] for well in test.observed) - test.event_times()[0]
    slowest = nearest**2 / (20 * longest)
    swiftest = max(min(1e10, 1e13 * slowest), 1e4 * slowest)
    latest, earliest = (round(math.log(_DIFFUSIVITY / d) / _STEP) for d in (slowest, swiftest))
    return range(latest, earliest - 1, -1)


def _shifted_curves(
    whole: FieldTest,
    test: FieldTest,
    number: int,
    candidate: Candidate,
    shapes: list[Values],
    shifts: range,
    heartbeat: Heartbeat,
) -> Floats:
    """One pumped well's drawdown at the points, by shape and shift."""
    pumped = test.pumped[number]
    events = np.array(pumped.events())
    tables = [table_weights(events, well.time, _STEP) for well in test.observed]
    nodes = [np.arange(first - shifts[0], first + w.shape[1] - shifts[-1]) for first, w in tables]
    sizes = [own.size for own in nodes]
    positions = {well.id: position for position, well in enumerate(whole.observed)}
    observer = np.repeat([positions[well.id] for well in test.observed], sizes)
    lag = np.exp(np.concatenate(nodes) * _STEP)
    curves = np.empty((len(shapes), lag.size))
    for row, shape in enumerate(shapes):
        heartbeat()
        curves[row] = response(whole, candidate, shape, pumped, observer, lag, rough=True)
    by_well = np.split(curves, np.cumsum(sizes)[:-1], axis=1)
    return np.concatenate(
        [
            sliding_window_view(own, weights.shape[1], axis=1) @ weights.T
            for own, (_, weights) in zip(by_well, tables, strict=True)
        ],
        axis=2,
    )


def _losses_in_wells(test: FieldTest, terms: list[Term]) -> dict[str, Floats]:
    """The drawdown that a unit of each well effect adds, whatever the aquifer."""
    asked = {term.name: term for term in terms}
    columns = {}
    for pumped in test.pumped:
        skin, loss = (effect_name(effect, test, pumped) for effect in ("skin", "well_loss"))
        if skin in asked and asked[skin].fixed is None:
            columns[skin] = rate_inside(test, pumped)
        if loss in asked:
            rate = rate_inside(test, pumped)
            columns[loss] = rate * abs(rate)
    return columns


def _slide(
    curves: Floats, drawdown: Floats, losses: list[Floats], due: Floats | None
) -> list[tuple[float, float, float, list[float]]]:
    """For each shape: the least sum of squares, and its shift, factor and sizes of the losses."""
    rest, unexplained = curves, drawdown
    if losses:
        norms = np.linalg.norm(losses, axis=1) + 1e-100
        columns = np.array(losses) / norms[:, None]
        inverse = np.linalg.pinv(columns, rtol=1e-8)
        rest, unexplained = (a - a @ inverse @ columns for a in (curves, drawdown))
    along = np.maximum(rest @ unexplained, 0)
    factors = along / (np.einsum("ijk,ijk->ij", rest, rest) + 1e-60)
    costs = np.nan_to_num(unexplained @ unexplained - factors * along, nan=np.inf)
    if due is not None:  # a skin makes up for any shift, so only this ties the curve down
        astray = abs(np.log((factors + 1e-100) / due))
        costs[astray > np.maximum(astray.min(axis=1, keepdims=True), _STEP)] = np.inf
    found = []
    for shape, best in enumerate(costs.argmin(axis=1).tolist()):
        cost, shift, factor = costs[shape, best], float(best), max(factors[shape, best], 1e-30)
        sizes = []
        if losses:
            sizes = ((drawdown - factor * curves[shape, best]) @ inverse / norms).tolist()
        if 0 < best < costs.shape[1] - 1:  # the true least lies between two steps
            before, after = costs[shape, best - 1] - cost, costs[shape, best + 1] - cost
            if 0 < before + after < math.inf and factors[shape, best - 1 : best + 2].all():
                offset = (before - after) / (2 * (before + after))
                cost, shift = max(cost - offset * (before - after) / 4, cost / 20), best + offset
                neighbour = factors[shape, best + (1 if offset > 0 else -1)]
                factor *= (neighbour / factor) ** abs(offset)
        found.append((float(cost), shift, float(factor), sizes))
    return found
