"""The sheets of a fit's workbook: its parameters with a chart, its readings and its pumping."""

from dataclasses import replace
from typing import Any

import numpy as np

from aforo.interpretation.thinning import DENSE
from aforo.rendering.charts import COLOURS
from aforo.rendering.curves import FitCurves
from aforo.rendering.notices import warnings_of
from aforo.rendering.parameters import method_title, parameter_title, symbol_of
from aforo.rendering.wording import Wording
from aforo.rendering.workbook.cells import Book, Cell, Formula, Sheet
from aforo.rendering.workbook.formulas import (
    LIVE_MODELS,
    MOST_TERMS,
    Terms,
    cell_names,
    count_terms,
)
from aforo.types import Json

_WIDTHS = (36, 9, 13, 9, 13, 13, 13)
_LETTERS_A_LINE = 100
_INPUT_FILL, _GRID = "FFF4CC", "DFE3E8"
_LIVE = ("transmissivity", "storativity", "resistance", "skin", "well_loss", "image_distance")
_UNSEEN = 1e-6  # share of the drawdown that rounding may account for
# Columns of the readings' sheet.
_DISTANCE, _MINUTES, _MEASURED, _MODEL = 2, 4, 5, 7


def fit_workbook(version: Json, curves: FitCurves, say: Wording) -> bytes:
    book, result = Book(version["engine"]), version["result"]
    nearest_first = sorted(curves.wells, key=lambda one: one.distance or 0)
    curves = replace(curves, wells=nearest_first)
    front = book.add_sheet(say("workbook.fit"), _WIDTHS)
    formats = ("@", "0.00", "0.000000", "0.000", "0.0000", "0", *["0.0000"] * 4)
    readings = book.add_sheet(say("columns.readings"), [14] * len(formats), formats)
    _add_pumping(book, curves, say)
    is_live = result["method"] in LIVE_MODELS and count_terms(curves, result) <= MOST_TERMS
    terms = Terms(book, curves, result, say) if is_live else None
    has_rest = _add_readings(readings, curves, terms, say)

    test = version["about"]["test"]
    _say(front, f"{say('titles.fit')}: {test.get('name') or test['id']}", bold=True, size=14)
    _say(front, method_title(result["method"], result["boundary"], say), bold=True)
    front.add()
    _add_parameters(book, front, result, is_live, say)
    title, last = readings.cells.title, readings.last_row
    used, residuals = (f"'{title}'!{column}2:{column}{last}" for column in "FH")
    misses = np.concatenate([one.residuals[one.used] for one in curves.wells])
    live = Formula(
        f"SQRT(SUMPRODUCT({used},{residuals},{residuals})/SUM({used}))", np.sqrt(np.mean(misses**2))
    )
    rmse = result["rmse"]
    _formatted(front.add([say("columns.rmse"), None, live if is_live else rmse, "m", rmse]))
    front.add()
    _add_notes(front, version, curves, is_live, has_rest, say)
    front.cells.add_chart(_chart(readings, curves, say), "I2")
    front.cells.page_setup.orientation = "landscape"
    return book.save()


def _say(sheet: Sheet, text: str, **font: Any) -> None:
    sheet.add_paragraph(text, len(_WIDTHS), _LETTERS_A_LINE, **font)


def _formatted(row: list[Any]) -> list[Any]:
    """To four digits or so, by the size of the fitted value."""
    size = abs(row[4].value)
    decimals = int(np.clip(3 - np.floor(np.log10(size or 1)), 1, 6))
    for cell in (row[2], *row[4:]):
        cell.number_format = "0.000E+00" if 0 < size < 1e-3 else f"0.{'0' * decimals}"
    return row


def _add_parameters(book: Book, sheet: Sheet, result: Json, is_live: bool, say: Wording) -> None:
    from openpyxl.styles import PatternFill

    headings = [say(f"columns.{key}") for key in ("parameter", "symbol", "value", "unit")]
    headings += [say(f"workbook.{key}") for key in ("fitted", "low", "high")]
    sheet.add_headings(headings, frozen=False)
    names = cell_names(result["parameters"])
    for name, one in (result["parameters"] | result["derived"]).items():
        is_input = is_live and name in names and name.partition(":")[0] in _LIVE
        value = one["value"] if is_input or not is_live else None  # it would not follow the inputs
        unit = say.unit(one["unit"]).label
        cells = [parameter_title(name, say), symbol_of(name), value, unit, one["value"]]
        row = _formatted(sheet.add([*cells, one["low"], one["high"]]))
        if is_input:
            row[2].fill = PatternFill("solid", _INPUT_FILL)
            book.name(names[name], sheet, f"$C${sheet.last_row}")


def _add_notes(
    sheet: Sheet, version: Json, curves: FitCurves, is_live: bool, has_rest: bool, say: Wording
) -> None:
    result = version["result"]
    why_not = "too_many" if result["method"] in LIVE_MODELS else "not_live"
    _say(sheet, say(f"workbook.{'live' if is_live else why_not}"))
    notes = {
        f"workbook.how_{result['method']}": is_live,
        "workbook.rest_note": has_rest,
        "workbook.jacob": result["jacob_correction"],
        "report.readings_thinned": max(curves.counts.values()) > DENSE,
    }
    for key in filter(notes.get, notes):
        _say(sheet, say(key))
    if warnings := warnings_of(result, list(version["about"]["wells"]), say):
        sheet.add()
        _say(sheet, say("report.warnings"), bold=True)
        for code, message in warnings:
            _say(sheet, f"{message} [{code}]")
    sheet.add()
    stamp = [version["analysis"], f"{say('report.version')} {version['number']}"]
    _say(sheet, " · ".join([*stamp, say.date(version["created_at"]), version["engine"]]), size=9)
    _say(sheet, f"{say('report.fingerprint')}: {version['fingerprint']}", size=9)


