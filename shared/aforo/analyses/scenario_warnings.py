"""What makes a scenario's answer doubtful."""

from collections.abc import Iterable, Mapping

import numpy as np

from aforo.analyses.scenario import Scenario
from aforo.analyses.scenario_site import listing
from aforo.errors import Notice
from aforo.types import Progress
from aforo.wellfield.field import Place, WellField
from aforo.wellfield.peaks import find_peaks
from aforo.wellfield.superposition import total

_FAR_PAST_THE_TEST = 100  # times its length: the cone has spread ten times as far
_UNCONFINED_STORAGE = 0.01
_SMALL_THINNING = 0.1  # of the thickness, where Jacob's correction reaches 5%


def scenario_warnings(scenario: Scenario, deepest: Iterable[tuple[str, float]]) -> list[Notice]:
    """`deepest` names each place, with its greatest drawdown [m] after `Scenario.real`."""
    by_name = dict(sorted(deepest, key=lambda named: named[1]))
    return [
        *scenario.notices,
        *_about_the_wells(scenario),
        *_about_the_fit(scenario),
        *_about_the_level(scenario, by_name),
    ]


def beside_bare_wells(
    scenario: Scenario, field: WellField, horizon: float, progress: Progress
) -> list[tuple[str, float]]:
    """A well with no radius has no level to warn of, so the peak a metre away stands in for it."""
    places = [
        Place(f"1 m from {source.name}", complex(field.layout.nearest_inside(source.position + 1)))
        for source in field.sources
        if source.well.radius is None
    ]
    if not (places and {"thickness", "top", "static_level"} & scenario.inputs["aquifer"].keys()):
        return []
    drawdown = total(field, places, scenario.times, progress=progress)
    peaks = find_peaks(field, places, scenario.times, drawdown, horizon, progress)
    pairs = zip(places, peaks, strict=True)
    return [(place.name, float(scenario.real(peak.drawdown))) for place, peak in pairs]


def _about_the_wells(scenario: Scenario) -> list[Notice]:
    sources, centres, radii = scenario.field.sources, scenario.field.centres, scenario.field.radii
    overlapping = [
        source.name
        for source, radius in zip(sources, radii, strict=True)
        if (np.abs(centres - source.position) < radii + radius).sum() > 1
    ]
    if not overlapping:
        return []
    message = (
        f"These wells stand in one another's place: {listing(overlapping)}. If they are one well, "
        "list it once with its whole rate, or its losses and storage are counted wrongly."
    )
    return [Notice("wells_overlap", message)]


def _about_the_fit(scenario: Scenario) -> list[Notice]:
    fit, notices = scenario.inputs["aquifer"].get("fitted"), []
    if fit is None:
        return []
    first_start = min(source.schedule.starts[0] for source in scenario.field.sources)
    if scenario.times.max() - first_start > _FAR_PAST_THE_TEST * fit["test_duration"]:
        message = (
            f"This reaches more than {_FAR_PAST_THE_TEST} times as far in time as the test, which "
            f"lasted {fit['test_duration']:.3g} d. Boundaries or leakage that it did not reach "
            "may change the answer, and the band does not cover that."
        )
        notices.append(Notice("beyond_test", message))
    kinds = {boundary.kind for boundary in scenario.field.layout.boundaries}
    if fit.get("boundary") and fit["boundary"] not in kinds:
        effect = "more" if fit["boundary"] == "no_flow" else "less"
        message = (
            f"The fit saw a `{fit['boundary']}` boundary, and this request has none. Real drawdown "
            f"will be {effect} than shown. Add its line to `boundaries`."
        )
        notices.append(Notice("boundary_missing", message))
    lacking = [
        (well["name"], f"`{effect}`")
        for well in scenario.inputs["wells"]
        for effect in fit["well_effects"].get(well.get("well"), [])
        if effect not in well
    ]
    if lacking:
        names, effects = (listing(list(dict.fromkeys(each))) for each in zip(*lacking, strict=True))
        message = (
            f"The fit found {effects} in {names}, which this request lacks, so the level inside "
            "is misjudged. Give the well the fit's values."
        )
        notices.append(Notice("losses_missing", message))
    if fit["warnings"]:
        message = f"The fit has warnings of its own: {', '.join(fit['warnings'])}. Read them too."
        notices.append(Notice("fit_warnings", message))
    return notices


def _about_the_level(scenario: Scenario, deepest: Mapping[str, float]) -> list[Notice]:
    aquifer, described = scenario.field.aquifer, scenario.inputs["aquifer"]
    thickness, notices = aquifer.thickness, []

    def warn(code: str, drawdown: float, message: str) -> bool:
        names = sorted(
            (name for name in deepest if deepest[name] >= drawdown), key=deepest.__getitem__
        )
        if names:
            notices.append(Notice(code, f"At {listing(names[::-1])}, {message}"))
        return bool(names)

    dry = "the aquifer would run dry: the wells cannot keep up these rates. Lower them."
    if _is_unconfined(scenario):
        if thickness is None:
            return []
        # A model that keeps the whole thickness shows half of it where a thinning aquifer is dry.
        if scenario.jacob_correction:
            warn("runs_dry", thickness, dry)
        elif not warn("runs_dry", thickness / 2, f"once its thinning is counted, {dry}"):
            warn(
                "large_drawdown",
                _SMALL_THINNING * thickness,
                "drawdown passes a tenth of the saturated thickness, so the real one will be "
                "greater. Set the aquifer's `jacob_correction`.",
            )
        return notices
    # With no static level the water is taken to stand at the ground, as high as it usually can.
    head = aquifer.top - described.get("static_level", 0)
    if aquifer.top > 0 or "static_level" in described:
        warn(
            "no_longer_confined",
            max(head, 1e-3),
            "the level falls below the aquifer's top, so it stops being confined and the model "
            "no longer holds there. Lower the rates.",
        )
    if thickness is not None:
        unsure = "" if "top" in described else "unless its `top` lies deeper than 0, "
        warn("runs_dry", head + thickness, unsure + dry)
    return notices


def _is_unconfined(scenario: Scenario) -> bool:
    aquifer, described = scenario.field.aquifer, scenario.inputs["aquifer"]
    kind = described.get("fitted", {}).get("kind", "unknown")
    if scenario.jacob_correction or kind != "unknown":
        return scenario.jacob_correction or kind == "unconfined"
    drains = described.get("storativity", 0) >= _UNCONFINED_STORAGE
    return drains or aquifer.declaration.kind == "unconfined"
