"""Fits of published field tests and textbook exercises, beside the published values."""

import json

import numpy as np
import pytest
from pytest import approx

from tests.support.field_tests import fit_field_test, load_field_test
from tests.support.made_up_tests import codes, fit, site, values
from tests.support.outside import shared

NAMED = [
    "clark-step-test", "dalem", "gridley", "hall-chen-large-diameter", "hall-leaky", "hardinxveld",
    "ione", "kruseman-variable-rate", "moench-wtaq-synthetic", "nevada-yucca", "niger",
    "oude-korendijk", "slug-dawsonville",
]  # fmt: skip

# The model and boundary, the range of the published transmissivities, and a warning that is due.
# The tests that take `auto` several seconds are left to benchmarks.field_tests.
AUTO = {
    "clark-step-test": ("theis", None, (216, 268), "storativity_from_pumped_well"),
    "dalem": ("hantush_jacob", None, (1537, 1678), None),
    "gridley": ("theis", None, (123, 209), None),
    "hall-chen-large-diameter": ("theis", None, (68, 96), "casing_radius_differs"),
    "hall-leaky": ("hantush_jacob", None, (6.7, 12.7), None),
    "hardinxveld": ("hantush_jacob", None, (1096, 1322), "storativity_assumed"),
    "ione": ("neuman", None, (2043, 2138), "large_drawdown"),
    "kruseman-variable-rate": ("theis", None, (99, 104), None),
    "niger": ("theis", "no_flow", (84.6, 86.4), "outliers"),
    "oude-korendijk": ("theis", None, (390, 502), "systematic_misfit"),
    "rushton-holt-dug-well": ("theis", None, (23, 50), "casing_exceeds_pumped"),
    "schroth": ("hantush_jacob", None, (5.2, 10.4), None),
    "slug-dawsonville": ("slug", None, (40.5, 41.3), None),
}


def exercise(part, name):
    cases = json.loads(shared("reference/textbook.json").read_text())[part]
    return next(case for case in cases if case["name"] == name)


@pytest.mark.parametrize("name", NAMED)
def test_a_named_model_gives_the_published_values(name):
    folder = shared(f"field/{name}")
    expectations = load_field_test(folder)[0]["expected"]
    assert expectations
    for expected in expectations:
        found = values(fit_field_test(folder, **expected["fit"]))
        for parameter, published in expected["parameters"].items():
            assert found[parameter] == approx(published["value"], rel=published["within"])


@pytest.mark.parametrize("name", AUTO)
def test_auto_reads_a_field_test_as_its_authors_did(name):
    method, boundary, (least, most), code = AUTO[name]
    result = fit_field_test(shared(f"field/{name}"))
    assert (result["method"], result["boundary"]) == (method, boundary)
    assert least <= values(result)["transmissivity"] <= most
    assert code is None or code in codes(result)


@pytest.mark.parametrize("name", ["8.8", "8.11", "8.12", "8.13", "8.15"])
def test_time_drawdown_exercises(name):
    case = exercise("time_drawdown", name)
    time = np.array(case["time"]) / {"min": 1440, "d": 1}[case["time_unit"]]
    registry = site(
        {"P": (case["distance"], case["drawdown"])}, time=time, steps=[(0, case["rate"])]
    )
    assert values(fit(registry, method="theis")) == approx(case["theis"], rel=1e-4)
    # The late readings of 8.8 fall clearly under any Theis curve.
    result = fit(registry)
    assert (result["method"], result["boundary"]) == (
        "hantush_jacob" if name == "8.8" else "theis",
        None,
    )


@pytest.mark.parametrize("name", ["8.9", "8.10", "8.11", "8.14", "8.16"])
def test_distance_drawdown_exercises(name):
    case = exercise("distance_drawdown", name)
    pairs = zip(case["distance"], case["drawdown"], strict=True)
    registry = site(
        {f"P{number}": (r, [s]) for number, (r, s) in enumerate(pairs)},
        time=[case["time"]],
        steps=[(0, case["rate"])],
        aquifer={key: case[key] for key in ("kind", "thickness") if case[key]},
    )
    assert values(fit(registry)) == approx(case["cooper_jacob"], rel=1e-4)
    if corrected := case.get("cooper_jacob_corrected"):
        assert values(fit(registry, jacob_correction=True)) == approx(corrected, rel=1e-4)
