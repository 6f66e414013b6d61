"""An aquifer: a model with values for its parameters."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from types import MappingProxyType
from typing import Any

from aforo.errors import InputError
from aforo.hydraulics.models import MODELS, Model


def require_positive(name: str, value: float) -> float:
    if not 0 < value < math.inf:
        raise InputError(f"`{name}` must be a finite number above 0, not {value:g}.", name)
    return float(value)


@dataclass(frozen=True, init=False, repr=False)
class Aquifer:
    """A model of `MODELS` with its parameters, in metres and days.

    `top` is the depth of the aquifer's top below ground, or of the water table. `thickness`, `top`
    and `anisotropy` (Kz/Kr) count only where depth matters: with screens, and in `neuman`.

    >>> Aquifer("theis", transmissivity=100, storativity=1e-4).replace(storativity=0.1)
    Aquifer('theis', transmissivity=100.0, storativity=0.1)
    """

    model: str
    thickness: float | None
    top: float
    anisotropy: float
    _values: tuple[tuple[str, float], ...]

    def __init__(
        self,
        model: str,
        *,
        thickness: float | None = None,
        top: float = 0.0,
        anisotropy: float = 1.0,
        **parameters: float,
    ) -> None:
        if model not in MODELS:
            raise InputError(f"{model!r} is not a model. Use one of: {', '.join(MODELS)}.", "model")
        names = [parameter.name for parameter in MODELS[model].parameters]
        for name in parameters:
            if name not in names:
                raise InputError(
                    f"`{model}` has no `{name}`. Leave it out, or choose a model that has it.", name
                )
        for name in names:
            if name not in parameters:
                raise InputError(f"`{model}` needs `{name}`. Add it.", name)
        if thickness is None and MODELS[model].water_table:
            raise InputError(f"`{model}` needs the saturated `thickness`. Add it.", "thickness")
        if not math.isfinite(top):
            raise InputError("`top` must be a finite depth.", "top")
        vars(self).update(  # frozen: there is no assigning
            model=model,
            thickness=None if thickness is None else require_positive("thickness", thickness),
            top=float(top),
            anisotropy=require_positive("anisotropy", anisotropy),
            _values=tuple((name, require_positive(name, parameters[name])) for name in names),
        )

    @property
    def declaration(self) -> Model:
        return MODELS[self.model]

    @property
    def parameters(self) -> Mapping[str, float]:
        return MappingProxyType(dict(self._values))

    @property
    def transmissivity(self) -> float:
        return self.parameters["transmissivity"]

    @property
    def storativity(self) -> float:
        return self.parameters["storativity"]

    def replace(self, **changes: float) -> "Aquifer":
        """The same model with other values, `thickness`, `top` and `anisotropy` among them."""
        return Aquifer(self.model, **(self._arguments() | changes))

    def _arguments(self) -> dict[str, Any]:
        depth = {"thickness": self.thickness, "top": self.top, "anisotropy": self.anisotropy}
        return dict(self._values) | depth

    def __repr__(self) -> str:
        unsaid = {("thickness", None), ("top", 0), ("anisotropy", 1)}
        said = [f"{k}={v!r}" for k, v in self._arguments().items() if (k, v) not in unsaid]
        return f"Aquifer({self.model!r}, {', '.join(said)})"
