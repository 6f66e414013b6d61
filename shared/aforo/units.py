"""Units: from text such as "70 m3/h" to a number in the unit that the code works in.

A unit is a product of the names below, each with an optional power, and with `/` before each
divisor. The table is closed on purpose: a general units library reads `gal`, `mm` or `m/d` in ways
that a hydrogeologist does not mean, and evaluates expressions.
"""

import math
import re
from functools import lru_cache
from typing import NamedTuple

from aforo.errors import InputError


class _Unit(NamedTuple):
    size: float  # in metres, days and kilograms
    powers: tuple[int, int, int]  # of length, time and mass


_FOOT = 0.3048
_US_GALLON = 231 * 0.0254**3
_IMPERIAL_GALLON = 4.54609e-3
_SECOND = 1 / 86400
_PASCAL = 1 / _SECOND**2

_SIZES_BY_POWERS: dict[tuple[int, int, int], dict[str, float]] = {
    (1, 0, 0): {
        "m meter meters metre metres metro metros": 1,
        "km": 1e3,
        "dm": 0.1,
        "cm": 1e-2,
        "mm": 1e-3,
        "um µm μm": 1e-6,
        "ft foot feet pie pies": _FOOT,
        "in inch inches": 0.0254,
        "yd": 3 * _FOOT,
        "mi mile miles": 5280 * _FOOT,
    },
    (0, 1, 0): {
        "ms": _SECOND / 1000,
        "s sec secs second seconds seg segundo segundos": _SECOND,
        "min mins minute minutes minuto minutos": 60 * _SECOND,
        "h hr hrs hour hours hora horas": 1 / 24,
        "d day days dia dias día días": 1,
        "wk week weeks": 7,
        "y yr year years año años ano anos": 365.25,
    },
    (0, 0, 1): {"kg": 1, "g": 1e-3},
    (2, 0, 0): {"ha": 1e4, "acre": 43560 * _FOOT**2, "darcy": 9.869233e-13},
    (3, 0, 0): {
        "l lt liter liters litre litres litro litros": 1e-3,
        "gal gallon gallons usgal": _US_GALLON,
        "igal": _IMPERIAL_GALLON,
        "af": 43560 * _FOOT**3,
    },
    (3, -1, 0): {
        "gpm usgpm": _US_GALLON * 1440,
        "gph": _US_GALLON * 24,
        "gpd": _US_GALLON,
        "mgd": _US_GALLON * 1e6,
        "igpm": _IMPERIAL_GALLON * 1440,
        "cfs": _FOOT**3 * 86400,
        "cfd": _FOOT**3,
        "lps": 86.4,
        "lpm": 1.44,
    },
    (-1, -2, 1): {
        "pa": _PASCAL,
        "hpa mbar": 1e2 * _PASCAL,
        "kpa": 1e3 * _PASCAL,
        "bar": 1e5 * _PASCAL,
        "atm": 101325 * _PASCAL,
        "psi": 6894.757293168361 * _PASCAL,
        "mmhg": 133.322387415 * _PASCAL,
        "inhg": 25.4 * 133.322387415 * _PASCAL,
    },
}
_ANY_CASE = {
    name: _Unit(size, powers)
    for powers, sizes in _SIZES_BY_POWERS.items()
    for names, size in sizes.items()
    for name in names.split()
}
# Here the case of a letter is worth a factor of a billion.
_EXACT_CASE = {
    "mL": _Unit(1e-6, (3, 0, 0)),
    "ml": _Unit(1e-6, (3, 0, 0)),
    "ML": _Unit(1e3, (3, 0, 0)),
    "Ml": _Unit(1e3, (3, 0, 0)),
    "mPa": _Unit(1e-3 * _PASCAL, (-1, -2, 1)),
    "MPa": _Unit(1e6 * _PASCAL, (-1, -2, 1)),
    "GPa": _Unit(1e9 * _PASCAL, (-1, -2, 1)),
}

_EXAMPLES = {
    "m": "m, cm, ft or in",
    "d": "s, min, h, d or yr",
    "m3": "m3, L or gal",
    "m3/d": "m3/d, m3/h, L/s, gpm or ft3/d",
    "m2/d": "m2/d, m2/s, ft2/d or gpd/ft",
    "m/d": "m/d, m/s, ft/d or gpd/ft2",
    "d2/m5": "d2/m5, min2/m5 or s2/ft5",
}

_MAX_TEXT = 64
_SUPERSCRIPTS = str.maketrans("¹²³⁴⁵⁻·", "12345-*")
_FACTOR = re.compile(r"([^\W\d_]+)\^?(-?[1-5])?")
_QUANTITY = re.compile(r"\s*([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)\s*(.*?)\s*", re.ASCII)


@lru_cache(maxsize=512)
def _parse(text: str) -> _Unit | None:
    size, powers = 1.0, (0, 0, 0)
    for position, part in enumerate(text.translate(_SUPERSCRIPTS).replace("**", "^").split("/")):
        if position == 0 and part.strip() == "1":
            continue
        for factor in re.split(r"[*\s]+", part.strip()):
            match = _FACTOR.fullmatch(factor)
            unit = (_EXACT_CASE.get(match[1]) or _ANY_CASE.get(match[1].lower())) if match else None
            if match is None or unit is None:
                return None
            power = int(match[2] or 1) * (-1 if position else 1)
            size *= unit.size**power
            length, time, mass = (a + b * power for a, b in zip(powers, unit.powers, strict=True))
            powers = (length, time, mass)
    return _Unit(size, powers)


def factor(unit: str, target: str) -> float | None:
    """How many of `target` make one `unit`; None if it is unknown or measures something else.

    >>> factor("ft", "m")
    0.3048
    >>> factor("ft", "d") is None
    True
    """
    given, wanted = _parse(unit[: _MAX_TEXT + 1]), _parse(target)
    if given is None or wanted is None or given.powers != wanted.powers:
        return None
    return given.size / wanted.size


def _advice(target: str) -> str:
    return _EXAMPLES.get(target, target)


def parse_quantity(text: str, target: str, *, unit_optional: bool = False) -> float:
    """The value of `text` in the unit `target`.

    `unit_optional` takes a bare number as being in `target` already. It is for command lines and
    query strings, where everything is text.

    >>> round(parse_quantity("500 gpm", "m3/d"), 2)
    2725.5
    """
    shown = repr(text[:_MAX_TEXT])
    match = _QUANTITY.fullmatch(text.replace("\xa0", " ")) if len(text) <= _MAX_TEXT else None
    if match is None:
        raise InputError(f"{shown} is not a number with a unit. Write it like '12.5 {target}'.")
    number, unit = float(match[1]), match[2]
    if re.match(r",\d", unit):
        raise InputError(f"{shown} has a comma. Use a decimal point and no thousands mark.")
    if not unit and not unit_optional:
        raise InputError(
            f"{shown} has no unit. Add one ({_advice(target)}), or send a bare number in {target}."
        )
    scale = factor(unit or target, target)
    if scale is None:
        cause = "measures something else" if _parse(unit) else "is not a unit that Aforo knows"
        raise InputError(f"{unit!r} {cause}. Use a unit such as {_advice(target)}.")
    if not math.isfinite(number * scale):
        raise InputError(f"{shown} is too large. Give a finite number.")
    # Fifteen digits drop the product's rounding, so that "1 L/s" is stored as 86.4.
    return number if scale == 1 else float(f"{number * scale:.15g}")
