"""From a fit's request to its plain inputs, and from those to the test that is interpreted."""

from dataclasses import replace

import numpy as np

from aforo.analyses.kind import LoadReadings, Registry, Resolved, StoredReadings
from aforo.errors import InputError
from aforo.geography import distance_between
from aforo.hydraulics import Schedule, Screen, Well, jacob_correction
from aforo.interpretation.field_test import FieldTest, Mask, ObservedWell, PumpedWell
from aforo.schemas.aquifer_tests import well_ids
from aforo.schemas.schedules import elapsed
from aforo.types import Floats, Json

_SCREEN = ("screen_top", "screen_bottom")
_MOMENTS = ("from", "until", "at")
_ROUNDING = 1e-10  # share of a time by which two conversions of its unit may differ
_TYPED = 1e-4  # share of a time by which one copied from a message or a table may differ


def resolve_fit(request: Json, registry: Registry) -> Resolved:
    test = registry.test(request["test"])
    if test is None:
        raise InputError(f"There is no test {request['test']!r}. Store it first.", "test")
    wells = registry.wells(well_ids(test))
    readings = registry.readings(request["test"])
    observed = _chosen_wells(request, test, readings)
    inputs = _options(request, test) | {
        "aquifer": test.get("aquifer", {}),
        "pumping": [_pumping(entry, test, wells) for entry in test["pumping"]],
        "observed": [
            {"well": entry["well"], "readings": readings[entry["well"]].digest}
            | {"distances": _distances(entry, test, wells)}
            | _pick(wells.get(entry["well"], {}), _SCREEN)
            for entry in observed
        ],
    }
    about = {
        "test": {"id": request["test"]} | _pick(test, ("name", "started_at", "timezone")),
        "wells": {name: _pick(well, ("name", "x", "y", "crs")) for name, well in wells.items()},
        "read_as": {entry["well"]: readings[entry["well"]].read_as for entry in observed},
    }
    return Resolved(inputs, about)


def _pick(source: Json, names: tuple[str, ...]) -> Json:
    return {name: source[name] for name in names if name in source}


def _chosen_wells(request: Json, test: Json, readings: dict[str, StoredReadings]) -> list[Json]:
    known = [entry["well"] for entry in test["observed"]]
    named = [("wells", name) for name in request.get("wells", [])]
    named += [("exclude", entry["well"]) for entry in request.get("exclude", []) if "well" in entry]
    for field, name in named:
        if name not in known:
            listed = ", ".join(known[:20])
            raise InputError(f"{name} is not observed in this test. Use one of: {listed}.", field)
        if field == "wells" and name not in readings:
            raise InputError(f"{name} has no readings. Upload them, or leave it out.", field)
    wanted = set(request.get("wells", readings))
    if not (chosen := [entry for entry in test["observed"] if entry["well"] in wanted]):
        raise InputError("The test has no readings yet. Upload them first.", "test")
    return chosen


def _options(request: Json, test: Json) -> Json:
    """The request with its moments as elapsed days, and the same however it was spelled."""

    def in_days(entry: Json, field: str | None = None) -> Json:
        days = {}
        for name, moment in _pick(entry, _MOMENTS).items():
            try:
                days[name] = elapsed(moment, test.get("started_at"), test.get("timezone"))
            except InputError as error:
                raise InputError(error.message, field or name) from None
        if days.get("from", -np.inf) > days.get("until", np.inf):
            raise InputError("`until` is earlier than `from`. Swap them.", field or "until")
        return entry | days

    aquifer = test.get("aquifer", {})
    # Dupuit's form of Thiem's equation is the confined one with Jacob's correction.
    is_dupuit = request.get("method") == "thiem" and aquifer.get("kind") == "unconfined"
    defaults = {"method": "auto", "jacob_correction": is_dupuit and "thickness" in aquifer}
    options: Json = {
        name: value
        for name, value in (defaults | in_days(request)).items()
        if name not in ("id", "test", "wells")
        and value is not False
        and value not in (None, [], {})
    }
    for name in _pick(options, ("free", "ignore")):
        options[name] = sorted(set(options[name]))
    if "exclude" in options:
        options["exclude"] = [in_days(entry, "exclude") for entry in request["exclude"]]
    return options


def _pumping(entry: Json, test: Json, wells: dict[str, Json]) -> Json:
    clock = test.get("started_at"), test.get("timezone")
    name, moment = ("schedule", "start") if "schedule" in entry else ("volumes", "at")
    return {
        "well": entry["well"],
        name: [step | {moment: elapsed(step[moment], *clock)} for step in entry[name]],
    } | _pick(wells.get(entry["well"], {}), ("radius", "casing_radius", *_SCREEN))


def _distances(entry: Json, test: Json, wells: dict[str, Json]) -> dict[str, float]:
    distances = {}
    for name in (pumping["well"] for pumping in test["pumping"]):
        given = entry.get("distances", {}).get(name, entry.get("distance"))
        if name == entry["well"]:
            distance = wells.get(name, {}).get("radius", given)
        else:
            distance = given or distance_between(wells.get(name, {}), wells.get(entry["well"], {}))
        if distance:  # wells on one spot have no usable distance
            distances[name] = distance
    return distances


