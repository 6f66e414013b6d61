"""The names, symbols and units under which methods and parameters are shown."""

from aforo.rendering.wording import Unit, Wording
from aforo.types import Json

SYMBOLS = {
    "transmissivity": "T",
    "storativity": "S",
    "resistance": "c",
    "aquitard_storativity": "S′",
    "specific_yield": "Sy",
    "delay": "D",
    "anisotropy": "Kz/Kr",
    "skin": "σ",
    "aquifer_loss": "F",
    "well_loss": "C",
    "well_loss_exponent": "n",
    "casing_radius": "rc",
    "image_distance": "ri",
    "conductivity": "K",
    "vertical_conductivity": "Kz",
    "specific_storage": "Ss",
    "leakage_factor": "B",
    "aquitard_conductivity": "K′",
    "specific_capacity": "Q/s",
    "radius_of_influence": "R",
    "storativity_ratio": "S/S′",
    "thickness": "b",
}
_MOST_IN_SUMMARY = 5


def method_title(method: str, boundary: str | None, say: Wording) -> str:
    title = say(f"methods.{method}")
    return f"{title}, {say(f'with_boundary.{boundary}')}" if boundary else title


def parameter_title(name: str, say: Wording) -> str:
    """One well's own, such as `skin:PW`, is followed by that well."""
    family, *wells = name.split(":")
    title = say(f"parameters.{family}") if say.knows(f"parameters.{family}") else family
    return f"{title} ({', '.join(wells)})" if wells else title


def symbol_of(name: str) -> str:
    return SYMBOLS.get(name.partition(":")[0], "")


def parameter_unit(name: str, unit: str, say: Wording) -> Unit:
    family = name.partition(":")[0]
    return Unit("%", 100) if family == "efficiency" else say.unit(unit, family)


def summary(result: Json, say: Wording) -> str:
    """The main parameters on one line."""
    shown = [
        f"{SYMBOLS[name]} = {say.quantity(entry['value'], entry['unit'])}"
        for name in SYMBOLS
        if (entry := result["parameters"].get(name))
    ]
    return " · ".join(shown[:_MOST_IN_SUMMARY])
