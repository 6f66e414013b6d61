"""Partial screens where a sum of modes is at its worst, against solutions in time."""

import numpy as np
import pytest
from scipy.integrate import quad
from scipy.special import erf

from aforo.hydraulics import Aquifer, Screen, Well, unit_response
from benchmarks.oracles import by_modes

AQUIFER = Aquifer(
    "theis", transmissivity=100, storativity=1e-3, top=5, thickness=80, anisotropy=0.002
)


def by_images(screen, distance, depth, time):
    """Instant line sources, mirrored in the aquifer's top and base, summed over time."""
    diffusivity, b = AQUIFER.transmissivity / AQUIFER.storativity, AQUIFER.thickness
    top, bottom, z = (end - AQUIFER.top for end in (screen.top, screen.bottom, depth))
    mirrors = 2 * b * np.arange(-30, 31)
    heights = np.concatenate([z + mirrors, -z + mirrors])

    def pulse(log_time):
        spread = 4 * diffusivity * np.exp(log_time)
        reach = np.sqrt(spread * AQUIFER.anisotropy)
        share = (erf((bottom - heights) / reach) - erf((top - heights) / reach)).sum() / 2
        return np.exp(-(distance**2) / spread) * share * b / (bottom - top)

    start = np.log(distance**2 / (400 * diffusivity))
    return quad(pulse, start, np.log(time), epsabs=1e-13, limit=200)[0] / (400 * np.pi)


@pytest.mark.parametrize("screen", [Screen(5, 25), Screen(40, 41)])
@pytest.mark.parametrize("depth", [5, 25, 40.5, 41.01, 85])
@pytest.mark.parametrize("distance", [0.02, 50])
def test_a_piezometer_close_to_the_well_or_to_the_end_of_its_screen(screen, depth, distance):
    times = [1e-3, 0.3, 100]
    found = unit_response(AQUIFER, Well(screen=screen), distance, times, Screen(depth, depth))
    expected = [by_images(screen, distance, depth, time) for time in times]
    assert found == pytest.approx(expected, rel=1e-6, abs=1e-11)


def test_just_outside_a_finite_well_the_level_is_the_one_inside():
    well = Well(0.1, 0.1, Screen(30, 40))
    inside, outside = unit_response(
        AQUIFER, well, [[0], [0.1 + 1e-12]], np.geomspace(1e-6, 1e3, 10), well.screen
    )
    assert outside == pytest.approx(inside, rel=1e-8)


def test_the_face_of_a_finite_well_agrees_with_ten_thousand_modes():
    aquifer = Aquifer(
        "neuman", transmissivity=100, storativity=1e-3, specific_yield=0.2, thickness=10
    )
    well = Well(0.5, 0, Screen(0, 4))
    expected = by_modes(aquifer, well, 0, 0.05, count=10_000)
    assert unit_response(aquifer, well, 0, 0.05) == pytest.approx(expected, rel=1e-6)


def test_a_screen_counts_only_where_it_faces_the_aquifer():
    longer, within = (
        unit_response(AQUIFER, Well(screen=Screen(top, 25)), 3, 1, Screen(80, bottom))
        for top, bottom in ((0, 99), (5, 85))
    )
    assert longer == within
