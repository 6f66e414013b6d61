"""The reports of a forecast, a map and a yield."""

import math
from collections.abc import Iterator
from decimal import ROUND_DOWN, Context

import numpy as np

from aforo.rendering.report.common import rate_headings, warnings_section
from aforo.rendering.report.document import (
    Block,
    Facts,
    Picture,
    Section,
    Text,
    coordinates,
    render,
    table,
)
from aforo.rendering.report.scenario_sections import (
    aquifer_section,
    method_section,
    moment,
    pumping_section,
    site_section,
)
from aforo.rendering.wording import NOTHING, Wording, plain
from aforo.types import Json

_SVG = "image/svg+xml"
_MOST_TIMES, _TIMES_ABREAST = 12, 4
_MOST_SHARES = 6  # wells that get a column each
_MOST_NAMED = 5


def _report(
    kind: str,
    version: Json,
    results: list[Block],
    details: list[Section],
    plan: bytes | None,
    say: Wording,
) -> bytes:
    inputs = version["inputs"]
    names = [place["name"] for place in inputs["wells"] + inputs["points"]]
    names += inputs["aquifer"].get("fitted", {}).get("warnings", [])
    sections = [
        Section(say("report.results"), results),
        warnings_section(version["result"], names, say),
        *details,
        aquifer_section(version, say),
        site_section(version, plan, say),
        pumping_section(version, say),
        method_section(kind, version, say),
    ]
    subject = f"{say('report.wells')}: {_few([well['name'] for well in inputs['wells']], say)}"
    return render(kind, subject, version, sections, say)


def _few(names: list[str], say: Wording) -> str:
    more = len(names) - _MOST_NAMED
    return ", ".join(names[:_MOST_NAMED] + [say("words.more", count=more)] * (more > 0))


def _when(time: float | str | None, date: str | None, say: Wording) -> str:
    return NOTHING if time is None else date[:10] if date else say.duration(time)


def _times(result: Json, say: Wording) -> list[str]:
    dates = result.get("dates") or [None] * len(result["times"])
    return [
        say.date(date, zoned=False) if date else say.duration(time)
        for time, date in zip(result["times"], dates, strict=True)
    ]


def _last(result: Json) -> int:
    """The index of the latest time, which the request need not have listed last."""
    return int(np.argmax([math.inf if isinstance(t, str) else t for t in result["times"]]))


def forecast_report(version: Json, plot: bytes, plan: bytes, say: Wording) -> bytes:
    result = version["result"]
    places = [(one["name"], one) for one in result["points"]]
    places += [(f"{one['name']} ({say('plot.in_well')})", one) for one in result["wells"]]
    places = [(name, one) for name, one in places if one["peak"]]
    # A table that has to be cut short must not lose the places whose limits are passed.
    places.sort(key=lambda named: named[1].get("exceeded_at") is None)
    tables = [*_by_time(result, places, say), *_shares(result, say)]
    details = [
        Section(say("report.plots"), [Picture(plot, _SVG, say("plot.forecast"))]),
        Section(say("report.details"), [*tables, *_wells(result, say), *_rivers(result, say)]),
    ]
    return _report("forecast", version, _peaks(places, say), details, plan, say)


def _peaks(places: list[tuple[str, Json]], say: Wording) -> list[Block]:
    limited = [one for _, one in places if "max_drawdown" in one]
    passed = [one["name"] for one in limited if one["exceeded_at"] is not None]
    verdict = say("report.passed", names=_few(passed, say)) if passed else say("report.kept")
    length = say.unit("m")
    headings = [say("columns.place"), say.heading("columns.peak", length), say("columns.when")]
    headings += [say.heading("legend.limit", length), say("columns.passed")]
    rows = [
        [
            name,
            say.level(one["peak"]["drawdown"]),
            _when(one["peak"]["time"], one["peak"].get("date"), say),
            say.level(one.get("max_drawdown")),
            say("words.no")
            if "max_drawdown" in one and one["exceeded_at"] is None
            else _when(one.get("exceeded_at"), one.get("exceeded_on"), say),
        ]
        for name, one in places
    ]
    lead: list[Block] = [Text(verdict, "lead")] if limited else []
    return lead + table(say, headings, rows, note=say("report.peaks"))


def _by_time(result: Json, places: list[tuple[str, Json]], say: Wording) -> Iterator[Block]:
    def cell(place: Json, column: int) -> str:
        text = say.level(place["drawdown"][column])
        if "low" not in place:
            return text
        low, high = (say.level(place[end][column]) for end in ("low", "high"))
        return f"{text} ({say('report.range', low=low, high=high)})"

    times, shown = _times(result, say), _shown_times(result)
    has_band = any("low" in one for _, one in places)
    caption = say.heading("plot.drawdown", say.unit("m")) + say("report.with_band") * has_band
    if len(shown) < len(times):
        caption += say("report.some_times", shown=len(shown), count=len(times))
    for first in range(0, len(shown), _TIMES_ABREAST):
        columns = shown[first : first + _TIMES_ABREAST]
        headings = [say("columns.place"), *(times[column] for column in columns)]
        rows = ([name, *(cell(one, column) for column in columns)] for name, one in places)
        yield from table(say, headings, rows, caption="" if first else caption)


def _shown_times(result: Json) -> list[int]:
    count = len(result["times"])
    return np.linspace(0, count - 1, min(count, _MOST_TIMES)).round().astype(int).tolist()


def _shares(result: Json, say: Wording) -> list[Block]:
    wells, last = [one["name"] for one in result["wells"]], _last(result)
    if not 1 < len(wells) <= _MOST_SHARES:
        return []
    rows = (
        [one["name"], *(say.level(one["by_well"][well][last]) for well in wells)]
        for one in result["points"]
        if "by_well" in one
    )
    caption = say("report.shares", unit=say.unit("m").label, time=_times(result, say)[last])
    return table(say, [say("legend.point"), *map(plain, wells)], rows, caption=caption)


