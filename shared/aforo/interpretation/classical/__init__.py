"""The classical interpretations, which agencies ask for by name."""

from dataclasses import replace

import numpy as np

from aforo.interpretation.classical.bailer import BAILER
from aforo.interpretation.classical.cooper_jacob import COOPER_JACOB
from aforo.interpretation.classical.inflection import INFLECTION_POINT
from aforo.interpretation.classical.pumping import require_few_changes
from aforo.interpretation.classical.recovery import SEMI_RECOVERY, THEIS_RECOVERY
from aforo.interpretation.classical.steady import DE_GLEE, THIEM
from aforo.interpretation.classical.steps import STEP_TEST
from aforo.interpretation.estimate import ClassicalMethod, Estimate
from aforo.interpretation.field_test import FieldTest
from aforo.interpretation.sample import thinned
from aforo.types import Json


def _on_thinned_readings(method: ClassicalMethod) -> ClassicalMethod:
    """`method` for any test: a logger's series is thinned for it, as it is for a model."""

    def estimate(test: FieldTest, options: Json) -> Estimate:
        require_few_changes(test, method.name)
        thin, groups = thinned(test)
        found = method.estimate(thin, options)
        used = {
            well.id: np.repeat(
                found.used[well.id], np.diff(runs[1:, 0], prepend=0, append=well.time.size)
            )
            for well, runs in zip(test.observed, groups, strict=True)
            if well.id in found.used
        }
        count = sum(int(points.sum()) for points in found.used.values())
        return replace(found, used=used, details=found.details | {"readings": count})

    return replace(method, estimate=estimate)


CLASSICAL_METHODS: dict[str, ClassicalMethod] = {
    method.name: _on_thinned_readings(method)
    for method in (
        COOPER_JACOB,
        THEIS_RECOVERY,
        SEMI_RECOVERY,
        INFLECTION_POINT,
        THIEM,
        DE_GLEE,
        STEP_TEST,
        BAILER,
    )
}
