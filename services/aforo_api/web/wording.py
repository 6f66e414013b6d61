"""Template filters: numbers with their units, and plain words for the API's names."""

import re
from datetime import datetime
from math import floor, log10
from typing import Any
from zoneinfo import ZoneInfo

from markupsafe import Markup, escape

from aforo.hydraulics import MODELS
from aforo.types import Json
from aforo.units import factor
from aforo_api.call import current_service

_RAISED = str.maketrans("0123456789-", "⁰¹²³⁴⁵⁶⁷⁸⁹⁻")
# What a form offers for each of the API's units. The first is the default.
_UNIT_CHOICES = {
    "m": ("m", "cm", "mm", "km", "ft", "in"),
    "d": ("d", "h", "min", "s", "yr"),
    "m3/d": ("L/s", "m3/h", "m3/d", "L/min", "gpm", "ft3/d"),
    "m3": ("L", "m3", "gal"),
}
_METHODS = {name: f"{model.title}, {model.source}" for name, model in MODELS.items()} | {
    "auto": "Automatic",
    "slug": "Slug test",
    "cooper_jacob": "Cooper-Jacob line",
    "theis_recovery": "Theis recovery line",
    "semi_recovery": "Semi-recovery line",
    "inflection_point": "Hantush's inflection point",
    "thiem": "Thiem, steady",
    "de_glee": "De Glee, steady and leaky",
    "step_test": "Step test",
    "bailer": "Bailer test",
}
_BOUNDARIES = {"no_flow": "a barrier", "constant_head": "a river or lake"}


def number(value: float, digits: int = 4) -> str:
    if value == 0:
        return "0"
    if not 1e-3 <= abs(value) < 1e7:
        mantissa, power = f"{value:.{min(digits, 3) - 1}e}".split("e")
        return f"{mantissa} × 10{str(int(power)).translate(_RAISED)}".replace(" ", "\xa0")
    decimals = max(digits - 1 - floor(log10(abs(value))), 0)
    text = f"{value:,.{decimals}f}".replace(",", "\u202f")
    return text.rstrip("0").rstrip(".") if decimals else text


def unit(name: str) -> str:
    return re.sub(r"(?<=[a-z])\d", lambda power: power[0].translate(_RAISED), name)


def amount(value: float | None, name: str = "", digits: int = 4) -> str:
    return "–" if value is None else f"{number(value, digits)}\xa0{unit(name)}".strip()


def metres(value: float | None) -> str:
    """A drawdown, to the millimetre."""
    return "–" if value is None else f"{round(value, 3) + 0.0:.3f}\xa0m"


def rate(value: float) -> str:
    return f"{amount(value / 86.4, 'L/s', 3)} ({amount(value, 'm3/d')})"


def duration(days: float | str) -> str:
    if isinstance(days, str):
        return "steady state" if days == "steady" else days.replace("T", " ")
    name = "d" if abs(days) >= 2 or days % 1 == 0 else "h" if abs(days) >= 1 / 8 else "min"
    return amount(days * (factor("d", name) or 1), name, 3)


def when(timestamp: str | datetime) -> str:
    moment = datetime.fromisoformat(timestamp) if isinstance(timestamp, str) else timestamp
    return f"{moment.astimezone(ZoneInfo(current_service().settings.timezone)):%Y-%m-%d %H:%M %Z}"


def label(name: str) -> str:
    """`image_distance:P30` reads `Image distance, P30`."""
    what, _, well = name.partition(":")
    return what.replace("_", " ").capitalize() + (f", {well}" if well else "")


def method(name: str) -> str:
    return _METHODS.get(name, name)


def model(result: Json) -> str:
    boundary = result.get("boundary")
    return method(result["method"]) + (f", with {_BOUNDARIES[boundary]}" if boundary else "")


def prose(text: str) -> Markup:
    """A message, with the names that it holds in backticks set as code."""
    return Markup(re.sub("`([^`]+)`", r"<code>\1</code>", str(escape(text))))


def entry(value: float | str | None, base: str, preferred: str | None = None) -> Json:
    """A stored quantity for a form, in the offered unit that writes it shortest."""
    choices = _UNIT_CHOICES[base]
    if value is None or isinstance(value, str) or value == 0:
        text = "0" if value == 0 else value or ""
        return {"text": text, "unit": preferred or choices[0], "choices": choices}
    texts = {name: f"{value * (factor(base, name) or 1):.9g}" for name in choices}
    first = texts[choices[0]]
    best = choices[0] if len(first) <= 5 else min(choices, key=lambda name: len(texts[name]))
    return {"text": texts[best], "unit": best, "choices": choices}


FILTERS: dict[str, Any] = {
    function.__name__: function
    for function in (
        *(number, unit, amount, metres, rate, duration, when),
        *(label, method, model, prose, entry),
    )
}
