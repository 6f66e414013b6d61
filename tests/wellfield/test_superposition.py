"""Tables and reservoirs against the model's own sum, for every kind of aquifer and well."""

import numpy as np
import pytest
from pytest import approx

from aforo.hydraulics import Aquifer, Schedule, Screen, Well, drawdown
from aforo.wellfield.boundaries import Boundary, Layout
from aforo.wellfield.field import Place, Source, WellField
from aforo.wellfield.superposition import total

BASE = {"transmissivity": 50, "storativity": 2e-4, "thickness": 20}
AQUIFERS = [
    Aquifer("theis", **BASE),
    Aquifer("hantush_jacob", **BASE, resistance=500),
    Aquifer("hantush", **BASE, resistance=500, aquitard_storativity=1e-2),
    Aquifer("boulton", **BASE, specific_yield=0.1, delay=0.5),
    Aquifer("neuman", **BASE, specific_yield=0.1, anisotropy=0.2),
]
WELLS = [
    Well(0.1, skin=2, well_loss=1e-6),
    Well(0.5, skin=-5),
    Well(1.5, casing_radius=1.5, skin=1),
    Well(0.1, screen=Screen(12, 20)),
]
SCHEDULE = Schedule([0, 0.3, 4, 40], [600, 0, 200, -100])
TIMES = np.array([1e-4, 0.3, 0.31, 5, 39, 3000])


@pytest.mark.parametrize("aquifer", AQUIFERS, ids=lambda aquifer: aquifer.model)
@pytest.mark.parametrize("well", WELLS, ids=["lossy", "developed", "dug", "partial"])
def test_tables_keep_within_their_stated_error(aquifer, well):
    field = WellField(aquifer, (Source("w", 0j, well, SCHEDULE),), Layout())
    distances, shallow = np.geomspace(1.6, 3e4, 420), Screen(2, 2)
    places = [*(Place("p", 1j * r, shallow) for r in distances), *field.wells]
    expected = drawdown(aquifer, well, SCHEDULE, np.append(distances, 0)[:, None], TIMES, shallow)
    assert total(field, places, TIMES, exact_terms=0) == approx(expected, abs=field.resolution)


def test_steady_tables_cancel_the_constant_beside_a_river():
    layout = Layout.of([Boundary.through("constant_head", 300, 300 + 1j, 0j)])
    field = WellField(AQUIFERS[0], (Source("w", 0j, Well(), Schedule([0], [600])),), layout)
    distances = np.geomspace(1, 1e4, 500)
    found = total(field, [Place("p", -r + 0j) for r in distances], np.array([np.inf]), 0)
    assert found[:, 0] == approx(600 / (2 * np.pi * 50) * np.log1p(600 / distances), abs=1e-8)
