"""Jacob's (1944) correction for an unconfined aquifer that thins as it is drawn down."""

import numpy as np
from numpy.typing import ArrayLike

from aforo.types import Floats


def jacob_correction(drawdown: ArrayLike, thickness: float) -> Floats:
    """s − s²/(2b) [m]: what a measured drawdown s would be if the thickness b [m] stayed whole.

    >>> float(jacob_correction(2, 10))
    1.8
    """
    measured = np.asarray(drawdown, float)
    return measured - measured**2 / (2 * thickness)


def undo_jacob_correction(drawdown: ArrayLike, thickness: float) -> Floats:
    """b − √(b² − 2 b s') [m]: the real drawdown behind a model's s'.

    From s' = b/2 on the aquifer is dry, and the answer is b: the caller should say so.

    >>> undo_jacob_correction([1.8, 7], 10).round(9).tolist()
    [2.0, 10.0]
    """
    linear = np.minimum(np.asarray(drawdown, float), thickness / 2)
    return 2 * linear / (1 + np.sqrt(1 - 2 * linear / thickness))  # keeps the digits of a small s'
