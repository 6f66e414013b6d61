"""Template filters. Numbers, units and names read as they do in reports."""

import re
from collections.abc import Callable
from datetime import datetime
from zoneinfo import ZoneInfo

from markupsafe import Markup, escape

from aforo.rendering import parameters
from aforo.rendering.wording import NOTHING, Wording
from aforo.types import Json
from aforo.units import factor
from aforo_api.call import current_service

_SAY = Wording()
# What a form offers for each of the API's units. The first is the default.
_UNIT_CHOICES = {
    "m": ("m", "cm", "mm", "km", "ft", "in"),
    "d": ("d", "h", "min", "s", "yr"),
    "m3/d": ("L/s", "m3/h", "m3/d", "L/min", "gpm", "ft3/d"),
}


def metres(value: float | None) -> str:
    """A drawdown, to the millimetre."""
    return NOTHING if value is None else f"{_SAY.fixed(value, 3)}\xa0m"


def rate(value: float) -> str:
    return f"{_SAY.quantity(value / 86.4, 'L/s', 3)} ({_SAY.quantity(value, 'm3/d')})"


def moment(time: float | str) -> str:
    """Elapsed days, a timestamp or `steady`."""
    return _SAY.date(time) if isinstance(time, str) and time != "steady" else _SAY.duration(time)


def when(timestamp: str | datetime) -> str:
    instant = datetime.fromisoformat(timestamp) if isinstance(timestamp, str) else timestamp
    return f"{instant.astimezone(ZoneInfo(current_service().settings.timezone)):%Y-%m-%d %H:%M %Z}"


def method(name: str, boundary: str | None = None) -> str:
    return "Automatic" if name == "auto" else parameters.method_title(name, boundary, _SAY)


def parameter(name: str) -> str:
    title = parameters.parameter_title(name, _SAY)
    return label(name) if title == name else title


def label(name: str) -> str:
    return name.replace("_", " ").capitalize()


def prose(text: str) -> Markup:
    """A message, with the names that it holds in backticks set as code."""
    return Markup(re.sub("`([^`]+)`", r"<code>\1</code>", str(escape(text))))


def entry(value: float | str | None, base: str, preferred: str | None = None) -> Json:
    """A stored quantity for a form, in an offered unit that writes it briefly."""
    choices = _UNIT_CHOICES[base]
    if value is None or isinstance(value, str) or value == 0:
        text = "0" if value == 0 else value or ""
        return {"text": text, "unit": preferred or choices[0], "choices": choices}
    texts = {name: f"{value * (factor(base, name) or 1):.9g}" for name in choices}
    is_brief = len(texts[choices[0]]) <= 5
    best = choices[0] if is_brief else min(choices, key=lambda name: len(texts[name]))
    return {"text": texts[best], "unit": best, "choices": choices}


FILTERS: dict[str, Callable[..., object]] = {
    "number": lambda *arguments: _SAY.number(*arguments).replace(" ", "\xa0"),
    "amount": lambda *arguments: _SAY.quantity(*arguments).replace(" ", "\xa0"),
    "percent": _SAY.percent,
    "unit": lambda name: _SAY.named_unit(name, name).label,
    "model": lambda result: method(result["method"], result.get("boundary")),
    **{
        each.__name__: each
        for each in (metres, rate, moment, when, method, parameter, label, prose, entry)
    },
}
