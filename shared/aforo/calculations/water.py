"""Fresh water at one atmosphere, or another liquid whose properties are given."""

from dataclasses import dataclass

from aforo.calculations.calculation import positive
from aforo.schemas.fields import Number, StrictSchema
from aforo.types import Json

_GRAVITY = 9.80665  # [m/s²]
_DAY = 86400  # [s]
# Kell (1975): the numerator's coefficients, by power of the temperature, and the denominator's.
_KELL = (999.83952, 16.945176, -7.9870401e-3, -46.170461e-6, 105.56302e-9, -280.54253e-12)
_KELL_DIVISOR = 16.87985e-3
# Kestin, Sokolov and Wakeham (1978), by power of the degrees below 20 °C.
_KESTIN = (1.2378, -1.303e-3, 3.06e-6, 2.55e-8)
_VISCOSITY_AT_20 = 1.002e-3  # [Pa s]


class WaterSchema(StrictSchema):
    temperature = Number(
        least=0, most=100, load_default=20.0, metadata={"description": "Of the water, in °C."}
    )
    density = positive("kg/m3", "In place of fresh water's at that temperature.")


class ViscousWaterSchema(WaterSchema):
    viscosity = positive("Pa*s", "Dynamic, in place of fresh water's at that temperature.")


@dataclass(frozen=True)
class Water:
    density: float  # [kg/m³]
    viscosity: float  # [Pa s]

    @classmethod
    def of(cls, request: Json) -> "Water":
        celsius = request["temperature"]
        density = _polynomial(_KELL, celsius) / (1 + _KELL_DIVISOR * celsius)
        decades = (20 - celsius) / (celsius + 96) * _polynomial(_KESTIN, 20 - celsius)
        viscosity = _VISCOSITY_AT_20 * 10**decades
        return cls(request.get("density", density), request.get("viscosity", viscosity))

    @property
    def weight(self) -> float:
        """ρ g [Pa/m]."""
        return self.density * _GRAVITY

    @property
    def kinematic_viscosity(self) -> float:
        """ν [m²/d]."""
        return self.viscosity / self.density * _DAY

    @property
    def conductivity_per_permeability(self) -> float:
        """ρ g/μ [1/(m d)]."""
        return self.weight / self.viscosity * _DAY


def _polynomial(coefficients: tuple[float, ...], x: float) -> float:
    return sum(coefficient * x**power for power, coefficient in enumerate(coefficients))
