"""A scenario's aquifer: given in the request, or taken from a fit."""

from aforo.analyses.kind import Registry, Resolved
from aforo.errors import InputError
from aforo.hydraulics import Aquifer
from aforo.schemas.scenarios import PARAMETERS
from aforo.types import Json


def resolve_aquifer(given: Json, registry: Registry) -> Resolved:
    """The model and its parameters, however the request gave them."""
    aquifer = dict(given)
    if "conductivity" in aquifer:
        _check_stand_in(aquifer, "conductivity", "transmissivity", needs="thickness")
        aquifer["transmissivity"] = aquifer.pop("conductivity") * aquifer["thickness"]
    if "leakage_factor" in aquifer:
        _check_stand_in(aquifer, "leakage_factor", "resistance", needs="transmissivity")
        aquifer["resistance"] = aquifer.pop("leakage_factor") ** 2 / aquifer["transmissivity"]
    return Resolved(aquifer)


def _check_stand_in(aquifer: Json, name: str, replaced: str, needs: str) -> None:
    if replaced in aquifer:
        raise InputError(f"Give `{replaced}` or `{name}`, not both.", f"aquifer.{name}")
    if needs not in aquifer:
        raise InputError(f"`{name}` needs `{needs}`. Add it.", f"aquifer.{needs}")


def build_aquifer(described: Json, steady_only: bool) -> Aquifer:
    values = {
        name: described[name] for name in (*PARAMETERS, "thickness", "top") if name in described
    }
    if steady_only:
        values.setdefault("storativity", 1.0)  # no steady state depends on it
    return Aquifer(described["model"], **values)
