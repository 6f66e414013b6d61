"""The sections that tell what a forecast, map or yield was asked: aquifer, wells and pumping."""

import math
from collections.abc import Iterator

from aforo.rendering.parameters import SYMBOLS, method_title, parameter_title
from aforo.rendering.report.common import rate_cells, rate_headings, theory
from aforo.rendering.report.document import (
    Block,
    Facts,
    Picture,
    Section,
    Text,
    coordinates,
    screen,
    table,
)
from aforo.rendering.wording import NOTHING, Wording
from aforo.schemas.scenarios import PARAMETERS, STEADY
from aforo.types import Json

_UNDETERMINED = 20  # the factor by which an interval may reach from its value and still tell
_UNITS = {name: one.unit for name, one in PARAMETERS.items()} | dict.fromkeys(
    ("thickness", "top", "static_level"), "m"
)


def moment(time: float | str, say: Wording) -> str:
    """A request's time: days, a timestamp or `steady`."""
    return say.date(time) if isinstance(time, str) and time != STEADY else say.duration(time)


def aquifer_section(version: Json, say: Wording) -> Section:
    aquifer = version["inputs"]["aquifer"]
    source = say("report.aquifer_given")
    if fit := version["about"].get("fit"):
        duration = say.duration(aquifer["fitted"]["test_duration"])
        source = say("report.aquifer_fitted", duration=duration, **fit)
    intervals = _intervals(aquifer, say)
    rows = [
        [
            parameter_title(name, say),
            SYMBOLS.get(name, ""),
            say.value(aquifer[name], unit),
            say.unit(unit).label,
            intervals.get(name, NOTHING),
        ]
        for name, unit in _UNITS.items()
        if name in aquifer
    ]
    keys = ("parameter", "symbol", "value", "unit", "interval")
    blocks = [
        Text(method_title(aquifer["model"], None, say), "lead"),
        *table(say, [say(f"columns.{key}") for key in keys], rows, words=(0, 1, 3), note=source),
    ]
    return Section(say("report.aquifer"), blocks)


def _intervals(aquifer: Json, say: Wording) -> dict[str, str]:
    """Those from which the band is computed."""
    covariance = aquifer.get("fitted", {}).get("covariance")
    found = {}
    for row, name in enumerate(covariance["parameters"] if covariance else ()):
        reach = math.exp(covariance["quantile"] * math.sqrt(covariance["matrix"][row][row]))
        value = aquifer[name] * say.unit(_UNITS[name]).scale
        known = say.interval(value / reach, value * reach)
        found[name] = known if reach < _UNDETERMINED else say("report.undetermined")
    return found


def site_section(version: Json, plan: bytes | None, say: Wording) -> Section:
    inputs, length = version["inputs"], say.unit("m")
    headings = [say("columns.name"), say("columns.coordinates")]
    headings += [say.heading(f"columns.{key}", length) for key in ("screen", "radius", "casing")]
    headings += ["σ", f"C ({say.unit('d2/m5').label})", say.heading("legend.limit", length)]

    def row(place: Json) -> list[str]:
        title = version["about"]["well_names"].get(place.get("well"), place["name"])
        return [
            place["name"] if title == place["name"] else f"{place['name']} ({title})",
            coordinates(place, say),
            screen(place, say),
            say.value(place.get("radius"), "m", 3),
            say.value(place.get("casing_radius"), "m", 3),
            say.number(place.get("skin")),
            say.value(place.get("well_loss"), "d2/m5"),
            NOTHING if "grid" in version["result"] else say.level(place.get("max_drawdown")),
        ]

    blocks: list[Block] = [Picture(plan, "image/svg+xml", say("report.site"))] if plan else []
    for role in ("wells", "points"):
        caption = say(f"report.{role}")
        blocks += table(say, headings, map(row, inputs[role]), caption=caption, words=(0, 1))
    lines = [
        [
            say(f"legend.{one['kind']}"),
            *(coordinates({"x": x, "y": y, "crs": inputs["crs"]}, say) for x, y in one["line"]),
        ]
        for one in inputs["boundaries"]
    ]
    headings = [say(f"columns.{key}") for key in ("boundary", "through", "and_through")]
    blocks += table(say, headings, lines, words=(0, 1, 2), caption=say("report.boundaries"))
    return Section(say("report.site_and_wells"), blocks)


def pumping_section(version: Json, say: Wording) -> Section:
    inputs = version["inputs"]
    headings = [say("columns.well"), say("columns.from"), say("columns.season")]
    rows = (row for well in inputs["wells"] for row in _schedule_rows(well, say))
    blocks = table(say, [*headings, *rate_headings(say)], rows, words=(0, 1, 2))
    if blocks and "started_at" in inputs:
        blocks.insert(0, Facts([(say("report.time_zero"), say.date(inputs["started_at"]))]))
    return Section(
        say("report.other_pumping" if "duration" in inputs else "report.pumping"), blocks
    )


def _schedule_rows(well: Json, say: Wording) -> Iterator[list[str]]:
    for step in well.get("schedule", []):
        start = [well["name"], moment(step["start"], say)]
        if "rate" in step:
            yield [*start, "", *rate_cells(step["rate"], say)]
        for season in sorted(step.get("yearly", []), key=lambda one: one["start"]):
            month, day = map(int, season["start"].split("-"))
            date = say("words.day_of_year", day=day, month=say("words.months").split()[month - 1])
            yield [*start, date, *rate_cells(season["rate"], say)]


def method_section(kind: str, version: Json, say: Wording) -> Section:
    inputs = version["inputs"]
    wells, aquifer = inputs["wells"], inputs["aquifer"]
    has_screens = "thickness" in aquifer and any("screen_top" in well for well in wells)
    effects = [
        "boundary" if inputs["boundaries"] else "unbounded",
        "storage" if any(well.get("casing_radius") for well in wells) else "no_storage",
        "partial" if has_screens else "full",
        "losses" if any({"skin", "well_loss"} & well.keys() for well in wells) else "no_losses",
        "thinning" if aquifer.get("jacob_correction") else "whole_thickness",
    ]
    blocks = [Text(say(f"descriptions.{kind}")), *theory(aquifer["model"], effects, say)]
    if kind != "map" and aquifer.get("fitted", {}).get("covariance"):
        blocks.append(Text(say("report.band")))
    return Section(say("report.method"), blocks)
