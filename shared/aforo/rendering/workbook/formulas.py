"""Theis's and Hantush and Jacob's drawdown as spreadsheet formulas.

A reading's drawdown is a sum of terms, one for each change of rate before it and one more for that
change's image. Each term has a row of its own, so that no formula is too long to read.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.special import exp1

from aforo.hydraulics.closed_forms import leaky_well_function
from aforo.interpretation.candidate import IMAGE_SIGNS, effect_name, image_name, lies_inside
from aforo.interpretation.field_test import ObservedWell
from aforo.rendering.curves import FitCurves
from aforo.rendering.wording import Wording
from aforo.rendering.workbook.cells import Book, Cell, Formula
from aforo.types import Json

LIVE_MODELS = ("theis", "hantush_jacob")
MOST_TERMS = 30_000
_NODES = 48


def theis_formula(u: str) -> str:
    """W(u) within 0.03% (Mora, Jégat, Méndez and Mejías 2011), where `u` is a cell."""
    weight = f"SIN(PI()/2*TANH({u})^4)^3"
    small = f"-0.5772156649-LN({u})+{u}*(41*{u}^2+774*{u}+9000)/(297*{u}^2+3024*{u}+9000)"
    above = f"{u}^4+24*{u}^3+177*{u}^2+444*{u}+274"
    below = f"{u}^5+25*{u}^4+200*{u}^3+600*{u}^2+600*{u}+120"
    blend = f"(1-{weight})*({small})+{weight}*EXP(-{u})*({above})/({below})"
    return f"IF({u}>100,0,{blend})"


def leaky_formulas(row: int, u: float, ratio: float) -> tuple[Formula, Formula, Formula]:
    """W(u, r/B) by Gauss-Legendre quadrature in ln y, and that range's start (K) and span (L).

    `u` and `ratio` are in columns G and J. The one-cell approximations need a BESSELK more exact
    than spreadsheets have. The range is where the integrand is over exp(−16) of its peak.
    """
    g, j, k, length = (f"{column}{row}" for column in "GJKL")
    y, start = f"EXP({k}+{length}*nodes)", math.log(max(u, ratio**2 / 4 / (ratio + 16)))
    integral = f"IF({g}+{j}>100,0,{length}*SUMPRODUCT(weights,EXP(-{y}-{j}^2/4/{y})))"
    return (
        Formula(integral, float(leaky_well_function(u, ratio))),
        Formula(f"LN(MAX({g},{j}^2/4/({j}+16)))", start),
        Formula(f"LN({g}+{j}+16)-{k}", math.log(u + ratio + 16) - start),
    )


def cell_names(parameters: Json) -> dict[str, str]:
    """By parameter. A well's id may hold what a name may not, so its own parameter is numbered."""
    return {
        name: f"{name.partition(':')[0]}_{number}" if ":" in name else name
        for number, name in enumerate(parameters, 1)
    }


def count_terms(curves: FitCurves, result: Json) -> int:
    starts = np.sort([start for one in curves.test.pumped for start, _ in one.events()])
    count = sum(int(np.searchsorted(starts, one.readings.time).sum()) for one in curves.wells)
    return count * (2 if result["boundary"] else 1)


@dataclass(frozen=True)
class _Term:
    """`image` and `skin` name the parameters that it takes, if any."""

    source: str
    change: float
    lag: float
    distance: float
    image: str | None = None
    skin: str | None = None


