"""Rules of thumb that go with a pumping test."""

from marshmallow import fields

from aforo.calculations.calculation import (
    Answer,
    Calculations,
    choice,
    figure,
    need,
    only_one,
    positive,
    refuse_unused,
    rows,
)
from aforo.errors import InputError, Notice
from aforo.schemas.fields import StrictSchema
from aforo.types import Json

calculations = Calculations()

_LOGAN_CONFINED, _LOGAN_UNCONFINED = 1.22, 2.43
# In units of S'c, the time that a change of head takes to cross the aquitard.
_EARLY_UNTIL, _STORAGE_IGNORED_FROM = 0.1, 0.036


class LoganSchema(StrictSchema):
    kind = choice("Of aquifer.", "confined", "unconfined", load_default="confined")
    rate = positive("m3/d", "Q.", required=True)
    drawdown = positive("m", "s, steady, in the pumped well, less any well loss.", required=True)
    thickness = positive("m", "b, saturated before pumping. Needed if unconfined.")


class LoganAnswer(Answer):
    transmissivity = figure("m2/d")
    specific_capacity = figure("m2/d", "Q/s.")
    conductivity = figure("m/d", required=False)


@calculations.add(LoganSchema, LoganAnswer, {"rate": "5 L/s", "drawdown": 4})
def logan(request: Json) -> Json:
    """A first estimate of transmissivity from a well's specific capacity (Logan 1964).

    Confined: T = 1.22 Q/s. Unconfined: T = 2.43 Q b / (s (2b − s)).
    """
    drawdown = request["drawdown"]
    capacity, factor = request["rate"] / drawdown, _LOGAN_CONFINED
    if request["kind"] == "unconfined":
        thickness = need(request, "thickness", "an unconfined aquifer thins as it is drawn down")
        if drawdown > thickness:
            raise InputError(
                "The drawdown exceeds the saturated `thickness`. Check both.", "drawdown"
            )
        factor = _LOGAN_UNCONFINED * thickness / (2 * thickness - drawdown)
    result = {"transmissivity": factor * capacity, "specific_capacity": capacity}
    if "thickness" in request:
        result["conductivity"] = factor * capacity / request["thickness"]
    return result


class TestedScreenSchema(StrictSchema):
    transmissivity = positive("m2/d", "T.", required=True)
    storativity = positive("", "S. Give it for every screen or for none.", most=1)


class ScreensSchema(StrictSchema):
    screens = rows(TestedScreenSchema, "What each screen's own test gave.")


class ScreensAnswer(Answer):
    transmissivity = figure("m2/d")
    storativity = figure("", required=False)


@calculations.add(
    ScreensSchema,
    ScreensAnswer,
    {
        "screens": [
            {"transmissivity": 120, "storativity": 2e-4},
            {"transmissivity": 45, "storativity": 1e-4},
        ]
    },
)
def screens(request: Json) -> Json:
    """The whole aquifer, from screens that were tested apart.

    T = Σ T_i and S = Σ S_i.
    """
    tested = request["screens"]
    result = {"transmissivity": sum(screen["transmissivity"] for screen in tested)}
    lacking = [number for number, screen in enumerate(tested) if "storativity" not in screen]
    if not lacking:
        result["storativity"] = sum(screen["storativity"] for screen in tested)
    elif len(lacking) < len(tested):
        raise InputError(
            "Give a `storativity` for every screen or for none.",
            f"screens.{lacking[0]}.storativity",
        )
    return result


class ScreenBoundsSchema(StrictSchema):
    transmissivity = positive("m2/d", "What the test gave.", required=True)
    screen_length = positive("m", "f, of all screens together.", required=True)
    thickness = positive("m", "b, of the whole aquifer.", required=True)
    coarse_thickness = positive("m", "b_e, where only that much of the aquifer is coarse.")


