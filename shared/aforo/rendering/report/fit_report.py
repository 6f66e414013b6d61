"""A fit's report: its results, method and plots. The test itself is told in field_sections.py."""

from collections.abc import Iterator

from aforo.interpretation.classical import CLASSICAL_METHODS
from aforo.interpretation.classical.points import MAX_U
from aforo.rendering.curves import FitCurves
from aforo.rendering.notices import explanation_of
from aforo.rendering.parameters import method_title, parameter_title, parameter_unit, symbol_of
from aforo.rendering.report.common import theory, warnings_section
from aforo.rendering.report.document import Block, Facts, Picture, Section, Text, render, table
from aforo.rendering.report.field_sections import FieldSections
from aforo.rendering.wording import NOTHING, Wording
from aforo.types import Json


def fit_report(version: Json, curves: FitCurves, plot: bytes, say: Wording) -> bytes:
    result, test = version["result"], version["about"]["test"]
    field, names = FieldSections(version, curves, say), list(version["about"]["wells"])
    sections = [
        Section(say("report.results"), _results(version, say)),
        warnings_section(result, names, say),
        field.site(),
        field.pumping(),
        field.corrections(),
        Section(say("report.method"), _method(version, names, field, say)),
        Section(say("report.plots"), [Picture(plot, "image/svg+xml", say("report.fit_plot"))]),
    ]
    subject = f"{test['name']} ({test['id']})" if test.get("name") else test["id"]
    return render("fit", subject, version, sections, say, field.readings())


def _parameter_rows(values: Json, fixed: Json, say: Wording) -> Iterator[list[str]]:
    for name, entry in values.items():
        # In the United States both units of transmissivity are in daily use.
        has_two = name == "transmissivity" and say.units == "us"
        units = [parameter_unit(name, entry["unit"], say), say.named_unit("m2/d", "gpd/ft")]
        for unit in units[: 1 + has_two]:
            interval = NOTHING
            if entry["low"] is not None:
                interval = say.interval(entry["low"] * unit.scale, entry["high"] * unit.scale)
            elif name in fixed or name.partition(":")[0] in fixed:
                interval = say("report.fixed")
            value = say.number(entry["value"] * unit.scale)
            yield [parameter_title(name, say), symbol_of(name), value, unit.label, interval]


def _results(version: Json, say: Wording) -> list[Block]:
    result, fixed = version["result"], version["inputs"].get("fixed", {})
    headings = [say(f"columns.{key}") for key in ("parameter", "symbol", "value", "unit")]
    rows = [
        *_parameter_rows(result["parameters"], fixed, say),
        *_parameter_rows(result["derived"], {}, say),
    ]
    derived = ", ".join(parameter_title(name, say).lower() for name in result["derived"])
    note = say("report.intervals") + (f" {say('report.derived', names=derived)}" if derived else "")
    misfit = say.quantity(result["rmse"], "m", 2)
    return [
        Text(method_title(result["method"], result["boundary"], say), "lead"),
        *table(say, [*headings, say("columns.interval")], rows, words=(0, 1, 3), note=note),
        Text(say("report.misfit", count=result["readings"], rmse=misfit)),
        *_steps(result, say),
    ]


def _steps(result: Json, say: Wording) -> list[Block]:
    if "steps" not in result:
        return []
    capacity = say.unit("m2/d", "specific_capacity")
    headings = [
        say("columns.step"),
        say.heading("plot.rate", say.unit("m3/d")),
        say.heading("plot.drawdown", say.unit("m")),
        say.heading("parameters.specific_capacity", capacity),
        say("parameters.efficiency"),
    ]
    rows = [
        [
            str(number),
            say.value(step["rate"], "m3/d"),
            say.level(step["drawdown"]),
            say.number(step["specific_capacity"] and step["specific_capacity"] * capacity.scale),
            say.percent(step["efficiency"]),
        ]
        for number, step in enumerate(result["steps"], 1)
    ]
    caption = say("report.steps", time=say.duration(result["step_duration"]))
    return table(say, headings, rows, caption=caption)


