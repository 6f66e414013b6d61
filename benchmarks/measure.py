"""What every benchmark shares. Import it before NumPy, so that all of them run on one thread."""

import os
import time
from collections.abc import Callable

for _variable in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "NUMBA_NUM_THREADS"):
    os.environ[_variable] = "1"


def best_time(work: Callable[[], object], repeats: int = 5) -> float:
    """Least processor time [s] of `repeats` runs, after one that warms caches and compilers."""
    work()
    times = []
    for _ in range(repeats):
        start = time.process_time()
        work()
        times.append(time.process_time() - start)
    return min(times)


def report(figure: str, measured: str, target: str, holds: bool) -> None:
    print(f"{'holds ' if holds else 'MISSES'}  {figure}: {measured} (target: {target})", flush=True)
