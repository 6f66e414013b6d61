"""How often `auto` names the right kind of aquifer, and its transmissivity, on blind tests.

`auto` is told nothing but the readings, the distances and the pumping. A test is kept only if its
effect shows: the best Theis curve must miss its error-free drawdowns by three times the errors of
the first table, in root mean square. The same tests are then run with larger and drifting errors.

    python -m benchmarks.model_choice [TESTS_OF_EACH_KIND] [SEED]
"""

import sys
from collections import Counter

from benchmarks.measure import report  # isort: skip

import numpy as np

from aforo.errors import InputError
from benchmarks.synthetic import KINDS, draw, interpret, kind_of, with_errors

# Each is a share of the largest drawdown, a lag-one correlation, and whether errors are
# proportional to each reading instead.
ERRORS = {
    "0.5%": (0.005, 0, False),
    "1%": (0.01, 0, False),
    "2%": (0.02, 0, False),
    "5%": (0.05, 0, False),
    "0.5%, lag-one correlation 0.7": (0.005, 0.7, False),
    "2% of each reading": (0.02, 0, True),
}
_ANSWERS = (*KINDS, "mixed", "refused")


def visible_tests(count, random):
    for kind in KINDS:
        kept = 0
        while kept < count:
            test = draw(kind, random)
            misfit = interpret(test, test.drawdowns, method="theis")["rmse"]
            if kind == "confined" or misfit > 3 * ERRORS["0.5%"][0] * test.drawdowns.max():
                kept += 1
                yield test


def answer(test, drawdowns):
    """The kind that `auto` names, and whether its transmissivity is within 10%."""
    try:
        result = interpret(test, drawdowns)
    except InputError:
        return "refused", False
    found = result["parameters"]["transmissivity"]["value"]
    is_close = abs(found / test.aquifer.transmissivity - 1) <= 0.1
    return kind_of(result["method"], result["boundary"]), is_close


def main(count=40, seed=2026):
    random = np.random.default_rng(seed)
    tests = list(visible_tests(count, random))
    for number, (title, errors) in enumerate(ERRORS.items()):
        answers = [answer(test, with_errors(test, random, *errors)) for test in tests]
        table = Counter((test.kind, kind) for test, (kind, _) in zip(tests, answers, strict=True))
        right = sum(table[kind, kind] for kind in KINDS) / len(tests)
        close = sum(is_close for _, is_close in answers) / len(tests)
        print(f"\nErrors of {title}: right kind {right:.1%}, T within 10% {close:.1%}")
        print(f"{'truth':15}" + "".join(f"{kind:>15}" for kind in _ANSWERS))
        for truth in KINDS:
            print(f"{truth:15}" + "".join(f"{table[truth, kind]:15}" for kind in _ANSWERS))
        if number == 0:
            report(f"right kind, {len(tests)} tests", f"{right:.1%}", "95%", right >= 0.95)
            report("T within 10%", f"{close:.1%}", "95%", close >= 0.95)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
