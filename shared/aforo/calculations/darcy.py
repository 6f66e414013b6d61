"""Darcy's law: through a sample, and as the speed of groundwater."""

import math

from aforo.calculations.calculation import (
    Answer,
    Calculations,
    choice,
    figure,
    only_one,
    positive,
    quoted,
)
from aforo.calculations.water import ViscousWaterSchema, Water
from aforo.errors import InputError, Notice
from aforo.types import Json

calculations = Calculations()

# K A Δh / (Q L) = 1
_POWERS = {"rate": -1, "conductivity": 1, "area": 1, "head_loss": 1, "length": -1}
_SAFE_REYNOLDS, _DOUBTFUL_REYNOLDS = 1, 10


class _FlowSchema(ViscousWaterSchema):
    effective_porosity = positive("", "Gives the seepage velocity.", most=1)
    grain_diameter = positive("m", "Gives the Reynolds number.")


class SeepageAnswer(Answer):
    gradient = figure("", "Head lost per unit of length.")
    velocity = figure("m/d", "Darcy's: flow per unit of the whole area.")
    seepage_velocity = figure("m/d", "In the pores.", required=False)
    reynolds_number = figure("", required=False)
    darcy_law = choice(
        "By the Reynolds number: below 1, up to 10, or above.", "safe", "marginal", "doubtful"
    )


class SeepageSchema(_FlowSchema):
    conductivity = positive("m/d", "K.", required=True)
    gradient = positive("", "Head lost per unit of length.", required=True)


class DarcySchema(_FlowSchema):
    rate = positive("m3/d", "Q.")
    conductivity = positive("m/d", "K.")
    area = positive("m2", "A, across the flow.")
    diameter = positive("m", "Of a round sample, in place of `area`.")
    head_loss = positive("m", "Δh.")
    length = positive("m", "L, along the flow.")


class DarcyAnswer(SeepageAnswer):
    rate = figure("m3/d")
    conductivity = figure("m/d")
    area = figure("m2")
    head_loss = figure("m")
    length = figure("m")


@calculations.add(
    DarcySchema,
    DarcyAnswer,
    {"rate": "0.12 L/min", "diameter": "10 cm", "head_loss": "25 cm", "length": "40 cm"},
)
def darcy(request: Json) -> Json:
    """Darcy's law for any one unknown, as in a permeameter.

    Q = K A Δh/L. Give four of `rate`, `conductivity`, `area`, `head_loss` and `length`.
    """
    known = {name: request[name] for name in _POWERS if name in request}
    if "diameter" in request:
        only_one(request, "area", "diameter")
        known["area"] = math.pi * request["diameter"] ** 2 / 4
    unknown = [name for name in _POWERS if name not in known]
    if len(unknown) != 1:
        raise InputError(
            f"Give all but one of {quoted(_POWERS)}: the one left out is the answer.",
            unknown[0] if unknown else "rate",
        )
    product = math.prod(value ** _POWERS[name] for name, value in known.items())
    known[unknown[0]] = product ** -_POWERS[unknown[0]]
    return known | seepage(request | known | {"gradient": known["head_loss"] / known["length"]})


@calculations.add(
    SeepageSchema,
    SeepageAnswer,
    {"conductivity": 25, "gradient": 0.004, "effective_porosity": 0.2, "grain_diameter": "0.5 mm"},
)
def seepage(request: Json) -> Json:
    """The speed of groundwater, and whether Darcy's law holds at it.

    v = K i; in the pores v/n_e; the Reynolds number is v d/ν.
    """
    velocity = request["conductivity"] * request["gradient"]
    result = {"gradient": request["gradient"], "velocity": velocity}
    if "effective_porosity" in request:
        result["seepage_velocity"] = velocity / request["effective_porosity"]
    if "grain_diameter" not in request:
        return result
    reynolds = velocity * request["grain_diameter"] / Water.of(request).kinematic_viscosity
    result["reynolds_number"] = reynolds
    if reynolds < _SAFE_REYNOLDS:
        return result | {"darcy_law": "safe"}
    notice = Notice(
        "fast_flow",
        f"The Reynolds number is {reynolds:.3g}. Darcy's law is safe below {_SAFE_REYNOLDS} and "
        f"doubtful above {_DOUBTFUL_REYNOLDS}, where it overstates the flow for a given gradient.",
    )
    verdict = "doubtful" if reynolds > _DOUBTFUL_REYNOLDS else "marginal"
    return result | {"darcy_law": verdict, "warnings": [notice]}
