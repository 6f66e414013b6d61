"""Every calculation, by name."""

from aforo.calculations import darcy, estimates, properties, steady, well_functions
from aforo.calculations.calculation import Calculation
from aforo.errors import InputError
from aforo.schemas.fields import load
from aforo.types import Json

CALCULATIONS: dict[str, Calculation] = {
    calculation.name: calculation
    for topic in (well_functions, steady, darcy, properties, estimates)
    for calculation in topic.calculations
}


def calculate(name: str, /, **request: object) -> Json:
    """What `POST /v1/calculations/{name}` answers to the same fields.

    >>> calculate("logan", rate="5 L/s", drawdown=4)["transmissivity"]
    131.76
    """
    if name not in CALCULATIONS:
        raise InputError(
            f"{name!r} is not a calculation. Use one of: {', '.join(CALCULATIONS)}.", "name"
        )
    calculation = CALCULATIONS[name]
    return calculation.run(load(calculation.schema(), request))
