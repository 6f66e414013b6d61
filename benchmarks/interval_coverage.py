"""How often the 95% interval for transmissivity holds the truth, with the true model named.

python -m benchmarks.interval_coverage [TESTS_OF_EACH_KIND] [SEED]
"""

import sys

from benchmarks.measure import report  # isort: skip

import numpy as np

from benchmarks.synthetic import KINDS, draw, interpret, with_errors

_BOUNDARIES = {"barrier": "no_flow", "river": "constant_head"}
# The errors, as in benchmarks.model_choice, and the target if there is one.
_CASES = {
    "independent errors": ((0.01, 0, False), (0.92, 0.98)),
    "lag-one correlation 0.7": ((0.01, 0.7, False), (0.85, 1)),
    "errors of 2% of each reading": ((0.02, 0, True), None),
}


def holds_truth(test, drawdowns):
    """A missing interval counts as a miss."""
    request = {"method": test.aquifer.model, "boundary": _BOUNDARIES.get(test.kind)}
    found = interpret(test, drawdowns, **request)["parameters"]["transmissivity"]
    return found["low"] is not None and found["low"] <= test.aquifer.transmissivity <= found["high"]


def main(count=200, seed=2026):
    random = np.random.default_rng(seed)
    tests = {kind: [draw(kind, random) for _ in range(count)] for kind in KINDS}
    for title, (errors, target) in _CASES.items():
        shares = {
            kind: np.mean([holds_truth(test, with_errors(test, random, *errors)) for test in own])
            for kind, own in tests.items()
        }
        share = np.mean(list(shares.values()))
        by_kind = ", ".join(f"{kind} {own:.1%}" for kind, own in shares.items())
        figure, measured = f"{title}, {count * len(KINDS)} tests", f"{share:.1%} ({by_kind})"
        if target:
            report(
                figure,
                measured,
                "{:.0%} to {:.0%}".format(*target),
                target[0] <= share <= target[1],
            )
        else:
            print(f"        {figure}: {measured}")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
