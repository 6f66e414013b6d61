"""What an aquifer's properties follow from: its pores, its layers and its compressibility."""

from aforo.calculations.calculation import (
    Answer,
    Calculations,
    figure,
    need,
    only_one,
    positive,
    refuse_unused,
    rows,
)
from aforo.calculations.water import ViscousWaterSchema, Water, WaterSchema
from aforo.errors import InputError
from aforo.schemas.fields import Number, StrictSchema
from aforo.types import Json

calculations = Calculations()

_OPENINGS = {"tube_diameter": 1 / 32, "slit_width": 1 / 12}  # permeability per size squared


class ConductivitySchema(ViscousWaterSchema):
    conductivity = positive("m/d", "K, to find the permeability.")
    permeability = positive("m2", "Intrinsic, k. `darcy` is a unit.")
    grain_diameter = positive("m", "d, in k = C d².")
    shape_factor = positive("", "C, in k = C d².")
    tube_diameter = positive("m", "D, in k = D²/32.")
    slit_width = positive("m", "D, in k = D²/12.")


class ConductivityAnswer(Answer):
    conductivity = figure("m/d")
    permeability = figure("m2")
    density = figure("kg/m3")
    kinematic_viscosity = figure("m2/d")


@calculations.add(
    ConductivitySchema, ConductivityAnswer, {"permeability": "12 darcy", "temperature": 15}
)
def conductivity(request: Json) -> Json:
    """Conductivity from permeability or the size of grains or openings, or the reverse.

    K = k ρ g/μ. Give one of `conductivity`, `permeability`, `grain_diameter` with `shape_factor`,
    `tube_diameter` and `slit_width`.
    """
    water = Water.of(request)
    given = only_one(request, "permeability", "conductivity", "grain_diameter", *_OPENINGS)
    if given == "grain_diameter":
        permeability = need(request, "shape_factor", "it is C in k = C d²") * request[given] ** 2
    else:
        refuse_unused(request, "it goes with `grain_diameter` only", "shape_factor")
        if given in _OPENINGS:
            permeability = _OPENINGS[given] * request[given] ** 2
        else:
            permeability = request.get("permeability") or (
                request["conductivity"] / water.conductivity_per_permeability
            )
    return {
        "conductivity": request.get(
            "conductivity", permeability * water.conductivity_per_permeability
        ),
        "permeability": permeability,
        "density": water.density,
        "kinematic_viscosity": water.kinematic_viscosity,
    }


class LayerSchema(StrictSchema):
    thickness = positive("m", "b.", required=True)
    conductivity = positive("m/d", "K.", required=True)


class LayersSchema(StrictSchema):
    layers = rows(LayerSchema, "In any order.")


class LayersAnswer(Answer):
    thickness = figure("m")
    transmissivity = figure("m2/d")
    resistance = figure("d", "To flow across the layers.")
    conductivity_along = figure("m/d")
    conductivity_across = figure("m/d")
    anisotropy = figure("", "Across over along.")


@calculations.add(
    LayersSchema,
    LayersAnswer,
    {"layers": [{"thickness": 6, "conductivity": 30}, {"thickness": "50 cm", "conductivity": 0.1}]},
)
def layers(request: Json) -> Json:
    """The conductivity of a stack of layers, along them and across them.

    Along: Σ K b / Σ b. Across: Σ b / Σ (b/K).
    """
    stack = [(layer["thickness"], layer["conductivity"]) for layer in request["layers"]]
    thickness = sum(b for b, _ in stack)
    transmissivity, resistance = sum(k * b for b, k in stack), sum(b / k for b, k in stack)
    return {
        "thickness": thickness,
        "transmissivity": transmissivity,
        "resistance": resistance,
        "conductivity_along": transmissivity / thickness,
        "conductivity_across": thickness / resistance,
        "anisotropy": thickness**2 / (transmissivity * resistance),
    }


class PorositySchema(StrictSchema):
    porosity = positive("", "n, as a fraction of the whole volume.", most=1)
    void_ratio = positive("", "e: pores over solids, in place of `porosity`.")
    specific_yield = Number(least=0, most=1, metadata={"description": "What drains."})
    specific_retention = Number(least=0, most=1, metadata={"description": "What stays."})


class PorosityAnswer(Answer):
    porosity = figure("")
    void_ratio = figure("")
    specific_yield = figure("", required=False)
    specific_retention = figure("", required=False)


@calculations.add(PorositySchema, PorosityAnswer, {"void_ratio": 0.6, "specific_retention": 0.1})
def porosity(request: Json) -> Json:
    """Porosity, void ratio, specific yield and specific retention, from each other.

    n = e/(1 + e) = specific yield + specific retention. Give `porosity` or `void_ratio`, with at
    most one of the other two, or else give those two alone.
    """
    names = ("specific_yield", "specific_retention")
    parts = {name: request[name] for name in names if name in request}
    if len(parts) == len(names):
        refuse_unused(request, "yield and retention already fix it", "porosity", "void_ratio")
        pores = sum(parts.values())
    elif only_one(request, "porosity", "void_ratio") == "porosity":
        pores = request["porosity"]
    else:
        pores = request["void_ratio"] / (1 + request["void_ratio"])
    if pores >= 1:
        raise InputError(
            f"A porosity of {pores:g} leaves no solids. Give fractions that total less than 1.",
            next(iter(request)),
        )
    if len(parts) == 1:
        ((name, part),) = parts.items()
        if part > pores:
            raise InputError(f"`{name}` is a part of the porosity, {pores:g}. Lower it.", name)
        parts = dict.fromkeys(names, pores - part) | parts
    return {"porosity": pores, "void_ratio": pores / (1 - pores)} | parts


class ElasticStorageSchema(WaterSchema):
    thickness = positive("m", "b.", required=True)
    porosity = positive("", "n.", most=1, required=True)
    compressibility = positive("1/Pa", "α, of the skeleton.")
    storativity = positive("", "S, to find the compressibility.", most=1)
    water_compressibility = positive("1/Pa", "β.", load_default=4.6e-10)


class ElasticStorageAnswer(Answer):
    storativity = figure("")
    specific_storage = figure("1/m")
    compressibility = figure("1/Pa", "Of the skeleton.")
    water_share = figure("", "The part of the storage that the water's own expansion gives.")


@calculations.add(
    ElasticStorageSchema,
    ElasticStorageAnswer,
    {"thickness": 30, "porosity": 0.3, "compressibility": "1e-5 1/kPa"},
)
def elastic_storage(request: Json) -> Json:
    """A confined aquifer's storativity from its compressibility, or the reverse.

    S = ρ g b (α + n β). Give `compressibility` or `storativity`.
    """
    column = Water.of(request).weight * request["thickness"]
    of_water = column * request["porosity"] * request["water_compressibility"]
    if only_one(request, "compressibility", "storativity") == "compressibility":
        storativity = column * request["compressibility"] + of_water
    elif (storativity := request["storativity"]) < of_water:
        raise InputError(
            f"The water alone stores {of_water:.3g}, more than `storativity`. Check it, the "
            "thickness and the porosity.",
            "storativity",
        )
    return {
        "storativity": storativity,
        "specific_storage": storativity / request["thickness"],
        "compressibility": request.get("compressibility", (storativity - of_water) / column),
        "water_share": of_water / storativity,
    }