def _add_pumping(book: Book, curves: FitCurves, say: Wording) -> None:
    sheet, wells = book.add_sheet(say("report.pumping"), (16, 16, 16)), curves.test.pumped
    amount = f"{say('columns.volume')} (m³)" if wells[0].volumes else f"{say('plot.rate')} (m³/d)"
    sheet.add_headings([say("columns.well"), "t (d)", amount])
    for pumped in wells:
        steps = zip(pumped.schedule.starts, pumped.schedule.rates, strict=True)
        for time, size in pumped.volumes or steps:
            sheet.add([pumped.id, time, size])


def _add_readings(sheet: Sheet, curves: FitCurves, terms: Terms | None, say: Wording) -> bool:
    """Whether the formulas leave a rest: what the casing and short screens add to a line source."""
    rows = [(one, index) for one in curves.wells for index in range(one.used.size)]
    modelled = np.concatenate([one.modelled for one in curves.wells])
    live = [terms.add_reading(one.well, float(one.readings.time[n])) for one, n in rows if terms]
    rest = modelled - [one.result for one in live] if live else np.zeros(1)
    has_rest = bool(live and np.abs(rest).max() > _UNSEEN * np.abs(modelled).max())
    headings = [say("columns.well"), f"{say('plot.distance')} (m)", "t (d)"]
    headings += [f"{say('plot.time')} (min)", say("workbook.measured"), say("workbook.used")]
    headings += [f"{say('legend.model')} (m)", f"{say('plot.residual')} (m)"]
    headings += [say("workbook.aforo")] * bool(live) + [say("workbook.rest")] * has_rest
    sheet.add_headings(headings)
    start = curves.test.event_times()[0]
    for number, (one, index) in enumerate(rows):
        row, time = number + 2, one.readings.time[index]
        computed: list[Cell] = [modelled[number], one.residuals[index]]
        if live:
            model = Formula(live[number].text + f"+J{row}" * has_rest, modelled[number])
            computed = [model, Formula(f"E{row}-G{row}", one.residuals[index]), modelled[number]]
            computed += [rest[number]] * has_rest
        place = [one.well.id, one.distance]
        read = [time, (time - start) * 1440, one.readings.drawdown[index], int(one.used[index])]
        sheet.add([*place, *read, *computed])
    return has_rest


def _chart(readings: Sheet, curves: FitCurves, say: Wording) -> Any:
    """Semi-log: against time for a few wells, or against distance if each was read once."""
    from openpyxl.chart import Reference, ScatterChart, Series
    from openpyxl.chart.shapes import GraphicalProperties

    chart, sizes = ScatterChart(), [one.used.size for one in curves.wells]
    firsts = np.cumsum([2, *sizes]).tolist()
    groups = [(one.well.id, firsts[n], firsts[n + 1] - 1) for n, one in enumerate(curves.wells)]
    by_distance = max(sizes) == 1
    if by_distance:
        groups = [(say("workbook.measured"), 2, readings.last_row)]
    chosen = np.linspace(0, len(groups) - 1, min(len(groups), len(COLOURS))).round().astype(int)
    for number, colour in zip(chosen, (colour[1:] for colour in COLOURS), strict=False):
        name, first, last = groups[number]
        x, measured, model = (
            Reference(readings.cells, min_col=column, min_row=first, max_row=last)
            for column in (_DISTANCE if by_distance else _MINUTES, _MEASURED, _MODEL)
        )
        marks = Series(measured, x, title=name)
        marks.marker.symbol, marks.marker.size = "circle", 5
        marks.marker.graphicalProperties = GraphicalProperties(solidFill=colour)
        marks.marker.graphicalProperties.line.noFill = True
        marks.graphicalProperties.solidFill, marks.graphicalProperties.line.noFill = colour, True
        curve = Series(model, x, title=say("legend.model") + ("" if by_distance else f" {name}"))
        curve.marker.symbol, curve.smooth = "none", False
        curve.graphicalProperties.line.solidFill, curve.graphicalProperties.line.width = (
            colour,
            15000,
        )
        chart.series += [marks, curve]
    chart.x_axis.scaling.logBase = 10
    x_title = f"{say('plot.distance')} (m)" if by_distance else f"{say('plot.time')} (min)"
    for axis, title in ((chart.x_axis, x_title), (chart.y_axis, f"{say('plot.drawdown')} (m)")):
        axis.title, axis.delete, axis.crosses, axis.number_format = title, False, "min", "General"
        axis.majorGridlines.spPr = GraphicalProperties()
        axis.majorGridlines.spPr.line.solidFill = _GRID
        axis.title.overlay, axis.numFmt.sourceLinked = False, False
    chart.legend.position, chart.width, chart.height = "b", 19, 12.5
    return chart