def _wells(result: Json, say: Wording) -> list[Block]:
    last, parts = _last(result), ("own", "losses", "from_others", "drawdown")
    headings = [say("columns.well"), say.heading("plot.rate", say.unit("m3/d"))]
    headings += [say.heading(f"columns.{part}", say.unit("m")) for part in parts]
    rows = (
        [one["name"], say.value(one["rate"][last], "m3/d")]
        + [say.level(one[part] and one[part][last]) for part in parts]
        for one in result["wells"]
    )
    caption = say("report.interference", time=_times(result, say)[last])
    return table(say, headings, rows, caption=caption)


def _rivers(result: Json, say: Wording) -> list[Block]:
    times = _times(result, say)
    headings = [say("columns.boundary"), say("plot.elapsed")]
    headings += [
        say.heading("plot.rate", say.unit("m3/d")),
        say("legend.band"),
        say("columns.share"),
    ]

    def band(river: Json, column: int) -> str:
        if "low" not in river:
            return NOTHING
        return say.interval(
            *(river[end][column] * say.unit("m3/d").scale for end in ("low", "high"))
        )

    rows = [
        [
            str(river["boundary"] + 1),
            times[column],
            say.value(river["flow"][column], "m3/d"),
            band(river, column),
            say.percent(river["share"][column]),
        ]
        for river in result["rivers"]
        for column in _shown_times(result)
    ]
    return table(say, headings, rows, caption=say("report.rivers"))


def yield_report(version: Json, plot: bytes, plan: bytes, say: Wording) -> bytes:
    inputs, result = version["inputs"], version["result"]
    bounds = {well["name"]: well for well in inputs["wells"]}
    rate = say.unit("m3/d")
    scales = [rate.scale, 1 / 86.4][: len(rate_headings(say))]
    rows = [
        [name, *(_at_most(found * scale, say) for scale in scales)]
        + [say.value(bounds[name].get(end), "m3/d") for end in ("min_rate", "max_rate")]
        for name, found in result["rates"].items()
    ]
    headings = [say("columns.well"), *rate_headings(say)]
    headings += [say.heading(f"columns.{end}", rate) for end in ("min_rate", "max_rate")]
    facts = [
        (
            say("report.until" if isinstance(inputs["duration"], str) else "report.duration"),
            moment(inputs["duration"], say),
        ),
        (say("report.binding"), _few(result["binding"], say)),
        (say("report.at_max_rate"), _few(result["at_max_rate"], say)),
        (say("report.basis"), say(f"report.{'cautious' if inputs.get('cautious') else 'best'}")),
    ]
    total = f"{_at_most(result['total'] * rate.scale, say)}\xa0{rate.label}"
    results = [
        Text(say("report.total", rate=total), "lead"),
        Facts([pair for pair in facts if pair[1]]),
        *table(say, headings, rows, note=say("report.rounded_down")),
        *_limits(result, say),
    ]
    picture: list[Block] = [Picture(plot, _SVG, say("plot.forecast"))] if result["limits"] else []
    return _report("yield", version, results, [Section(say("report.plots"), picture)], plan, say)


def _at_most(rate: float, say: Wording) -> str:
    """Rounded down, so that a permit which copies it keeps within the limits."""
    return say.number(float(Context(4, ROUND_DOWN).create_decimal(f"{rate:.10g}")))


def _limits(result: Json, say: Wording) -> list[Block]:
    length = say.unit("m")
    headings = [say("columns.place"), say.heading("legend.limit", length)]
    headings += [say.heading("columns.peak", length), say("columns.when"), say("columns.binding")]
    rows = (
        [
            one["name"] + f" ({say('plot.in_well')})" * (one["kind"] == "well"),
            say.level(one["max_drawdown"]),
            say.level(one["drawdown"]),
            say.duration(one["time"]),
            say("words.yes" if one["binding"] else "words.no"),
        ]
        for one in sorted(result["limits"], key=lambda one: not one["binding"])
    )
    return table(say, headings, rows, caption=say("report.limits"))


def map_report(version: Json, picture: bytes, say: Wording) -> bytes:
    inputs, result = version["inputs"], version["result"]
    grid, length = result["grid"], say.unit("m")
    west, south, east, north = (round(edge, 7) for edge in grid["bbox"])
    corners = {"south_west": (west, south), "north_east": (east, north)}
    facts = [
        (say(f"report.{name}"), coordinates({"x": x, "y": y, "crs": result["crs"]}, say))
        for name, (x, y) in corners.items()
    ]
    facts.append((say("report.cells"), f"{grid['width']} × {grid['height']}"))
    levels = "; ".join(say.value(level, "m") for level in result["levels"])
    facts.append((say.heading("report.levels", length), levels))
    if flow := inputs.get("regional_flow"):
        told = {name: say.number(flow[name]) for name in ("gradient", "direction")}
        facts.append((say("report.regional_flow"), say("report.slope", **told)))
    headings = [say("plot.elapsed"), *(say.heading(f"columns.{e}", length) for e in ("min", "max"))]
    rows = (
        [time, say.level(band["min"]), say.level(band["max"])]
        for time, band in zip(_times(result, say), result["bands"], strict=True)
    )
    results = [
        Picture(picture, "image/png", say("titles.map")),
        *table(say, headings, rows, note=say("report.cell_centres")),
    ]
    return _report(
        "map", version, results, [Section(say("report.grid"), [Facts(facts)])], None, say
    )
