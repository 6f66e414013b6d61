import numpy as np
import pytest

from aforo.calculations import calculate
from aforo.calculations.catalogue import CALCULATIONS
from aforo.errors import InputError


def holds(found, **expected):
    return {name: found[name] for name in expected} == pytest.approx(expected, rel=1e-4, abs=0)


@pytest.mark.parametrize("name", CALCULATIONS)
def test_an_example_gives_what_its_result_schema_describes(name):
    calculation = CALCULATIONS[name]
    assert calculation.result_schema().validate(calculate(name, **calculation.example)) == {}


@pytest.mark.parametrize("name", CALCULATIONS)
def test_extreme_numbers_are_answered_or_refused_but_never_break_it(name):
    calculation, random = CALCULATIONS[name], np.random.default_rng(5)

    def spoil(value):
        if isinstance(value, dict):
            return {key: spoil(inner) for key, inner in value.items() if random.random() > 0.1}
        if isinstance(value, list):
            return [spoil(inner) for inner in value]
        is_number = not isinstance(value, str) or value[0].isdigit()
        extremes = [0, -1, 1e-320, 1e-200, 1e-20, 1, 1e10, 1e30]
        return float(random.choice(extremes)) if is_number and random.random() < 0.4 else value

    for _ in range(150):
        try:
            found = calculate(name, **spoil(calculation.example))
        except InputError as refusal:
            assert refusal.field
        else:
            assert calculation.result_schema().validate(found) == {}


def test_darcys_law_gives_any_one_unknown():
    facts = {"rate": 3, "conductivity": 10, "area": 0.6, "head_loss": 2, "length": 4}
    for unknown in facts:
        found = calculate("darcy", **{name: facts[name] for name in facts if name != unknown})
        assert holds(found, **facts, gradient=0.5, velocity=5)
    found = calculate("darcy", conductivity=1, diameter=2, head_loss=1, length=1)
    assert holds(found, rate=np.pi)


@pytest.mark.parametrize(
    ("reynolds", "verdict"), [(0.9, "safe"), (5, "marginal"), (11, "doubtful")]
)
def test_the_reynolds_number_judges_darcys_law(reynolds, verdict):
    water = {"viscosity": "1 mPa s", "density": 1000}
    found = calculate(
        "seepage",
        conductivity=f"{reynolds} mm/s",
        gradient=1,
        grain_diameter="1 mm",
        effective_porosity=0.25,
        **water,
    )
    assert holds(found, reynolds_number=reynolds, seepage_velocity=4 * 86.4 * reynolds)
    assert (found["darcy_law"], bool(found["warnings"])) == (verdict, verdict != "safe")


@pytest.mark.parametrize(
    ("celsius", "density", "millipascal_seconds"),
    [(0, 999.84, 1.792), (10, 999.70, 1.306), (25, 997.05, 0.890), (60, 983.20, 0.466)],
)
def test_water_has_its_tabulated_density_and_viscosity(celsius, density, millipascal_seconds):
    found = calculate("conductivity", permeability=1e-12, temperature=celsius)
    assert holds(found, density=density)
    expected = 1e-12 * density * 9.80665 / (millipascal_seconds / 1000) * 86400
    assert found["conductivity"] == pytest.approx(expected, rel=3e-3)


def test_permeability_from_openings_and_from_conductivity():
    assert holds(calculate("conductivity", tube_diameter="4 mm"), permeability=5e-7)
    assert holds(calculate("conductivity", slit_width="6 mm"), permeability=3e-6)
    grains = calculate("conductivity", grain_diameter="1 mm", shape_factor=6e-4)
    assert holds(calculate("conductivity", conductivity=grains["conductivity"]), permeability=6e-10)


def test_layers():
    stack = [{"thickness": 1, "conductivity": 9}, {"thickness": 1, "conductivity": 1}]
    found = calculate("layers", layers=stack)
    assert holds(found, conductivity_along=5, conductivity_across=1.8, anisotropy=0.36)


@pytest.mark.parametrize(
    "given",
    [
        ("porosity", "specific_yield"),
        ("void_ratio", "specific_retention"),
        ("specific_yield", "specific_retention"),
    ],
)
def test_porosity_from_any_two(given):
    facts = {
        "porosity": 0.2,
        "void_ratio": 0.25,
        "specific_yield": 0.15,
        "specific_retention": 0.05,
    }
    assert holds(calculate("porosity", **{name: facts[name] for name in given}), **facts)


def test_elastic_storage_both_ways():
    layer = {"thickness": 10, "porosity": 0.25, "density": 1000, "water_compressibility": 4e-10}
    found = calculate("elastic_storage", compressibility="0.9 1/GPa", **layer)
    assert holds(found, storativity=9.80665e-5, water_share=0.1)
    back = calculate("elastic_storage", storativity=9.80665e-5, **layer)
    assert holds(back, compressibility=9e-10)


