"""Steady flow, and the worked exercises of ../shared/reference/textbook.json."""

import json
import math
from itertools import combinations

import pytest

from aforo.calculations import calculate
from aforo.hydraulics import Aquifer, Well, steady_response, unit_response
from tests.support.outside import shared


def textbook(part):
    return json.loads(shared("reference/textbook.json").read_text())[part]


def test_the_textbooks_steady_cases():
    cases = textbook("steady")
    assert len(cases) == 10
    for case in cases:
        given = case["given"]
        level = "head" if "head" in given else "drawdown"
        pairs = zip(given.pop("distance"), given.pop(level), strict=True)
        points = [{"distance": distance, level: value} for distance, value in pairs]
        if "radius" in given:
            points.append({"distance": given.pop("radius")})
        if case["name"] == "trench":
            found = calculate("trench", points=points, **given)
        else:
            found = calculate("steady_well", kind=case["kind"], points=points, **given)
        found["head_in_well"] = found["points"][-1].get("head")
        answer = {name: found[name] for name in case["answer"]}
        assert answer == pytest.approx(case["answer"], rel=5e-5), case["name"]


def test_the_textbooks_leaky_cases():
    plain, storing, steady = textbook("leaky")
    for model, case in (("hantush_jacob", plain), ("hantush", storing), ("hantush_jacob", steady)):
        values = {name: case[name] for name in case if name.endswith(("ativity", "missivity"))}
        resistance = case["aquitard_thickness"] / case["aquitard_conductivity"]
        aquifer = Aquifer(model, resistance=resistance, **({"storativity": 1} | values))
        if "time" in case:
            found = unit_response(aquifer, Well(), case["distance"], case["time"])
        else:
            found = steady_response(aquifer, Well(), case["distance"])
        assert case["rate"] * found == pytest.approx(case["drawdown"], rel=1e-5), case["name"]
    expected, _ = steady.pop("drawdown"), steady.pop("name")
    assert calculate("steady_leaky", **steady)["drawdown"] == pytest.approx(expected, rel=1e-5)


@pytest.mark.parametrize("kind", ["confined", "unconfined"])
def test_any_three_facts_about_a_well_give_the_rest(kind):
    def drawdown(distance):
        linear = 900 / (2 * math.pi * 400) * math.log(300 / distance)
        return linear if kind == "confined" else 10 - math.sqrt(100 - 20 * linear)

    facts = {"rate": 900, "conductivity": 40, "radius_of_influence": 300}
    levels = {
        distance: {"distance": distance, "drawdown": drawdown(distance)} for distance in (1, 20)
    }
    for chosen in combinations([*facts, *levels], 3):
        if not {"rate", "conductivity"} & set(chosen):
            continue
        points = [{"distance": 5}, {"drawdown": drawdown(50)}, {"distance": 999}]
        found = calculate(
            "steady_well",
            kind=kind,
            thickness=10,
            points=points + [levels[key] for key in chosen if key in levels],
            **{key: facts[key] for key in chosen if key in facts},
        )
        assert {key: found[key] for key in facts} == pytest.approx(facts)
        near, middle, beyond = found["points"][:3]
        assert (near["drawdown"], middle["distance"]) == pytest.approx((drawdown(5), 50))
        assert beyond["drawdown"] == 0


def test_a_confined_well_needs_no_thickness_and_mixes_heads_with_drawdowns():
    points = [{"distance": 10, "head": 98}, {"distance": 100, "drawdown": 1}]
    found = calculate("steady_well", kind="confined", rate=500, static_head=100, points=points)
    assert found["transmissivity"] == pytest.approx(500 * math.log(10) / (2 * math.pi))
    assert found["radius_of_influence"] == pytest.approx(1000)
    assert "conductivity" not in found


def test_a_cone_too_flat_to_end_has_no_radius_of_influence():
    points = [{"distance": 10, "drawdown": 5}, {"distance": 100, "drawdown": 4.999}]
    found = calculate("steady_well", kind="confined", rate=500, points=points)
    assert "radius_of_influence" not in found
    assert found["warnings"][0]["code"] == "no_radius_of_influence"


def test_a_trenchs_profile_is_a_parabola():
    points = [{"distance": 0, "head": 3}, {"distance": 16}]
    found = calculate("trench", conductivity=2, inflow_per_side=1, length=50, points=points)
    assert (found["points"][1]["head"], found["rate"]) == (5, 100)
    dry = calculate(
        "trench", conductivity=2, inflow_per_side=1, points=[{"distance": 16, "head": 3}]
    )
    assert "head_at_face" not in dry and dry["warnings"][0]["code"] == "dry_before_face"


def test_the_logarithm_stands_in_for_k0_only_near_the_well():
    near, far = (
        calculate("steady_leaky", rate=500, transmissivity=100, resistance=900, distance=distance)
        for distance in (14, 16)
    )
    assert near["drawdown_by_logarithm"] == pytest.approx(near["drawdown"], rel=1e-3)
    assert "drawdown_by_logarithm" not in far
