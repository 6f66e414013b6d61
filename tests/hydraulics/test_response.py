"""Known values, and the faults that users of other programs have met."""

import json
from dataclasses import replace

import numpy as np
import pytest
from scipy.integrate import quad
from scipy.special import erfc, k0

from aforo.errors import InputError
from aforo.hydraulics import (
    Aquifer,
    Schedule,
    Screen,
    Well,
    drawdown,
    jacob_correction,
    river_share,
    slug_response,
    steady_response,
    undo_jacob_correction,
    unit_response,
)
from aforo.hydraulics.response import closed_form_for
from benchmarks.oracles import by_mpmath
from tests.support.outside import shared

CONFINED = Aquifer("theis", transmissivity=100, storativity=1e-4)
LINE, CASED = Well(0.1), Well(0.1, 0.1)
PUMPING = Schedule([0], [500])


def leaky(leakage_factor):
    resistance = leakage_factor**2 / 100
    return Aquifer("hantush_jacob", transmissivity=100, storativity=1e-4, resistance=resistance)


def screen_of(place):
    return Screen(place["screen_top"], place["screen_bottom"]) if "screen_top" in place else None


def test_the_reference_drawdowns():
    cases = json.loads(shared("reference/drawdowns.json").read_text())
    assert len({case["family"] for case in cases}) == 12
    for case in cases:
        request = case["request"]
        (given,), (point,) = request["wells"], request["points"]
        well = Well(
            given.get("radius"), given.get("casing_radius"), screen_of(given), given.get("skin", 0)
        )
        found = given["schedule"][0]["rate"] * unit_response(
            Aquifer(**request["aquifer"]), well, point["x"], request["times"], screen_of(point)
        )
        assert found == pytest.approx(case["drawdown"], rel=1e-6), case["family"]


def test_the_instant_that_a_pump_stops_belongs_to_the_rate_before():
    found = drawdown(leaky(300), LINE, Schedule([0, 1], [500, 0]), 30, [0, 1, 1.000001, 1.001])
    assert found == pytest.approx([0, 1.93140, 1.93140, 1.48523], abs=5e-6)
    assert found[0] == 0


@pytest.mark.parametrize("well", [LINE, CASED, Well(0.1, skin=5, well_loss=1e-5)])
def test_nothing_happens_before_the_pump_starts(well):
    assert not drawdown(CONFINED, well, Schedule([1], [500]), [[0], [30]], [0.5, 1]).any()


def test_the_casing_gives_the_first_water():
    found = drawdown(CONFINED, CASED, PUMPING, 0, [1e-7, 1e-4])
    assert found == pytest.approx([0.0015902, 1.27518], rel=3e-5)


@pytest.mark.parametrize("well", [LINE, CASED])
def test_far_beyond_the_leakage_factor_there_is_no_drawdown(well):
    assert not drawdown(leaky(10), well, PUMPING, 8000, np.geomspace(1e-8, 4e4, 50)).any()
    assert steady_response(leaky(10), well, 8000) == 0


def test_the_axis_is_inside_the_well():
    found = drawdown(CONFINED, LINE, PUMPING, [0, 0.05, 0.1], 1)
    assert found == pytest.approx([7.6513] * 3, abs=5e-5)


def test_skin_and_well_loss_count_inside_the_well_while_it_pumps():
    schedule, times = Schedule([0, 1, 2], [500, -200, 0]), [0.5, 1, 1.5, 2.5]
    lossy = Well(0.1, skin=3, well_loss=1e-5)
    inside, outside = drawdown(CONFINED, lossy, schedule, [[0], [0.2]], times) - drawdown(
        CONFINED, LINE, schedule, [[0], [0.2]], times
    )
    rate = np.array([500, 500, -200, 0])
    assert inside == pytest.approx(3 * rate / (200 * np.pi) + 1e-5 * rate * abs(rate))
    assert not outside.any()


@pytest.mark.parametrize("skin", [-0.5, -3, -8])
def test_a_negative_skin_never_lifts_the_level_and_ends_on_the_formula(skin):
    times = np.geomspace(1e-8, 1e6, 60)
    late = unit_response(CONFINED, LINE, 0, times[-1]) + skin / (200 * np.pi)
    for casing_radius in (None, 0, 0.1, 2):
        well = Well(0.1, casing_radius, skin=skin)
        inside, outside = unit_response(CONFINED, well, [[0], [30]], times)
        assert (np.diff(inside, prepend=0) >= 0).all() and (np.diff(outside, prepend=0) >= 0).all()
        assert inside[-1] == pytest.approx(late, rel=1e-6)
        if casing_radius:  # it cannot fall faster than an empty casing would
            assert (inside <= times / (np.pi * casing_radius**2)).all()


def test_a_mild_negative_skin_with_a_casing_follows_the_formula_in_a_test():
    well = Well(0.1, 0.1, skin=-2)
    expected = by_mpmath(CONFINED, well, 0, 0.01)
    assert unit_response(CONFINED, well, 0, 0.01) == pytest.approx(expected, rel=1e-5)


def test_drawdown_is_continuous_as_the_skin_changes_sign():
    times = np.geomspace(1e-6, 1, 7)
    below, above = (
        unit_response(CONFINED, replace(CASED, skin=s), 0, times) for s in (-1e-7, 1e-7)
    )
    assert below == pytest.approx(above, rel=1e-6)


def test_a_slug_is_the_derivative_of_pumping_and_starts_as_its_volume():
    times = np.geomspace(1e-6, 1, 7)
    later, earlier = (
        unit_response(CONFINED, CASED, [[0], [3]], times * (1 + step)) for step in (1e-4, -1e-4)
    )
    found = slug_response(CONFINED, CASED, [[0], [3]], times)
    assert found == pytest.approx((later - earlier) / (2e-4 * times), rel=1e-6)
    assert slug_response(CONFINED, CASED, 0, 1e-14) == pytest.approx(1 / (np.pi * 0.01), rel=1e-6)


