"""Values that follow from any method's parameters, where the test says enough."""

import math

import numpy as np

from aforo.hydraulics import Aquifer, Well, unit_response
from aforo.hydraulics.models import MODELS
from aforo.interpretation.candidate import effect_name
from aforo.interpretation.estimate import Estimate, Value
from aforo.interpretation.field_test import FieldTest
from aforo.interpretation.uncertainty import student_factor

_DELAY_IS_OVER = 0.01  # of Theis's drawdown with S + Sy
_LEAKY_REACH = 1.123  # leakage factors, at which De Glee's straight line meets zero


def derived_values(test: FieldTest, estimate: Estimate) -> dict[str, Value]:
    """The method's own derived values come first, and win."""
    found = _ratios(test, estimate) | _of_pumped_wells(test, estimate)
    values = {name: one.value for name, one in estimate.parameters.items()}
    if (radius := _radius_of_influence(test, values)) is not None:
        found["radius_of_influence"] = Value(radius, "m")
    if "specific_yield" in values:
        found["delayed_yield_end"] = Value(delayed_yield_end(test, estimate.method, values), "d")
    taken = estimate.parameters.keys() | estimate.derived.keys()
    return estimate.derived | {name: one for name, one in found.items() if name not in taken}


def _ratios(test: FieldTest, estimate: Estimate) -> dict[str, Value]:
    per_thickness = test.thickness and 1 / test.thickness
    recipes: dict[str, tuple[str, float | None, dict[str, float]]] = {
        "conductivity": ("m/d", per_thickness, {"transmissivity": 1}),
        "vertical_conductivity": ("m/d", per_thickness, {"transmissivity": 1, "anisotropy": 1}),
        "specific_storage": ("1/m", per_thickness, {"storativity": 1}),
        "leakage_factor": ("m", 1, {"transmissivity": 0.5, "resistance": 0.5}),
        "aquitard_conductivity": ("m/d", test.aquitard_thickness, {"resistance": -1}),
    }
    if test.kind == "unconfined" and "specific_yield" not in estimate.parameters:
        del recipes["specific_storage"]  # the storativity is then drainage, not compression
    return {
        name: _product(estimate, unit, factor, powers)
        for name, (unit, factor, powers) in recipes.items()
        if factor and powers.keys() <= estimate.parameters.keys()
    }


def _product(estimate: Estimate, unit: str, factor: float, powers: dict[str, float]) -> Value:
    """`factor` times powers of parameters, with the interval that theirs imply."""
    parameters = estimate.parameters
    value = factor * math.prod(parameters[name].value ** power for name, power in powers.items())
    covariance = estimate.details.get("covariance")
    fitted = [name for name in powers if not covariance or name in covariance["parameters"]]
    if not fitted or not all(parameters[name].low for name in fitted):
        return Value(value, unit)
    if len(fitted) == 1:
        one, power = parameters[fitted[0]], powers[fitted[0]]
        ends = sorted(
            value * ((end or one.value) / one.value) ** power for end in (one.low, one.high)
        )
        return Value(value, unit, *ends)
    if not covariance:
        return Value(value, unit)
    gradient = np.array([powers.get(name, 0) for name in covariance["parameters"]])
    error = math.sqrt(max(gradient @ covariance["matrix"] @ gradient, 0))
    reach = math.exp(student_factor(covariance["degrees_of_freedom"]) * error)
    return Value(value, unit, value / reach, value * reach)


def _of_pumped_wells(test: FieldTest, estimate: Estimate) -> dict[str, Value]:
    """At the last reading that was used while each well pumped."""
    found = {}
    readings = {well.id: well for well in test.observed if well.id in estimate.used}
    for pumped in test.pumped:
        if (well := readings.get(pumped.id)) is None or test.jacob_corrected:
            continue
        rates = pumped.schedule.rate_at(well.time)
        usable = np.flatnonzero((rates * well.drawdown > 0) & estimate.used[well.id])
        if not usable.size:
            continue
        rate, drawdown = rates[usable[-1]], well.drawdown[usable[-1]]
        found[effect_name("specific_capacity", test, pumped)] = Value(rate / drawdown, "m2/d")
        if loss := estimate.parameters.get(effect_name("well_loss", test, pumped)):
            efficiency = 1 - loss.value * rate * abs(rate) / drawdown
            if 0 < efficiency <= 1:
                found[effect_name("efficiency", test, pumped)] = Value(efficiency)
    return found


def _pumping_time(test: FieldTest) -> float:
    """From the first pumping [d] to its end, or to the last reading if that is earlier."""
    last_reading = max(well.time[-1] for well in test.observed)
    ends = [math.inf if one.schedule.rates[-1] else one.events()[-1][0] for one in test.pumped]
    return min(max(ends), last_reading) - test.event_times()[0]


def _radius_of_influence(test: FieldTest, values: dict[str, float]) -> float | None:
    """Where the straight line of drawdown on log distance meets zero, at the end of pumping."""
    has_rates = not any(pumped.volumes for pumped in test.pumped)
    is_inside = all(test.is_pumped(well) for well in test.observed)
    if not has_rates or is_inside or not {"transmissivity", "storativity"} <= values.keys():
        return None
    storage = values["storativity"] + values.get("specific_yield", 0)
    reach = 1.5 * math.sqrt(_pumping_time(test) / storage)
    leaky_reach = _LEAKY_REACH * math.sqrt(values.get("resistance", math.inf))
    return math.sqrt(values["transmissivity"]) * min(reach, leaky_reach)


def delayed_yield_end(test: FieldTest, model: str, values: dict[str, float]) -> float:
    """The time of pumping [d] from which the nearest observation well follows Theis with S + Sy."""
    transmissivity, storage = values["transmissivity"], values["storativity"]
    storage += values["specific_yield"]
    distance = test.nearest_observation_well().least_distance
    anisotropy = values.get("anisotropy", 1.0)
    aquifer = Aquifer(
        model,
        thickness=test.thickness,
        anisotropy=anisotropy,
        **{one.name: values[one.name] for one in MODELS[model].parameters},
    )
    # The time that the water table takes to answer, and the time that the cone takes to arrive.
    delay = values.get("delay") or storage * (test.thickness or 0) ** 2 / (
        anisotropy * transmissivity
    )
    arrival = distance**2 * storage / (4 * transmissivity)
    time = np.geomspace(max(delay / 100, arrival / 3), 300 * max(delay, arrival), 60)
    late = Aquifer("theis", transmissivity=transmissivity, storativity=storage)
    delayed, theis = (unit_response(one, Well(), distance, time) for one in (aquifer, late))
    excess = abs(delayed / theis - 1) - _DELAY_IS_OVER
    if not (above := np.flatnonzero(excess[:-1] > 0)).size:
        return float(time[0])
    before, after = excess[above[-1]], min(excess[above[-1] + 1], 0)
    return float(time[above[-1]] * (time[1] / time[0]) ** (before / (before - after)))
