"""The parts that the reports of all kinds of analysis have."""

from collections.abc import Collection, Sequence

from aforo.rendering.notices import warnings_of
from aforo.rendering.report.document import Block, Bullets, Section, Text, Warnings
from aforo.rendering.wording import Wording
from aforo.types import Json

_EQUATIONS = {
    "theis": "s = Q W(u) / (4πT),\u2003u = r²S / (4Tt)",
    "hantush_jacob": "s = Q W(u, r/B) / (4πT),\u2003u = r²S / (4Tt),\u2003B = √(Tc)",
    "cooper_jacob": "s = Q ln(2.25 Tt / (r²S)) / (4πT),\u2003u = r²S / (4Tt)",
    "theis_recovery": "s = Q [ln(t/t′) − ln(S/S′)] / (4πT)",
    "semi_recovery": "s = [Q₁ ln t − (Q₁ − Q₂) ln t′] / (4πT) + s₀",
    "inflection_point": "eˣ K₀(x) = sᵢ / m,\u2003x = r/B,\u2003T = Q K₀(x) / (4πsᵢ),\u2003"
    "S = 2Ttᵢ / (rB)",
    "thiem": "s = Q ln(R/r) / (2πT)",
    "de_glee": "s = Q K₀(r/B) / (2πT),\u2003B = √(Tc)",
    "step_test": "s = FQ + CQⁿ",
    "bailer": "s = Σ (V/t) / (4πT)",
}


def warnings_section(result: Json, names: Collection[str], say: Wording) -> Section:
    found = warnings_of(result, names, say)
    return Section(say("report.warnings"), [Warnings(found) if found else Text(say("report.none"))])


def theory(method: str, effects: Sequence[str], say: Wording) -> list[Block]:
    """What a method computes and presumes. `effects` name further assumptions in words/."""
    blocks: list[Block] = [Text(say(f"descriptions.{method}"))]
    if equation := _EQUATIONS.get(method):
        blocks.append(Text(equation.replace("2.25", say.number(2.25)), "equation"))
    presumed = [say(f"assumptions.{key}") for key in ("uniform", method, *effects, "at_rest")]
    return [*blocks, Text(say("report.assumptions"), "lead"), Bullets(presumed)]


def rate_headings(say: Wording) -> list[str]:
    """Metric readers think in litres a second, and the results are in cubic metres a day."""
    headings = [say.heading("plot.rate", say.unit("m3/d"))]
    return headings + [f"{say('plot.rate')} (L/s)"] * (say.units == "metric")


def rate_cells(rate: float | None, say: Wording) -> list[str]:
    cells = [say.value(rate, "m3/d", 5 if say.units == "metric" else 4)]
    return cells + [say.number(rate and rate / 86.4)] * (say.units == "metric")
