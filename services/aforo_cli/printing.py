"""Results as text for a terminal."""

from textwrap import fill

from aforo.types import Json

_WIDTH = 96


def describe_fit(result: Json) -> str:
    lines = [
        f"{_model(result)}, on {result['readings']} readings; RMS misfit {result['rmse']:.3g} m",
        "",
        *map(_value, result["parameters"].items()),
        *map(_value, result["derived"].items()),
        "",
        fill(result["explanation"], _WIDTH),
    ]
    if len(result["ranking"]) > 1:
        ranked = (f"{_model(model)} {model['weight']:.0%}" for model in result["ranking"][:4])
        lines.append(fill(f"Ranking: {', '.join(ranked)}.", _WIDTH))
    return "\n".join(lines + describe_warnings(result))


def describe_warnings(result: Json) -> list[str]:
    return [
        fill(f"Warning ({warning['code']}): {warning['message']}", _WIDTH, subsequent_indent="  ")
        for warning in result["warnings"]
    ]


def _model(result: Json) -> str:
    return result["method"] + (
        f" with a {result['boundary']} boundary" if result["boundary"] else ""
    )


def _value(named: tuple[str, Json]) -> str:
    name, found = named
    value = f"{_number(found['value'])} {found['unit']}"
    line = f"  {name.replace('_', ' '):24}{value:18}"
    if found["low"] is None or found["high"] is None:
        return line.rstrip()
    return f"{line}95%: {_number(found['low'])} to {_number(found['high'])}"


def _number(value: float) -> str:
    if 1e3 <= abs(value) < 1e7:
        return f"{value:.0f}"
    return f"{value:.3e}" if 0 < abs(value) < 0.01 else f"{value:.4g}"
