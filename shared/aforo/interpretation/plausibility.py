"""Warnings that hold for any method: values that no aquifer has, and readings that none gives."""

import math
from collections.abc import Iterator, Mapping

import numpy as np

from aforo.errors import Notice
from aforo.hydraulics import undo_jacob_correction
from aforo.interpretation.candidate import lies_inside
from aforo.interpretation.estimate import Estimate
from aforo.interpretation.field_test import FieldTest, PumpedWell
from aforo.types import Floats

_PLAUSIBLE = {
    "transmissivity": (1e-4, 3e5),
    "storativity": (1e-7, 0.4),
    "specific_yield": (1e-5, 0.45),
    "aquitard_storativity": (0, 0.4),
    "anisotropy": (1e-4, 3),
}
_MOST_CONDUCTIVITY = 1e4  # m/d: clean gravel
_USUAL_STORATIVITY = {"confined": (1e-6, 1e-3), "leaky": (1e-6, 1e-2), "unconfined": (0.01, 0.35)}
_LEEWAY = 5  # by which factor storage may leave its usual range unremarked
_SMALL_DRAWDOWN = 0.1  # of the saturated thickness
_CORRECTABLE_DRAWDOWN = 0.25
_CASING_LEEWAY = 1.25


def implausible(values: Mapping[str, float]) -> dict[str, float]:
    """The values that lie outside what real aquifers have, each with the factor by which."""
    if "specific_yield" in values and values.get("storativity", 1) < values["specific_yield"]:
        # Readings that begin after the elastic response let the storativity sink to nothing.
        values = {name: value for name, value in values.items() if name != "storativity"}
    return {
        name: max(values[name] / most, least / max(values[name], 1e-100))
        for name, (least, most) in _PLAUSIBLE.items()
        if name in values and not least <= values[name] <= most
    }


def plausibility_warnings(test: FieldTest, estimate: Estimate) -> list[Notice]:
    values = {name: one.value for name, one in estimate.parameters.items()}
    return [
        *_casing_against_volume(test),
        *_implausible_values(test, values),
        *_storage_against_kind(test, estimate, values),
        *_large_drawdown(test, estimate),
    ]


def _implausible_values(test: FieldTest, values: dict[str, float]) -> Iterator[Notice]:
    advice = "Check the units of rates, distances and times, and whether the method suits the test."
    for name in implausible(values):
        least, most = _PLAUSIBLE[name]
        yield Notice(
            "implausible_value",
            f"`{name}` is {values[name]:.3g}, and real aquifers lie between {least:g} and "
            f"{most:g}. {advice}",
        )
    conductivity = values.get("transmissivity", 0) / (test.thickness or math.inf)
    if conductivity > _MOST_CONDUCTIVITY:
        yield Notice(
            "implausible_value",
            f"The conductivity is {conductivity:.3g} m/d, more than clean gravel has. {advice}",
        )


def _storage_against_kind(
    test: FieldTest, estimate: Estimate, values: dict[str, float]
) -> Iterator[Notice]:
    is_inside = all(test.is_pumped(well) for well in test.observed if well.id in estimate.used)
    is_judged = test.kind in _USUAL_STORATIVITY and "storativity" in values and not is_inside
    if not is_judged or "storativity" in implausible(values):
        return
    storage = values["storativity"] + values.get("specific_yield", 0)
    least, most = _USUAL_STORATIVITY[test.kind]
    if storage > most * _LEEWAY and test.kind != "unconfined":
        cause = "It may be unconfined, or a distance may be too short."
    elif storage < least / _LEEWAY and test.kind == "unconfined":
        cause = (
            "The test may have ended before the water table drained, or the aquifer is confined."
        )
    else:
        return
    yield Notice(
        "at_odds_with_aquifer",
        f"The storage comes to {storage:.2g}, and the aquifer is stated to be {test.kind}, for "
        f"which {least:g} to {most:g} is usual. {cause} Check before a long forecast.",
    )


def _measured(test: FieldTest, drawdown: Floats) -> Floats:
    if test.jacob_corrected and test.thickness:
        return undo_jacob_correction(drawdown, test.thickness)
    return drawdown


def _large_drawdown(test: FieldTest, estimate: Estimate) -> Iterator[Notice]:
    drains = test.kind == "unconfined" or estimate.method == "neuman" or test.jacob_corrected
    if not drains or test.thickness is None:
        return
    wells = [well for well in test.observed if np.any(estimate.used.get(well.id, False))]
    # Much of a pumped well's drawdown is lost in its screen, and does not thin the aquifer.
    outside = [well for well in wells if not test.is_pumped(well)] or wells
    depth, name = max((one.drawdown[estimate.used[one.id]].max(), one.id) for one in outside)
    share = float(_measured(test, np.array(depth))) / test.thickness
    if share > (_CORRECTABLE_DRAWDOWN if test.jacob_corrected else _SMALL_DRAWDOWN):
        advice = (
            "That is more than Jacob's correction can make up for, so take the values as rough."
            if test.jacob_corrected
            else "The aquifer thins as it drains, so the transmissivity comes out too low. Set "
            "`jacob_correction` to allow for it."
        )
        yield Notice(
            "large_drawdown",
            f"{name} is drawn down by {share:.0%} of the saturated thickness. {advice}",
        )


def _most_withdrawn(pumped: PumpedWell, time: Floats) -> Floats:
    """The volume [m³] moved by each time, in or out."""
    if pumped.volumes:
        times, volumes = np.array(pumped.events()).T
        return np.append(0, np.cumsum(abs(volumes)))[np.searchsorted(times, time)]
    starts = np.append(pumped.schedule.starts, max(time[-1], pumped.schedule.starts[-1]) + 1)
    volumes = np.cumsum(np.abs(pumped.schedule.rates) * np.diff(starts))
    return np.interp(time, starts, np.append(0, volumes))


def _casing_against_volume(test: FieldTest) -> Iterator[Notice]:
    if len(test.pumped) > 1 or not (casing := test.pumped[0].construction.casing_radius):
        return
    pumped = test.pumped[0]
    for well in test.observed:
        if pumped.id not in well.distances or not lies_inside(well, pumped):
            continue
        emptied = math.pi * casing**2 * abs(_measured(test, well.drawdown))
        withdrawn = _most_withdrawn(pumped, well.time)
        # The first seconds of a test are badly timed, so only a sizeable excess counts.
        excess = emptied - _CASING_LEEWAY * withdrawn
        if np.count_nonzero(excess > 0.05 * emptied.max()) >= min(2, excess.size):
            at = np.flatnonzero(excess > 0.05 * emptied.max())[-1]
            yield Notice(
                "casing_exceeds_pumped",
                f"By {well.time[at] * 1440:.4g} min the drawdown in {well.id} has emptied "
                f"{emptied[at]:.3g} m3 of casing, yet only {withdrawn[at]:.3g} m3 were pumped. "
                "The `casing_radius`, the rate or the readings are wrong: check them before "
                "using any of these values.",
            )