def test_the_leaky_steady_state_is_de_glees():
    found = steady_response(leaky(300), Well(0.1, skin=2), [0, 30, 900])
    assert found * 200 * np.pi == pytest.approx(k0([0.1 / 300, 0.1, 3]) + np.array([2, 0, 0]))


def test_a_well_and_its_image_in_a_river_give_thiem():
    near, far = steady_response(CONFINED, CASED, [30, 770], with_river=True)
    assert near - far == pytest.approx(np.log(770 / 30) / (200 * np.pi), rel=1e-12)


def test_a_river_gives_glovers_share():
    times = np.array([0, 0.01, 1, 100])
    found = river_share(CONFINED, LINE, 400, [*times, np.inf])
    assert found == pytest.approx([0, *erfc(np.sqrt(0.04 / times[1:])), 1], abs=1e-9)
    assert river_share(leaky(300), LINE, 400, np.inf) == pytest.approx(np.exp(-4 / 3))


def test_under_a_water_table_the_rivers_share_is_the_flow_across_its_bank():
    aquifer = Aquifer(
        "neuman", transmissivity=100, storativity=1e-3, specific_yield=0.1, thickness=30
    )
    along = np.arange(-600, 601.0, 4)
    nearer, farther = (
        unit_response(aquifer, LINE, np.hypot(x, along), 0.5).sum() * 4 for x in (19.99, 20.01)
    )
    flow = 2 * 100 * (nearer - farther) / 0.02  # the image well draws as much again
    assert river_share(aquifer, LINE, 20, 0.5) == pytest.approx(flow, rel=1e-5)


@pytest.mark.parametrize("u", [1e-14, 1e-6, 0.01, 1, 30, 400])
@pytest.mark.parametrize("r_over_b", [1e-8, 1e-3, 0.3, 2, 25, 300])
def test_the_leaky_closed_form_keeps_its_digits_however_small_it_is(u, r_over_b):
    peak = max(u, r_over_b / 2)

    def integrand(log_y):
        return np.exp(-np.exp(log_y) - r_over_b**2 / 4 * np.exp(-log_y))

    ends = np.log([u, peak, peak + 1, peak + 150])
    expected = sum(quad(integrand, *ends[i : i + 2], epsabs=0, epsrel=1e-11)[0] for i in range(3))
    found = unit_response(leaky(1 / r_over_b), Well(), 1, 1e-6 / (4 * u)) * 400 * np.pi
    assert found == pytest.approx(expected, rel=1e-9, abs=0)


@pytest.mark.parametrize("aquifer", [CONFINED, leaky(100)])
def test_a_closed_forms_gradient(aquifer):
    form, times = closed_form_for(aquifer, LINE), np.geomspace(1e-5, 10, 25)
    _, gradient = form.gradient(aquifer.parameters, np.array(30.0), times)
    for name, value in aquifer.parameters.items():
        more, less = (
            unit_response(aquifer.replace(**{name: value * np.exp(step)}), LINE, 30, times)
            for step in (1e-5, -1e-5)
        )
        assert gradient[name] == pytest.approx((more - less) / 2e-5, rel=1e-6, abs=1e-12)


def test_a_closed_form_needs_a_line_source_through_the_whole_aquifer():
    aquifer = CONFINED.replace(top=0.1, thickness=0.2)  # 0.1 + 0.2 is not 0.3
    assert closed_form_for(aquifer, Well(screen=Screen(0, 0.3)))
    assert not closed_form_for(aquifer, Well(screen=Screen(0.2, 0.3)))
    assert not closed_form_for(aquifer, Well(0.1, 0))


def test_jacobs_correction_is_undone():
    measured = np.array([1e-12, 0.5, 9])
    assert undo_jacob_correction(jacob_correction(measured, 10), 10) == pytest.approx(
        measured, rel=1e-12, abs=0
    )


LAYER = CONFINED.replace(top=10, thickness=5)


@pytest.mark.parametrize(
    ("ask", "field", "words"),
    [
        (lambda: unit_response(CONFINED, Well(), [0, 1], 1), "radius", "axis"),
        (lambda: steady_response(leaky(300), Well(), 0), "radius", "axis"),
        (lambda: steady_response(CONFINED, LINE, 30), "times", "no steady state"),
        (lambda: unit_response(CONFINED, LINE, -1, 1), "distance", "0 or more"),
        (lambda: unit_response(CONFINED, LINE, np.nan, 1), "distance", "finite"),
        (lambda: drawdown(CONFINED, LINE, PUMPING, 1, np.inf), "times", "finite"),
        (lambda: unit_response(LAYER, LINE, 9, 1, Screen(2, 10)), "screen_top", "outside"),
        (lambda: unit_response(LAYER, Well(screen=Screen(15, 20)), 9, 1), "screen_top", "outside"),
        (
            lambda: unit_response(LAYER, Well(screen=Screen(12, 12)), 9, 1),
            "screen_bottom",
            "length",
        ),
        (lambda: Aquifer("theis", transmissivity=1), "storativity", "needs"),
        (lambda: CONFINED.replace(delay=1), "delay", "has no"),
        (lambda: CONFINED.replace(storativity=0), "storativity", "above 0"),
        (lambda: Well(casing_radius=0.1), "radius", "needs"),
        (lambda: Schedule([1, 1], [5, 0]), "schedule", "order"),
    ],
)
def test_refusals_name_the_field_and_the_cause(ask, field, words):
    with pytest.raises(InputError, match=words) as refusal:
        ask()
    assert refusal.value.field == field
