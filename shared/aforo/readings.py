"""One well's readings: an immutable block, known by its digest."""

import hashlib
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from aforo.errors import InputError
from aforo.types import Floats

_STORED = np.dtype("<f8")


@dataclass(frozen=True, eq=False)
class Readings:
    """`drawdown` [m] against `time` [d] since the start of the test, in order of time."""

    time: Floats
    drawdown: Floats

    @classmethod
    def of(cls, time: ArrayLike, drawdown: ArrayLike) -> "Readings":
        """Check and sort readings. One given twice counts once; two that disagree are refused."""
        times, drawdowns = np.asarray(time, dtype=float), np.asarray(drawdown, dtype=float)
        if times.ndim != 1 or times.shape != drawdowns.shape:
            raise InputError(
                f"There are {times.size} times and {drawdowns.size} drawdowns. "
                "Give one drawdown for each time.",
                "drawdown",
            )
        for name, values in (("time", times), ("drawdown", drawdowns)):
            if not np.isfinite(values).all():
                position = int(np.argmin(np.isfinite(values))) + 1
                raise InputError(f"Reading {position} has no finite {name}. Leave it out.", name)
        order = np.argsort(times, kind="stable")
        times, drawdowns = times[order], drawdowns[order]
        # Converting units leaves rounding, so "the same" allows for some.
        repeats = np.diff(times) <= 1e-13 * np.abs(times[1:])
        clashes = np.flatnonzero(repeats & (np.abs(np.diff(drawdowns)) > 1e-9))
        if clashes.size:
            at = clashes[0]
            raise InputError(
                f"The time {times[at] * 1440:g} min has two drawdowns, {drawdowns[at]:g} m and "
                f"{drawdowns[at + 1]:g} m. Keep one of them.",
                "time",
            )
        keep = np.ones(times.size, dtype=bool)
        keep[1:] = ~repeats
        # Adding zero turns -0.0 into 0.0, which would otherwise have another digest.
        return cls(times[keep] + 0.0, drawdowns[keep] + 0.0)

    def __len__(self) -> int:
        return self.time.size

    def joined(self, other: "Readings") -> "Readings":
        return Readings.of(
            np.concatenate([self.time, other.time]), np.concatenate([self.drawdown, other.drawdown])
        )

    def to_bytes(self) -> bytes:
        """The stored form: all times, then all drawdowns, as little-endian doubles."""
        return self.time.astype(_STORED).tobytes() + self.drawdown.astype(_STORED).tobytes()

    @classmethod
    def from_bytes(cls, block: bytes) -> "Readings":
        time, drawdown = np.frombuffer(block, dtype=_STORED).reshape(2, -1)
        return cls(time, drawdown)

    def digest(self) -> str:
        return hashlib.sha256(self.to_bytes()).hexdigest()
