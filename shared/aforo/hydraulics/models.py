"""The aquifer models, each declared once. Fits, forecasts, maps and pages all read `MODELS`.

In the Laplace domain a model is one term, L(p), in q² = (p S + L(p)) / T.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from aforo.hydraulics import closed_forms
from aforo.hydraulics.closed_forms import ClosedForm, Values
from aforo.types import Complexes, Floats


@dataclass(frozen=True)
class Parameter:
    """`bounds` span all that is physically possible: a fit searches within them."""

    name: str
    symbol: str
    unit: str
    bounds: tuple[float, float]
    description: str


TRANSMISSIVITY = Parameter(
    "transmissivity", "T", "m2/d", (1e-6, 1e7), "Conductivity times thickness."
)
STORATIVITY = Parameter("storativity", "S", "", (1e-10, 1.0), "Elastic storage.")
RESISTANCE = Parameter(
    "resistance", "c", "d", (1e-3, 1e10), "The aquitard's thickness over its conductivity."
)
AQUITARD_STORATIVITY = Parameter(
    "aquitard_storativity", "S'", "", (1e-10, 1.0), "Of the aquitard's whole thickness."
)
SPECIFIC_YIELD = Parameter("specific_yield", "Sy", "", (1e-6, 1.0), "Drainable storage.")
DELAY = Parameter("delay", "D", "d", (1e-7, 1e5), "Boulton's delay index, 1/α.")
ANISOTROPY = Parameter(
    "anisotropy", "a", "", (1e-5, 1e2), "Vertical over horizontal conductivity, Kz/Kr."
)


@dataclass(frozen=True)
class Scales:
    """What a Theis curve and the span of a test's readings tell about its aquifer."""

    transmissivity: float
    storativity: float
    first_time: float
    last_time: float

    def times(self) -> Floats:
        """Times [d] at which an effect could set in and be seen: two to a decade."""
        decades = np.log10(self.last_time / self.first_time) + 1
        return np.geomspace(self.first_time, 10 * self.last_time, 1 + int(2 * decades))


@dataclass(frozen=True)
class Model:
    """One aquifer model.

    `term` is L(p) [1/d]. `starting_values` gives values worth trying for each parameter other than
    T and S. A model with a `water_table` drains at its top, so it needs a thickness, and depth
    matters at every well. `closed_form` is the line source's drawdown in time, if one is known.
    """

    name: str
    title: str
    source: str
    kind: str
    parameters: tuple[Parameter, ...]
    term: Callable[[Complexes, Values], Complexes]
    starting_values: Callable[[Scales], dict[str, Floats]]
    closed_form: ClosedForm | None = None
    water_table: bool = False

    @property
    def has_steady_state(self) -> bool:
        """Whether it levels off with no boundary: only leakage supplies water for ever."""
        return RESISTANCE in self.parameters


def _no_term(p: Complexes, values: Values) -> Complexes:
    return np.zeros_like(p)


def _leakage(p: Complexes, values: Values) -> Complexes:
    return np.full_like(p, 1 / values["resistance"])


def _leakage_with_storage(p: Complexes, values: Values) -> Complexes:
    x = np.sqrt(p * (values["aquitard_storativity"] * values["resistance"]))
    x_coth_x: Complexes = np.divide(x, np.tanh(x), out=np.ones_like(x), where=x != 0)
    return x_coth_x / values["resistance"]


def _delayed_yield(p: Complexes, values: Values) -> Complexes:
    return p * values["specific_yield"] / (1 + p * values["delay"])


_USUAL_YIELDS = np.array([0.003, 0.03, 0.2])

_DECLARED = (
    Model(
        name="theis",
        title="Confined",
        source="Theis (1935)",
        kind="confined",
        parameters=(TRANSMISSIVITY, STORATIVITY),
        term=_no_term,
        starting_values=lambda scales: {},
        closed_form=closed_forms.THEIS,
    ),
    Model(
        name="hantush_jacob",
        title="Leaky",
        source="Hantush and Jacob (1955)",
        kind="leaky",
        parameters=(TRANSMISSIVITY, STORATIVITY, RESISTANCE),
        term=_leakage,
        # The curve levels off at about t = S c.
        starting_values=lambda scales: {"resistance": scales.times() / scales.storativity},
        closed_form=closed_forms.HANTUSH_JACOB,
    ),
    Model(
        name="hantush",
        title="Leaky, with storage in the aquitard",
        source="Hantush (1960)",
        kind="leaky",
        parameters=(TRANSMISSIVITY, STORATIVITY, RESISTANCE, AQUITARD_STORATIVITY),
        term=_leakage_with_storage,
        starting_values=lambda scales: {
            "resistance": scales.times() / scales.storativity,
            "aquitard_storativity": np.minimum(scales.storativity * np.array([0.3, 3, 30]), 0.5),
        },
    ),
    Model(
        name="boulton",
        title="Delayed yield, or double porosity",
        source="Boulton (1963)",
        kind="unconfined",
        parameters=(TRANSMISSIVITY, STORATIVITY, SPECIFIC_YIELD, DELAY),
        term=_delayed_yield,
        starting_values=lambda scales: {"specific_yield": _USUAL_YIELDS, "delay": scales.times()},
    ),
    Model(
        name="neuman",
        title="Unconfined, with vertical flow",
        source="Neuman (1974)",
        kind="unconfined",
        parameters=(TRANSMISSIVITY, STORATIVITY, SPECIFIC_YIELD),
        term=_no_term,
        starting_values=lambda scales: {
            "specific_yield": _USUAL_YIELDS,
            "anisotropy": np.array([0.001, 0.01, 0.1, 1.0]),
        },
        water_table=True,
    ),
)

MODELS: dict[str, Model] = {model.name: model for model in _DECLARED}
