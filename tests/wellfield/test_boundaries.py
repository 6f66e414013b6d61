"""Image wells and river flow, against Fourier series and closed forms."""

import numpy as np
import pytest
from pytest import approx
from scipy.special import erf, erfc

from aforo.analyses.forecast import FORECAST
from tests.support.scenarios import (
    LEAKY,
    codes,
    line_at_x,
    line_at_y,
    point,
    run,
    steps,
    theis,
    well,
)

RIVER, BARRIER = "constant_head", "no_flow"
WIDTH, WELL_X = 400, 100


def strip(first, second, **fields):
    boundaries = [line_at_x(first, 0), line_at_x(second, WIDTH)]
    return run(FORECAST, **{"wells": [well(x=WELL_X)], "boundaries": boundaries} | fields).result


def strip_by_modes(first, second, x, y, time):
    """Across the strip a sum of its modes, each of which spreads along it in one dimension."""
    waves = (np.arange(60) + (first != second) / 2) * np.pi / WIDTH
    shape = np.sin if first == RIVER else np.cos
    spread, k = np.sqrt(1e6 * time), np.maximum(waves, 1e-300)
    z = y / (2 * spread)
    along = (np.exp(-k * y) * erfc(z - k * spread) - np.exp(k * y) * erfc(z + k * spread)) / (2 * k)
    if first == second:
        along[0] = spread * (np.exp(-(z**2)) / np.sqrt(np.pi) - z * erfc(z))
    return 500 / (100 * WIDTH) * (shape(waves * x) * shape(waves * WELL_X) * along).sum()


@pytest.mark.parametrize("first", [RIVER, BARRIER])
@pytest.mark.parametrize("second", [RIVER, BARRIER])
def test_a_strip_is_right_from_minutes_to_centuries(first, second):
    times = [0.01, 1, 100, 1e5]
    for asked in (times, times[:2]):
        found = strip(first, second, points=[point(330, 150)], times=asked)["points"][0]["drawdown"]
        assert found == approx(
            [strip_by_modes(first, second, 330, 150, t) for t in asked], rel=1e-6
        )


def test_the_steady_state_between_two_rivers():
    result = strip(RIVER, RIVER, points=[point(330, 150)], times=["steady"])
    along = np.cosh(np.pi * 150 / WIDTH)
    near, far = (along - np.cos(np.pi * (330 + side * WELL_X) / WIDTH) for side in (-1, 1))
    assert result["points"][0]["drawdown"] == approx([500 / (4 * np.pi * 100) * np.log(far / near)])
    assert [river["share"] for river in result["rivers"]] == [approx([0.75]), approx([0.25])]


def test_a_river_facing_a_barrier_comes_to_supply_everything():
    times, odd = np.array([0.01, 0.1]), (2 * np.arange(99)[:, None] + 1) * np.pi / (2 * WIDTH)
    lacking = 2 / (odd * WIDTH) * np.sin(odd * WELL_X) * np.exp(-1e6 * odd**2 * times)
    share = strip(RIVER, BARRIER, times=[*times, "steady"])["rivers"][0]["share"]
    assert share == approx([*(1 - lacking.sum(axis=0)), 1])


def test_a_corner_has_three_images():
    boundaries = [line_at_x(RIVER, 100), line_at_y(BARRIER, -50)]
    result = run(FORECAST, boundaries=boundaries, points=[point(30, 20)], times=[0.1]).result
    images = theis(np.hypot([30, 170, 30, 170], [20, 20, 120, 120]), 0.1)
    assert result["points"][0]["drawdown"] == approx([images @ [1, -1, 1, -1]])
    assert result["rivers"][0]["share"] == approx([erfc(100 / np.sqrt(4e5))])


def test_two_rivers_at_right_angles_share_the_pumping():
    boundaries, times = [line_at_x(RIVER, 100), line_at_y(RIVER, -300)], np.array([0.003, 0.1])
    rivers = run(FORECAST, boundaries=boundaries, times=[*times, "steady"]).result["rivers"]
    near, far = (np.array(river["share"]) for river in rivers)
    spread = np.sqrt(4e6 * times)
    assert (near + far)[:2] == approx(1 - erf(100 / spread) * erf(300 / spread), rel=1e-6)
    assert (near[2], far[2]) == approx(2 / np.pi * np.arctan([3, 1 / 3]), rel=1e-6)


def test_leakage_spares_the_river():
    river = [line_at_x(RIVER, 100)]
    result = run(FORECAST, aquifer=LEAKY, boundaries=river, times=[1e3, "steady"]).result
    assert result["rivers"][0]["share"] == approx([np.exp(-100 / 300)] * 2)


def test_a_rivers_flow_under_a_long_schedule():
    rates, times = np.random.default_rng(0).uniform(0, 900, 200), np.arange(5.5, 250, 7)
    wells = [well(schedule=steps(*enumerate(rates.tolist())))]
    result = run(FORECAST, wells=wells, boundaries=[line_at_x(RIVER, 900)], times=[*times]).result
    lags = np.maximum(times[:, None] - np.arange(200), 1e-30)
    expected = erfc(900 / np.sqrt(4e6 * lags)) @ np.diff(rates, prepend=0)
    assert result["rivers"][0]["flow"] == approx(expected, abs=0.005)


def test_lines_that_are_nearly_parallel_are_made_so_with_a_warning():
    boundaries = [line_at_x(RIVER, -100), {"kind": RIVER, "line": [[299, -200], [301, 200]]}]
    result = run(FORECAST, boundaries=boundaries, times=["steady"]).result
    assert codes(result) == ["boundary_turned"]
    assert result["rivers"][0]["share"] == approx([0.75], rel=1e-4)