def field_test(inputs: Json, load_readings: LoadReadings) -> FieldTest:
    """The test with the readings that the request leaves to interpret."""
    return selected(recorded_test(inputs, load_readings), inputs)


def recorded_test(inputs: Json, load_readings: LoadReadings) -> FieldTest:
    """The test with all that its chosen wells have recorded since pumping began."""
    pumped = [_pumped_well(entry, inputs) for entry in inputs["pumping"]]
    test = FieldTest(tuple(well for well in pumped if well.events()), (), **inputs["aquifer"])
    if not test.pumped:
        raise InputError("Nothing is pumped in this test. Give it a rate or a volume.", "test")
    events = test.event_times()
    observed = []
    for entry in inputs["observed"]:
        readings = load_readings(entry["readings"])
        time = _snapped(readings.time, events)
        well = ObservedWell(
            entry["well"], entry["distances"], _screen(entry, inputs), time, readings.drawdown
        )
        observed.append(well.only(time > events[0]))
    if "jacob_correction" in inputs:
        observed = [_corrected(well, test.thickness, inputs) for well in observed]
    return replace(test, observed=tuple(observed), jacob_corrected="jacob_correction" in inputs)


def selected(recorded: FieldTest, inputs: Json) -> FieldTest:
    wells = [well.only(_is_selected(well, inputs)) for well in recorded.observed]
    for entry in inputs.get("exclude", []):
        named = [well for well in recorded.observed if entry.get("well", well.id) == well.id]
        if "at" in entry and named and not any(_within(w.time, entry).any() for w in named):
            raise InputError(
                f"There is no reading at {entry['at'] * 1440:g} min to exclude. Give a reading's "
                "own time, or a span with `from` and `until`.",
                "exclude",
            )
    if not any(well.time.size for well in wells):
        field = next((name for name in ("from", "until", "exclude") if name in inputs), "test")
        raise InputError(
            "No reading is left after pumping began. Check that the readings and the pumping "
            "count time from the same start, and check `from`, `until` and `exclude`.",
            field,
        )
    return replace(recorded, observed=tuple(well for well in wells if well.time.size))


def _is_selected(well: ObservedWell, inputs: Json) -> Mask:
    keep = _within(well.time, _pick(inputs, ("from", "until")))
    for entry in inputs.get("exclude", []):
        if entry.get("well", well.id) == well.id:
            keep &= ~_within(well.time, entry)
    return keep


def _within(time: Floats, span: Json) -> Mask:
    inside = np.zeros(time.size, dtype=bool)
    if "at" not in span:
        first, last = span.get("from", -1e30), span.get("until", 1e30)
        ends = first - _ROUNDING * abs(first), last + _ROUNDING * abs(last)
        inside[slice(*np.searchsorted(time, ends))] = True
    elif time.size:
        nearest = abs(time - span["at"]).argmin()
        inside[nearest] = abs(time[nearest] - span["at"]) <= _TYPED * abs(span["at"])
    return inside


def _snapped(time: Floats, events: Floats) -> Floats:
    """A reading at a change of rate belongs to the rate before it, however the two were rounded."""
    reach = _ROUNDING * abs(events)
    after = np.searchsorted(time, events - reach)
    close = np.searchsorted(time, events + reach, side="right") > after
    snapped = time.copy()
    snapped[after[close]] = events[close]
    return snapped


def _screen(entry: Json, inputs: Json) -> Screen | None:
    if "screen_top" not in entry or "partial_penetration" in inputs.get("ignore", []):
        return None
    return Screen(entry["screen_top"], entry["screen_bottom"])


def _pumped_well(entry: Json, inputs: Json) -> PumpedWell:
    name = entry["well"]
    # Its distance from itself, where the test gives one, can only be its radius.
    own: Json = next((one["distances"] for one in inputs["observed"] if one["well"] == name), {})
    radius = entry.get("radius", own.get(name))
    casing = None if "wellbore_storage" in inputs.get("ignore", []) else entry.get("casing_radius")
    if casing is not None and radius is None:
        raise InputError(
            f"The pumped well {name} has a `casing_radius` and no `radius`. Add the radius of "
            "its screen, or `ignore` wellbore_storage.",
            "test",
        )
    steps = entry.get("schedule", [])
    return PumpedWell(
        name,
        Well(radius, casing, _screen(entry, inputs)),
        Schedule([step["start"] for step in steps], [step["rate"] for step in steps]),
        tuple((lift["at"], lift["volume"]) for lift in entry.get("volumes", [])),
    )


def _corrected(well: ObservedWell, thickness: float | None, inputs: Json) -> ObservedWell:
    if thickness is None:
        raise InputError(
            "Jacob's correction needs the saturated thickness. Add `thickness` to the test's "
            "`aquifer`.",
            "jacob_correction",
        )
    deepest = well.drawdown[_is_selected(well, inputs)].max(initial=0)
    if deepest >= thickness:
        raise InputError(
            f"{well.id} is drawn down {deepest:.3g} m, and the aquifer is {thickness:g} m thick. "
            "Check the thickness, or leave those readings out.",
            "jacob_correction",
        )
    return replace(well, drawdown=jacob_correction(well.drawdown, thickness))
