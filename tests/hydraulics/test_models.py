"""What must hold for every declared model, with every kind of well."""

from dataclasses import replace

import numpy as np
import pytest

from aforo.hydraulics import (
    Aquifer,
    Schedule,
    Screen,
    Well,
    drawdown,
    slug_response,
    steady_response,
    unit_response,
)
from aforo.hydraulics.models import ANISOTROPY, MODELS, Scales
from benchmarks.accuracy import TIMES, WELLS, draw_case
from benchmarks.oracles import by_modes, by_mpmath

USUAL = {
    "transmissivity": 100,
    "storativity": 1e-4,
    "resistance": 900,
    "aquitard_storativity": 1e-3,
    "specific_yield": 0.1,
    "delay": 0.5,
}
SCREEN, OBSERVED = Screen(4, 12), Screen(10, 16)
BUILDS = {
    "line": Well(0.3, skin=1),
    "finite": Well(0.3, 0),
    "storage": Well(0.3, 0.2, skin=2),
    "partial line": Well(0.3, None, SCREEN),
    "partial storage": Well(0.3, 0.2, SCREEN, skin=2),
}
SOME_TIMES = np.geomspace(1e-3, 10, 5)
PLACES = [[0], [8]]

every_model = pytest.mark.parametrize("model", MODELS)
every_build = pytest.mark.parametrize("well", BUILDS.values(), ids=BUILDS)


def usual(model, **changes):
    values = {parameter.name: USUAL[parameter.name] for parameter in MODELS[model].parameters}
    return Aquifer(model, **({"thickness": 20, "anisotropy": 0.5} | values | changes))


def curves(aquifer, well, times=SOME_TIMES, **options):
    return unit_response(aquifer, well, PLACES, times, OBSERVED, **options)


@every_model
@every_build
def test_it_agrees_with_a_plain_sum_of_modes(model, well):
    aquifer = usual(model)
    has_depth = well.screen or MODELS[model].water_table
    for distance, time in ((0, 2e-4), (8, 2e-4), (8, 3)):
        count = 1 if not has_depth else 600 if distance == 0 or well.casing_radius else 40
        expected = by_modes(aquifer, well, distance, time, OBSERVED, count)
        found = unit_response(aquifer, well, distance, time, OBSERVED)
        assert found == pytest.approx(expected, rel=1e-4 if has_depth else 1e-7)


@pytest.mark.parametrize(
    ("aquifer", "well", "distance", "time"),
    [
        (usual("theis", transmissivity=1e-3), Well(2, 2), 0, TIMES[0]),
        (usual("hantush", transmissivity=1e5), Well(), 1e5, TIMES[-1]),
        (usual("boulton", transmissivity=1e-3, storativity=0.3), Well(2, 0), 0, TIMES[0]),
        (usual("hantush_jacob"), Well(0.1, 0), 3000, 36525),
    ],
)
def test_the_ends_of_the_range_agree_with_mpmath(aquifer, well, distance, time):
    expected = by_mpmath(aquifer, well, distance, time)
    assert unit_response(aquifer, well, distance, time) == pytest.approx(expected, rel=1e-8, abs=0)


@pytest.mark.parametrize("model", [name for name in MODELS if not MODELS[name].water_table])
@pytest.mark.parametrize("kind", WELLS)
def test_whole_curves_across_the_range_agree_with_another_inversion(model, kind):
    random = np.random.default_rng(list(f"{model} {kind}".encode()))
    for case in (draw_case(random, model, kind, is_partial=False) for _ in range(4)):
        expected = [by_modes(case.aquifer, case.well, case.distance, time) for time in TIMES]
        least = 1e-12 / case.aquifer.transmissivity
        assert case.curve() == pytest.approx(expected, rel=1e-7, abs=least)


@every_model
@pytest.mark.parametrize("kind", WELLS)
@pytest.mark.parametrize("is_partial", [False, True])
def test_drawdown_grows_from_zero_without_a_wiggle(model, kind, is_partial):
    random = np.random.default_rng([*f"{model} {kind}".encode(), is_partial])
    case = draw_case(random, model, kind, is_partial)
    curve = case.curve()
    noise = (1e-11 if case.has_depth else 1e-15) / case.aquifer.transmissivity
    assert (curve >= 0).all()
    assert (np.diff(curve) >= -1e-7 * curve[1:] - noise).all()


@every_model
@every_build
def test_drawdown_fades_to_zero_with_distance(model, well):
    profile = unit_response(usual(model), well, np.geomspace(0.3, 1e5, 300), 0.1)
    assert (np.diff(profile) <= 0).all()
    assert profile[0] > 0 and profile[-1] == 0


@every_model
@every_build
def test_changes_of_rate_add_and_recovery_keeps_its_sign(model, well):
    aquifer, times = usual(model), np.array([0.5, 1.5, 2.5, 40, 100])
    schedule = Schedule([0, 1, 2], [300, 500, 0])
    found = drawdown(aquifer, well, schedule, PLACES, times, OBSERVED)
    apart = sum(change * curves(aquifer, well, times - at) for at, change in schedule.changes())
    assert found == pytest.approx(apart, abs=1e-6)
    assert (found >= 0).all()


