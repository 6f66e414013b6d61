import numpy as np
import pytest

from aforo.hydraulics import Aquifer, Schedule, Well
from aforo.wellfield.boundaries import Layout
from aforo.wellfield.field import Source, WellField
from aforo.wellfield.grid.scattered import ScatteredSum
from aforo.wellfield.grid.snapshot import Snapshot
from tests.support.scenarios import theis


@pytest.mark.parametrize("time", [0.001, 1, 1000])
def test_squares_give_the_plain_sum_among_spread_and_stacked_wells(time):
    random = np.random.default_rng(0)

    def scatter(count, spread):
        return random.normal(0, spread, (count, 2)) @ [1, 1j]

    wells = np.concatenate([scatter(60, 2000), scatter(30, 5), np.full(15, 700j)])
    sources = tuple(Source("w", at, Well(0.2), Schedule([0], [500])) for at in wells)
    field = WellField(Aquifer("theis", transmissivity=100, storativity=1e-4), sources, Layout())
    quick = ScatteredSum(Snapshot.of(field, time), np.array([-3000 - 2000j, 3000 + 2000j]))
    points = np.concatenate([scatter(2000, 2500), scatter(500, 20), wells])
    exact = theis(np.abs(points[:, None] - wells).clip(0.2), time).sum(axis=1)
    assert np.abs(quick.at(points) - exact).max() < 1e-4
