import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from aforo import InputError, Readings


@given(st.dictionaries(st.integers(-100, 10**6), st.floats(-100, 100), min_size=1), st.randoms())
def test_order_and_repeats_change_no_digest(by_second, random):
    pairs = [(second / 86400, drawdown) for second, drawdown in by_second.items()]
    mixed = random.sample(pairs * 2, 2 * len(pairs))
    readings = Readings.of(*np.transpose(pairs))
    assert Readings.of(*np.transpose(mixed)).digest() == readings.digest()
    stored = Readings.from_bytes(readings.to_bytes())
    assert list(zip(stored.time, stored.drawdown, strict=True)) == sorted(pairs)


@pytest.mark.parametrize(
    ("time", "drawdown", "cause"),
    [([1, 1], [2, 3], "two drawdowns"), ([1, 2], [2], "one drawdown"), ([1], [np.nan], "finite")],
)
def test_unusable_readings_are_refused(time, drawdown, cause):
    with pytest.raises(InputError, match=cause):
        Readings.of(time, drawdown)
