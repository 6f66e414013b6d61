"""The points that a model is fitted to: every well's readings, thinned, end to end."""

from dataclasses import dataclass, replace
from functools import cached_property
from itertools import accumulate, pairwise

import numpy as np

from aforo.interpretation import thinning
from aforo.interpretation.field_test import FieldTest, Mask
from aforo.interpretation.heartbeat import Heartbeat, no_heartbeat
from aforo.interpretation.superposition import Indices, Superposition
from aforo.types import Floats


def thinned(test: FieldTest) -> tuple[FieldTest, list[thinning.Groups]]:
    """`test` with its dense series thinned, and the readings behind each point, by well."""
    runs = [thinning.groups(test, well.time) for well in test.observed]
    observed = tuple(
        replace(
            well,
            time=thinning.medians(well.time, groups),
            drawdown=thinning.medians(well.drawdown, groups),
        )
        for well, groups in zip(test.observed, runs, strict=True)
    )
    return replace(test, observed=observed), runs


@dataclass(frozen=True, eq=False)
class Sample:
    """For each point, `well` numbers its observed well and `runs` spans the readings behind it.

    `spans` are each well's points. `sources` follow the test's pumped wells.
    """

    test: FieldTest
    time: Floats
    drawdown: Floats
    well: Indices
    runs: thinning.Groups
    spans: tuple[slice, ...]
    sources: tuple[Superposition, ...]

    @classmethod
    def of(cls, test: FieldTest, heartbeat: Heartbeat = no_heartbeat) -> "Sample":
        test, runs = thinned(test)
        sizes = [well.time.size for well in test.observed]
        return cls(
            test=test,
            time=np.concatenate([well.time for well in test.observed]),
            drawdown=np.concatenate([well.drawdown for well in test.observed]),
            well=np.repeat(np.arange(len(sizes)), sizes),
            runs=np.concatenate(runs),
            spans=tuple(slice(*ends) for ends in pairwise([0, *accumulate(sizes)])),
            sources=tuple(Superposition.of(one, test.observed, heartbeat) for one in test.pumped),
        )

    @cached_property
    def stretches(self) -> list[slice]:
        """The runs of points that share a well and a rate, along which a curve is smooth."""
        step = np.searchsorted(self.test.event_times(), self.time)
        breaks = np.flatnonzero((np.diff(step) != 0) | (np.diff(self.well) != 0)) + 1
        return [slice(*ends) for ends in pairwise([0, *breaks.tolist(), len(self)])]

    def __len__(self) -> int:
        return self.time.size

    def readings_used(self, whole: FieldTest, kept: Mask) -> dict[str, Mask]:
        """Which of the unthinned readings stand behind the `kept` points."""
        used = {}
        for well, span in zip(whole.observed, self.spans, strict=True):
            used[well.id] = np.ones(well.time.size, dtype=bool)
            for start, stop in self.runs[span][~kept[span]]:
                used[well.id][start:stop] = False
        return used