@every_model
@every_build
def test_the_answer_does_not_depend_on_the_units(model, well):
    metre, day = 3.28, 24
    factors = {"m2/d": metre**2 / day, "d": day, "": 1}
    aquifer = usual(model)
    values = {p.name: USUAL[p.name] * factors[p.unit] for p in MODELS[model].parameters}

    def scaled(screen):
        return screen and Screen(screen.top * metre, screen.bottom * metre)

    casing = well.casing_radius and well.casing_radius * metre
    found = unit_response(
        aquifer.replace(thickness=20 * metre, **values),
        Well(well.radius * metre, casing, scaled(well.screen), well.skin),
        np.multiply(PLACES, metre),
        SOME_TIMES * day,
        scaled(OBSERVED),
    )
    assert found * metre**2 / day == pytest.approx(curves(aquifer, well), rel=1e-7)


# How each model becomes a simpler one. A model that is added must add its own.
LIMITS = {
    "theis": [],
    "hantush_jacob": [({"resistance": 1e14}, usual("theis"))],
    "hantush": [
        ({"aquitard_storativity": 1e-13}, usual("hantush_jacob")),
        ({"resistance": 1e22}, usual("theis")),
    ],
    "boulton": [
        ({"specific_yield": 1e-13}, usual("theis")),
        ({"delay": 1e-12}, usual("theis", storativity=0.1001)),
        ({"delay": 9e11, "specific_yield": 1e9}, usual("hantush_jacob")),
    ],
    "neuman": [({"specific_yield": 1e-13}, usual("theis"))],
}


@every_model
@every_build
def test_limits_reduce_to_a_simpler_model(model, well):
    for changes, simpler in LIMITS[model]:
        found = curves(usual(model, **changes), well)
        assert found == pytest.approx(curves(simpler, well), rel=1e-6, abs=1e-12)


def test_a_water_table_that_drains_at_once_is_theis_with_both_storages():
    found = curves(usual("neuman", anisotropy=1e9), BUILDS["storage"])
    expected = curves(usual("theis", storativity=0.1001), BUILDS["storage"])
    assert found == pytest.approx(expected, rel=1e-5, abs=1e-11)


@every_model
def test_a_well_reduces_to_a_simpler_one(model):
    def outside(well):
        return unit_response(usual(model), well, 8, SOME_TIMES, OBSERVED)

    line = outside(Well())
    assert outside(Well(1e-5, 1e-6)) == pytest.approx(line, rel=1e-6)
    assert outside(Well(screen=Screen(1e-6, 20))) == pytest.approx(line, rel=1e-6)


@every_model
def test_the_two_screens_can_change_places(model):
    there, back = (
        unit_response(usual(model), Well(screen=pumped), 2, SOME_TIMES, observed)
        for pumped, observed in ((SCREEN, OBSERVED), (OBSERVED, SCREEN))
    )
    assert there == pytest.approx(back, rel=1e-8)


@pytest.mark.parametrize("model", [name for name in MODELS if MODELS[name].has_steady_state])
@every_build
def test_a_leaky_curve_ends_on_its_steady_state(model, well):
    steady = steady_response(usual(model), well, PLACES, OBSERVED)
    assert curves(usual(model), well, [1e4]) == pytest.approx(steady, rel=1e-7)


@every_model
@every_build
def test_differences_by_a_parameter_are_smooth_even_when_rough(model, well):
    aquifer = usual(model)

    def slope(name, step, rough):
        value = (dict(aquifer.parameters) | {"anisotropy": aquifer.anisotropy})[name]
        nudged = aquifer.replace(**{name: value * (1 + step)})
        return (curves(nudged, well, rough=rough) - curves(aquifer, well, rough=rough)) / step

    for name in (MODELS[model].parameters[-1].name, "anisotropy"):
        assert slope(name, 1e-6, True) == pytest.approx(slope(name, 1e-4, False), abs=3e-6)


@every_model
def test_the_corners_of_the_bounds_give_numbers_of_the_right_sign(model):
    random, declared = np.random.default_rng(7), (*MODELS[model].parameters, ANISOTROPY)
    for well in [*BUILDS.values()] * 2:
        aquifer = usual(model, **{p.name: random.choice(p.bounds) for p in declared})
        skinned = replace(well, skin=random.choice([-8, 0, 1e4]))
        for respond in (unit_response, slug_response):
            found = respond(aquifer, skinned, [[0], [8], [1e6]], [1e-8, 4e4], OBSERVED, rough=True)
            assert np.isfinite(found).all() and (found >= 0).all()


@every_model
def test_starting_values_cover_the_parameters_within_their_bounds(model):
    starts = MODELS[model].starting_values(Scales(100, 1e-4, 1e-3, 1))
    bounds = {p.name: p.bounds for p in (*MODELS[model].parameters, ANISOTROPY)}
    assert set(bounds) - set(starts) <= {"transmissivity", "storativity", "anisotropy"}
    for name, values in starts.items():
        assert bounds[name][0] <= values.min() and values.max() <= bounds[name][1]


@every_model
def test_many_points_in_one_call_get_what_each_gets_alone(model):
    aquifer, well, random = usual(model), BUILDS["partial storage"], np.random.default_rng(3)
    distance = random.uniform(0, 60, 600) * (np.arange(600) % 50 > 0)
    time = random.uniform(-0.1, 2, 600).round(2)
    screen = np.array([None, SCREEN, Screen(20, 20)])[np.arange(600) % 3]
    together = unit_response(aquifer, well, distance, time, screen)
    for i in (0, 1, 50, 299, 598, 599):
        alone = unit_response(aquifer, well, distance[i], time[i], screen[i])
        assert together[i] == pytest.approx(alone, rel=1e-6, abs=1e-12)
    assert unit_response(aquifer, well, [], []).shape == (0,)
