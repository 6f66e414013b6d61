"""A scenario's aquifer: given in the request, or taken from a fit."""

from aforo.analyses.fitted import fitted_aquifer
from aforo.analyses.kind import Registry, Resolved, Version
from aforo.errors import InputError
from aforo.hydraulics import Aquifer
from aforo.interpretation.candidate import WELL_EFFECTS
from aforo.schemas.scenarios import MAY_JOIN_A_FIT, PARAMETERS
from aforo.types import Json


def resolve_aquifer(given: Json, registry: Registry) -> Resolved:
    """The model and its parameters, however the request gave them.

    What else a fit tells, such as its covariance, goes under `fitted`.
    """
    if "fit" in given:
        return _from_fit(given, registry)
    aquifer = dict(given)
    if "conductivity" in aquifer:
        _check_stand_in(aquifer, "conductivity", "transmissivity", needs="thickness")
        aquifer["transmissivity"] = aquifer.pop("conductivity") * aquifer["thickness"]
    if "leakage_factor" in aquifer:
        _check_stand_in(aquifer, "leakage_factor", "resistance", needs="transmissivity")
        aquifer["resistance"] = aquifer.pop("leakage_factor") ** 2 / aquifer["transmissivity"]
    return Resolved(aquifer)


def _from_fit(given: Json, registry: Registry) -> Resolved:
    name, which = given["fit"], given.get("version", "latest")
    version = registry.fit_version(name, which)
    if version is None:
        if which == "latest" or registry.fit_version(name, "latest") is None:
            raise InputError(
                f"There is no finished fit {name}. Check its id, or wait for its job to succeed.",
                "aquifer.fit",
            )
        lacks = "published version" if which == "published" else f"version {which}"
        raise InputError(f"The fit {name} has no {lacks}. Use `latest`.", "aquifer.version")
    fitted = fitted_aquifer(version)
    for field in MAY_JOIN_A_FIT:
        if field in given and field in fitted["parameters"]:
            raise InputError(f"The fit gives `{field}`. Leave it out here.", f"aquifer.{field}")
    taken = ("model", "thickness", "top", "jacob_correction")
    aquifer = {field: fitted[field] for field in taken if field in fitted} | fitted["parameters"]
    aquifer |= {field: given[field] for field in given if field not in ("fit", "version")}
    told = ("kind", "covariance", "boundary", "test_duration")
    aquifer["fitted"] = {field: fitted[field] for field in told} | {
        "warnings": sorted({warning["code"] for warning in fitted["warnings"]}),
        "well_effects": _well_effects(version),
    }
    return Resolved(aquifer, {"fit": {"id": name, "version": version.number}})


def _well_effects(version: Version) -> dict[str, list[str]]:
    """For each of the test's pumped wells, the fields of its own that the fit gave a value."""
    found = {name for name, entry in version.result["parameters"].items() if entry["value"]}
    return {
        well: [effect for effect in WELL_EFFECTS if {effect, f"{effect}:{well}"} & found]
        for well in (pumping["well"] for pumping in version.inputs["pumping"])
    }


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
    elif "fitted" in described and "storativity" not in values:
        raise InputError(
            "The fit gives no storativity, so it cannot drive a transient forecast. Ask for the "
            "time `steady` alone, give a `storativity` beside `fit`, or fit a model such as "
            "`theis`.",
            "fit",
        )
    if described.get("jacob_correction") and "thickness" not in values:
        raise InputError("`jacob_correction` needs the saturated `thickness`. Add it.", "thickness")
    return Aquifer(described["model"], **values)