def _method(version: Json, names: list[str], field: FieldSections, say: Wording) -> list[Block]:
    result, method = version["result"], version["result"]["method"]
    found = {name.partition(":")[0] for name in result["parameters"]}
    effects = ["boundary"] if result["boundary"] else ["unbounded"]
    if method not in CLASSICAL_METHODS:
        effects += field.well_effects("casing_radius" in found)
        effects += ["losses"] * bool(found & {"skin", "well_loss"})
    return [
        Text(explanation_of(result, names, say)),
        *theory(method, effects, say),
        Facts(list(_settings(version, field, say))),
        *_ranking(result, say),
        *_profile(result, field, say),
        *_inflections(result, field, say),
    ]


def _settings(version: Json, field: FieldSections, say: Wording) -> Iterator[tuple[str, str]]:
    inputs, result = version["inputs"], version["result"]
    yield (
        say("settings.choice"),
        say(f"settings.{'auto' if inputs['method'] == 'auto' else 'named'}"),
    )
    if method := CLASSICAL_METHODS.get(result["method"]):
        if "max_u" in method.options:
            yield say("settings.max_u"), say.number(inputs.get("max_u", MAX_U))
    else:
        loss = inputs.get("loss", "robust" if inputs["method"] == "auto" else "squares")
        yield say("settings.loss"), say(f"settings.{loss}")
    for name in ("from", "until", "at"):
        if name in inputs:
            yield say(f"settings.{name}"), field.moment(inputs[name])
    if ignored := inputs.get("ignore"):
        yield say("settings.ignore"), ", ".join(say(f"settings.{name}") for name in ignored)
    units = {name.partition(":")[0]: one["unit"] for name, one in result["parameters"].items()}
    for name, ends in inputs.get("bounds", {}).items():
        if (unit := units.get(name.partition(":")[0])) is not None:
            least, most = (say.quantity(end, unit) for end in ends)
            limits = [f"≥ {least}"] * (ends[0] is not None) + [f"≤ {most}"] * (ends[1] is not None)
            yield parameter_title(name, say), "; ".join(limits)


def _ranking(result: Json, say: Wording) -> list[Block]:
    if len(result["ranking"]) < 2:
        return []
    headings = [
        say("columns.model"),
        say("columns.weight"),
        f"T ({say.unit('m2/d').label})",
        say.heading("columns.rmse", say.unit("m")),
    ]
    rows = [
        [
            method_title(one["method"], one["boundary"], say),
            ("< " + say.percent(0.01)) if one["weight"] < 0.005 else say.percent(one["weight"]),
            say.value(one.get("transmissivity"), "m2/d"),
            say.value(one.get("rmse"), "m", 2),
        ]
        for one in result["ranking"]
    ]
    return table(say, headings, rows, caption=say("report.ranking"), note=say("report.weights"))


def _profile(result: Json, field: FieldSections, say: Wording) -> list[Block]:
    length = say.unit("m")
    headings = [say("columns.well"), say.heading("plot.distance", length), say("plot.elapsed")]
    rows = [
        [
            one["well"],
            say.value(one["distance"], "m"),
            field.moment(one["time"]),
            say.level(one["drawdown"]),
        ]
        for one in result.get("profile", [])
    ]
    headings.append(say.heading("plot.drawdown", length))
    return table(say, headings, rows, caption=say("report.profile"))


def _inflections(result: Json, field: FieldSections, say: Wording) -> list[Block]:
    length = say.unit("m")
    headings = [
        say("columns.well"),
        say.heading("legend.steady", length),
        say("legend.inflection"),
        say.heading("columns.slope", length),
        f"T ({say.unit('m2/d').label})",
        "S",
        "c (d)",
    ]
    rows = [
        [
            one["well"],
            say.level(one["steady_drawdown"]),
            field.moment(one["time"]),
            say.value(one["slope"], "m", 3),
            say.value(one["transmissivity"], "m2/d"),
            say.number(one["storativity"]),
            say.number(one["resistance"]),
        ]
        for one in result.get("inflections", [])
    ]
    return table(say, headings, rows, caption=say("plot.inflection"))