def test_logan():
    assert holds(calculate("logan", rate=1000, drawdown=10), transmissivity=122)
    found = calculate("logan", kind="unconfined", rate=1000, drawdown=10, thickness=20)
    assert holds(found, transmissivity=162, conductivity=8.1)


def test_screens():
    found = calculate("screens", **CALCULATIONS["screens"].example)
    assert holds(found, transmissivity=165, storativity=3e-4)
    found = calculate("screen_bounds", **CALCULATIONS["screen_bounds"].example)
    assert holds(found, low=150, high=750, transmissivity=350)


@pytest.mark.parametrize(
    ("time", "model", "is_early", "warns"),
    [
        (0.3, "hantush", True, False),
        (0.5, "hantush_jacob", True, True),
        (1.1, "hantush_jacob", False, True),
        (11, "hantush_jacob", False, False),
    ],
)
def test_the_leaky_regime(time, model, is_early, warns):
    aquitard = {
        "aquitard_thickness": 10,
        "aquitard_conductivity": 1e-3,
        "aquitard_storativity": 1e-3,
    }
    found = calculate("leaky_regime", time=time, storativity=1e-3, **aquitard)
    assert (found["model"], found["early_form_holds"]) == (model, is_early)
    assert bool(found["warnings"]) == warns
    assert holds(found, early_form_until=1, hantush_jacob_from=0.36, late_storativity=4e-3 / 3)


WELL = {"kind": "unconfined", "thickness": 10, "rate": 900}
NEAR, FAR = {"distance": 10, "drawdown": 2}, {"distance": 50, "drawdown": 1}
LEAKY = {"function": "hantush_jacob", "r_over_b": 1}


@pytest.mark.parametrize(
    ("name", "request_", "field"),
    [
        ("thiem", {}, "name"),
        ("steady_well", WELL | {"points": [NEAR]}, "points"),
        ("steady_well", WELL | {"conductivity": 5, "points": [NEAR, FAR]}, "points"),
        ("steady_well", WELL | {"points": [NEAR, FAR | {"drawdown": 3}]}, "points"),
        ("steady_well", WELL | {"points": [NEAR | {"drawdown": 11}, FAR]}, "points.0"),
        ("steady_well", WELL | {"points": [NEAR | {"head": 8}, FAR]}, "points.0"),
        ("steady_well", WELL | {"points": [NEAR, FAR, {"distance": 0.01}]}, "points.2"),
        ("steady_well", {"kind": "unconfined", "rate": 9, "points": [NEAR, FAR]}, "thickness"),
        ("steady_well", {"kind": "confined", "points": [NEAR, FAR]}, "rate"),
        ("steady_well", WELL | {"kind": "confined", "points": [NEAR, {"head": 5}]}, "static_head"),
        ("darcy", {"rate": 1, "area": 1, "length": 1}, "conductivity"),
        ("darcy", {"area": 1, "diameter": 1}, "diameter"),
        ("conductivity", {"grain_diameter": 1e-3}, "shape_factor"),
        ("conductivity", {"permeability": "3 m/d"}, "permeability"),
        ("layers", {"layers": [{}] * 1001}, "layers"),
        ("layers", {"layers": [{"thickness": 1, "conductivity": 1e-320}]}, "body"),
        ("porosity", {"porosity": 30}, "porosity"),
        ("porosity", {"porosity": 0.2, "specific_yield": 0.3}, "specific_yield"),
        ("elastic_storage", {"thickness": 99, "porosity": 0.3, "storativity": 1e-6}, "storativity"),
        ("logan", {"kind": "unconfined", "rate": 1, "drawdown": 3, "thickness": 2}, "drawdown"),
        (
            "screen_bounds",
            {"transmissivity": 1, "screen_length": 3, "thickness": 2},
            "screen_length",
        ),
        ("well_function", {"function": "theis", "u": 0}, "u"),
        ("well_function", {"function": "theis", "u": 1, "beta": 1}, "beta"),
        ("well_function", {"function": "hantush", "u": 1}, "beta"),
        ("well_function", LEAKY | {"u": 0, "r_over_b": 0}, "u"),
        ("well_function", LEAKY | {"u": 1, "approximation": "j_c"}, "approximation"),
        ("type_curves", LEAKY | {"from": 100}, "from"),
        ("type_curves", {"function": "neuman", "beta": [1] * 7, "storage_ratio": [1] * 3}, "beta"),
    ],
)
def test_refusals_name_the_field(name, request_, field):
    with pytest.raises(InputError) as refusal:
        calculate(name, **request_)
    assert refusal.value.field == field
