"""Type names that the whole library shares."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Complexes = NDArray[np.complex128]
Json = dict[str, Any]

# Long loops report the share of the work that is done, from 0 to 1, about once a second or more
# often. The callback raises to stop them: threads cannot be interrupted in any other way.
Progress = Callable[[float], None]


def no_progress(_share: float) -> None:
    """The `Progress` of a caller that neither watches nor cancels."""