class ScreenBoundsAnswer(Answer):
    low = figure("m2/d", "If only the screened layers carry water.")
    high = figure("m2/d", "If the whole thickness is like them.")
    transmissivity = figure("m2/d", "If the coarse thickness is like them.", required=False)


@calculations.add(
    ScreenBoundsSchema,
    ScreenBoundsAnswer,
    {"transmissivity": 150, "screen_length": 12, "thickness": 60, "coarse_thickness": 28},
)
def screen_bounds(request: Json) -> Json:
    """Bounds on a layered aquifer's transmissivity, from a test that screened part of it.

    T_test ≤ T ≤ T_test b/f, and T = T_test b_e/f where only b_e is coarse.
    """
    tested, length = request["transmissivity"], request["screen_length"]
    thickness = request["thickness"]
    if length > thickness:
        raise InputError("The screens are longer than `thickness`. Check both.", "screen_length")
    result = {"low": tested, "high": tested * thickness / length}
    if "coarse_thickness" in request:
        if not length <= request["coarse_thickness"] <= thickness:
            raise InputError(
                "Give a `coarse_thickness` between `screen_length` and `thickness`, counting only "
                "the screens that face coarse layers.",
                "coarse_thickness",
            )
        result["transmissivity"] = tested * request["coarse_thickness"] / length
    return result


class AquitardSchema(StrictSchema):
    resistance = positive("d", "c, the aquitard's thickness over its conductivity.")
    aquitard_thickness = positive("m", "b', with `aquitard_conductivity` in place of `resistance`.")
    aquitard_conductivity = positive("m/d", "K', vertical.")


def resistance_of(request: Json) -> float:
    if only_one(request, "resistance", "aquitard_thickness") == "resistance":
        refuse_unused(request, "`resistance` already holds it", "aquitard_conductivity")
        return request["resistance"]
    conductivity = need(request, "aquitard_conductivity", "the resistance is b'/K'")
    return request["aquitard_thickness"] / conductivity


class LeakyRegimeSchema(AquitardSchema):
    time = positive("d", "Since pumping began.", required=True)
    aquitard_storativity = positive("", "S', of its whole thickness.", most=1, required=True)
    storativity = positive("", "S, of the aquifer.", most=1)


class LeakyRegimeAnswer(Answer):
    model = choice("The simplest that holds.", "hantush", "hantush_jacob", required=True)
    early_form_holds = fields.Boolean(required=True, metadata={"description": "H(u, β)."})
    early_form_until = figure("d", "S'c/10.")
    hantush_jacob_from = figure("d", "0.036 S'c.")
    late_storativity = figure("", "S + S'/3, to use in W(u, r/B).", required=False)


@calculations.add(
    LeakyRegimeSchema,
    LeakyRegimeAnswer,
    {"time": "3 h", "resistance": 66667, "aquitard_storativity": 1e-4, "storativity": 5e-4},
)
def leaky_regime(request: Json) -> Json:
    """Which leaky formula holds at a time.

    H(u, β) holds while t < S'c/10, and W(u, r/B) once t > 0.036 S'c. The `hantush` model holds at
    all times.
    """
    time, stored = request["time"], request["aquitard_storativity"]
    crossing = stored * resistance_of(request)
    result = {
        "model": "hantush_jacob" if time > _STORAGE_IGNORED_FROM * crossing else "hantush",
        "early_form_holds": time < _EARLY_UNTIL * crossing,
        "early_form_until": _EARLY_UNTIL * crossing,
        "hantush_jacob_from": _STORAGE_IGNORED_FROM * crossing,
    }
    if "storativity" in request:
        result["late_storativity"] = request["storativity"] + stored / 3
    if _STORAGE_IGNORED_FROM * crossing < time < crossing:
        message = (
            f"Until {crossing:.3g} d the aquitard still releases water, and `hantush_jacob` "
            "overstates drawdown: much so where the aquitard stores more than the aquifer. "
            "`hantush` holds at all times."
        )
        result["warnings"] = [Notice("aquitard_still_draining", message)]
    return result