class Terms:
    """The sheet of terms, which grows as each reading asks for its formula."""

    def __init__(self, book: Book, curves: FitCurves, result: Json, say: Wording) -> None:
        self._test, self._say, self._boundary = curves.test, say, result["boundary"]
        self._values = {name: one["value"] for name, one in result["parameters"].items()}
        self._names = cell_names(result["parameters"])
        self._is_leaky = "resistance" in self._values
        formats = ("@", "0.00000", "@", "0.00", "0.00000", "0.00", "0.000E+00", *["0.00000"] * 5)
        self._sheet = book.add_sheet(say("workbook.terms"), [14] * 12, formats)
        headings = [say("columns.well"), "t (d)", say("workbook.source"), "ΔQ (m³/d)"]
        headings += [say("workbook.lag"), "r (m)", "u", "W", "s (m)"]
        if self._is_leaky:
            headings += ["r/B", say("workbook.start"), say("workbook.span")]
            self._add_quadrature(book)
        self._sheet.add_headings(headings)

    def _add_quadrature(self, book: Book) -> None:
        sheet = book.add_sheet(self._say("workbook.quadrature"), (20, 20))
        sheet.add_headings([self._say("workbook.node"), self._say("columns.weight")], frozen=False)
        for node, weight in zip(*np.polynomial.legendre.leggauss(_NODES), strict=True):
            sheet.add([(node + 1) / 2, weight / 2])
        book.name("nodes", sheet, f"$A$2:$A${_NODES + 1}")
        book.name("weights", sheet, f"$B$2:$B${_NODES + 1}")

    def add_reading(self, well: ObservedWell, time: float) -> Formula:
        """Its drawdown [m]."""
        first = self._sheet.last_row + 1
        exact = sum(self._add_term(well, time, term) for term in self._terms(well, time))
        formula = f"SUM('{self._sheet.cells.title}'!I{first}:I{self._sheet.last_row})"
        for pumped in self._test.pumped:
            name = effect_name("well_loss", self._test, pumped)
            if name in self._values and lies_inside(well, pumped):
                rate = float(pumped.schedule.rate_at(time))
                formula += f"+{self._names[name]}*({rate!r})*{abs(rate)!r}"
                exact += self._values[name] * rate * abs(rate)
        return Formula(formula, exact)

    def _terms(self, well: ObservedWell, time: float) -> Iterator[_Term]:
        for pumped in self._test.pumped:
            distance = max(well.distance_to(pumped), pumped.construction.radius or 0)
            skin = effect_name("skin", self._test, pumped)
            has_skin = skin in self._values and lies_inside(well, pumped)
            for start, change in (one for one in pumped.events() if one[0] < time):
                lag = time - start
                yield _Term(pumped.id, change, lag, distance, skin=skin if has_skin else None)
                if self._boundary:
                    image = image_name(self._test, pumped, well)
                    source = self._say("workbook.image", well=pumped.id)
                    change *= IMAGE_SIGNS[self._boundary]
                    yield _Term(source, change, lag, self._values[image], image=image)

    def _add_term(self, well: ObservedWell, time: float, term: _Term) -> float:
        """Its drawdown [m]. Beside each formula goes what exact well functions give."""
        row, values = self._sheet.last_row + 1, self._values
        transmissivity = values["transmissivity"]
        u = Formula(
            f"F{row}^2*storativity/(4*transmissivity*E{row})",
            term.distance**2 * values["storativity"] / (4 * transmissivity * term.lag),
        )
        function, further = Formula(theis_formula(f"G{row}"), exp1(u.result)), []
        if self._is_leaky:
            ratio = term.distance / math.sqrt(transmissivity * values["resistance"])
            function, *limits = leaky_formulas(row, u.result, ratio)
            further = [Formula(f"F{row}/SQRT(transmissivity*resistance)", ratio), *limits]
        inner = Formula(f"H{row}", function.result)
        if term.skin:
            with_skin = max(function.result + 2 * values[term.skin], 0)
            inner = Formula(f"MAX(H{row}+2*{self._names[term.skin]},0)", with_skin)
        drawdown = Formula(
            f"D{row}/(4*PI()*transmissivity)*{inner.text}",
            term.change / (4 * math.pi * transmissivity) * inner.result,
        )
        distance = Formula(self._names[term.image], term.distance) if term.image else term.distance
        given: list[Cell] = [well.id, time, term.source, term.change, term.lag, distance]
        self._sheet.add([*given, u, function, drawdown, *further])
        return drawdown.result
