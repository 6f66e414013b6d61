import pint
import pytest

from aforo.errors import InputError
from aforo.units import parse_quantity

UNITS = pint.UnitRegistry()


@pytest.mark.parametrize(
    ("unit", "target", "in_pint", "target_in_pint"),
    [
        ("ft", "m", "foot", "m"),
        ("in", "m", "inch", "m"),
        ("mi", "m", "mile", "m"),
        ("min", "d", "minute", "day"),
        ("yr", "d", "year", "day"),
        ("L/s", "m3/d", "liter/s", "m**3/day"),
        ("m³/h", "m3/d", "m**3/hour", "m**3/day"),
        ("gpm", "m3/d", "gallon/minute", "m**3/day"),
        ("igpm", "m3/d", "imperial_gallon/minute", "m**3/day"),
        ("MGD", "m3/d", "megagallon/day", "m**3/day"),
        ("ML/d", "m3/d", "megaliter/day", "m**3/day"),
        ("cfs", "m3/d", "foot**3/s", "m**3/day"),
        ("gpd/ft", "m2/d", "gallon/day/foot", "m**2/day"),
        ("ft2/d", "m2/d", "foot**2/day", "m**2/day"),
        ("m^2/s", "m2/d", "m**2/s", "m**2/day"),
        ("gpd/ft2", "m/d", "gallon/day/foot**2", "m/day"),
        ("s2/ft5", "d2/m5", "s**2/foot**5", "day**2/m**5"),
        ("psi", "kPa", "psi", "kPa"),
        ("mmHg", "hPa", "mmHg", "hPa"),
    ],
)
def test_units_agree_with_pint(unit, target, in_pint, target_in_pint):
    expected = UNITS.Quantity(12.5, in_pint).to(target_in_pint).magnitude
    assert parse_quantity(f"12.5 {unit}", target) == pytest.approx(expected, rel=1e-12)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("12", "no unit"),
        ("12 m", "something else"),
        ("12 bananas", "not a unit"),
        ("1,5 L/s", "comma"),
        ("nan L/s", "not a number"),
        ("1e999 L/s", "too large"),
        ("2 * 3 L/s", "not a unit"),
    ],
)
def test_a_wrong_rate_is_refused_with_its_cause(text, cause):
    with pytest.raises(InputError, match=cause):
        parse_quantity(text, "m3/d")
