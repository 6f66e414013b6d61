import json

import numpy as np
import pytest

from tests.support.classical import codes, fit, snapshot, value
from tests.support.field_tests import fit_field_test
from tests.support.outside import shared


def textbook(section, name):
    cases = json.loads(shared("reference/textbook.json").read_text())[section]
    return next(case for case in cases if case["name"] == name)


@pytest.mark.parametrize("name", ["8.8", "8.11", "8.12", "8.13", "8.15"])
def test_time_drawdown(name):
    case = textbook("time_drawdown", name)
    time = np.array(case["time"]) / {"min": 1440, "d": 1}[case["time_unit"]]
    test = [(0, case["rate"])], {"OW": (case["distance"], time, case["drawdown"])}
    line, curve = fit("cooper_jacob", *test), fit("theis", *test)
    by_hand = case["cooper_jacob_by_hand"]["transmissivity"]
    assert value(line, "transmissivity") == pytest.approx(by_hand, rel=0.1)
    assert ("u_too_large" in codes(line)) == (name == "8.13")
    for parameter, expected in case["theis"].items():
        assert value(curve, parameter) == pytest.approx(expected, rel=1e-3)


@pytest.mark.parametrize("name", ["8.9", "8.10", "8.11", "8.14", "8.16"])
def test_distance_drawdown(name):
    case = textbook("distance_drawdown", name)
    aquifer = {key: case[key] for key in ("kind", "thickness") if case[key]}
    test = [(0, case["rate"])], snapshot(case["distance"], case["drawdown"], case["time"]), aquifer
    for key, corrected in (("cooper_jacob", False), ("cooper_jacob_corrected", True)):
        for parameter, expected in case.get(key, {}).items():
            result = fit("cooper_jacob", *test, jacob_correction=corrected)
            assert value(result, parameter) == pytest.approx(expected, rel=1e-4)


@pytest.mark.parametrize("name", ["8.2", "8.5", "8.6", "8.7"])
def test_steady_wells(name):
    case = textbook("steady", name)
    given = case["given"]
    aquifer = {"kind": case["kind"], "thickness": given["thickness"]}
    wells = snapshot(given["distance"], given["drawdown"])
    result = fit("thiem", [(0, given["rate"])], wells, aquifer)
    for quantity, expected in case["answer"].items():
        assert value(result, quantity) == pytest.approx(expected, rel=1e-4)


@pytest.mark.parametrize(
    ("folder", "method", "published", "within"),
    [
        ("kruseman-variable-rate", "cooper_jacob", {"transmissivity": 102}, 0.03),
        ("kruseman-variable-rate", "cooper_jacob", {"storativity": 9.6e-4}, 0.06),
        ("kruseman-variable-rate", "semi_recovery", {"transmissivity": 102}, 0.03),
        ("gridley", "cooper_jacob", {"transmissivity": 125.9}, 0.03),
        ("hall-chen-large-diameter", "cooper_jacob", {"transmissivity": 71.7}, 0.02),
        ("ione", "cooper_jacob", {"transmissivity": 2135, "storativity": 0.15}, 0.05),
        ("hall-leaky", "inflection_point", {"transmissivity": 12.1, "storativity": 1e-4}, 0.05),
        ("dalem", "inflection_point", {"transmissivity": 1677, "storativity": 0.00176}, 0.05),
        ("dalem", "de_glee", {"transmissivity": 1677}, 0.03),
        ("grand-island", "thiem", {"transmissivity": 1171}, 0.1),
        ("hardinxveld", "theis_recovery", {"transmissivity": 1126}, 0.1),
        ("clark-step-test", "step_test", {"transmissivity": 267.8, "well_loss": 1.4e-7}, 0.15),
    ],
)
def test_field_tests(folder, method, published, within):
    result = fit_field_test(shared(f"field/{folder}"), method=method)
    assert {name: value(result, name) for name in published} == pytest.approx(published, rel=within)


@pytest.mark.parametrize(
    ("folder", "method", "code"),
    [
        ("niger", "cooper_jacob", "line_is_curved"),
        ("hall-leaky", "cooper_jacob", "line_is_curved"),
        ("rushton-holt-dug-well", "cooper_jacob", "casing_storage"),
        ("cape-cod", "thiem", "partial_penetration"),
        ("dalem", "thiem", "leakage_ignored"),
        ("oude-korendijk", "inflection_point", "leakage_presumed"),
        ("slug-dawsonville", "bailer", "casing_storage"),
    ],
)
def test_a_method_that_does_not_suit_a_field_test_says_so(folder, method, code):
    assert code in codes(fit_field_test(shared(f"field/{folder}"), method=method))
