"""The numbers that loggers and people write in place of a reading."""

import numpy as np

from aforo.readers.cells import Mask
from aforo.types import Floats

_NINES = [999, 999.9, 999.99, 999.999, 9999, 9999.9, 9999.99, 9999.999, 99999, 99999.9, 999999]
_MARKS = [-99, -99.9, -99.99, -888, -888.88, -8888, -32768, 32767, 65535, -999.25]
_MARKS += [-6999, 6999, -7999, 7999, -99.999, -99999.99, -9999999]
_MARKS += [sign * nines for nines in _NINES for sign in (1, -1)]


def no_data_marks(values: Floats, given: float | None = None) -> Mask:
    """Where -9999 and its like stand. Among pressures near 1000 hPa, 999.9 is a reading.

    >>> no_data_marks(np.array([1001, 999.9, -9999])).tolist()
    [False, False, True]
    """
    suspect = np.isin(values, _MARKS)
    others = values[~suspect & ~np.isnan(values)]
    if suspect.any() and others.size:
        least, most = others.min(), others.max()
        margin = 0.25 * np.abs(values)
        suspect &= (values < least - margin) | (values > most + margin)
    return suspect | (values == given)
