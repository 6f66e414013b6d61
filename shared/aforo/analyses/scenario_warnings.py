"""What makes a scenario's answer doubtful."""

from collections.abc import Mapping

from aforo.analyses.scenario import Scenario
from aforo.analyses.scenario_site import listing
from aforo.errors import Notice

_FAR_PAST_THE_TEST = 100  # times its length: the cone has spread ten times as far
_UNCONFINED_STORAGE = 0.01
_SMALL_THINNING = 0.1  # of the thickness, where Jacob's correction reaches 5%


def scenario_warnings(scenario: Scenario, deepest: Mapping[str, float]) -> list[Notice]:
    """`deepest` is the greatest drawdown [m], after `Scenario.real`, by the name of each place."""
    return [*scenario.notices, *_about_the_fit(scenario), *_about_the_level(scenario, deepest)]


def _about_the_fit(scenario: Scenario) -> list[Notice]:
    fit, notices = scenario.inputs["aquifer"].get("fitted"), []
    if fit is None:
        return []
    first_start = min(source.schedule.starts[0] for source in scenario.field.sources)
    if scenario.times.max() - first_start > _FAR_PAST_THE_TEST * fit["test_length"]:
        message = (
            f"This reaches more than {_FAR_PAST_THE_TEST} times as far in time as the test, which "
            f"lasted {fit['test_length']:.3g} d. Boundaries or leakage that the test did not reach "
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
