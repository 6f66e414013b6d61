"""Words, numbers and units as one reader wants them: in English or Spanish, metric or US."""

import math
import tomllib
from dataclasses import dataclass
from functools import cache
from importlib.resources import files
from typing import Any

import numpy as np

from aforo.units import factor

OPTIONS = {"language": ("en", "es"), "units": ("metric", "us")}

# By the unit of a result, or by the name of a quantity that has a custom of its own.
_US_UNITS = {
    "m": "ft",
    "km": "mi",
    "1/m": "1/ft",
    "m3": "gal",
    "m/d": "ft/d",
    "m2/d": "ft2/d",
    "m3/d": "gpm",
    "d/m2": "ft/gpm",
    "d2/m5": "ft/gpm2",
    "min/m2": "min/ft2",
    "specific_capacity": "gpm/ft",
}
_SUPERSCRIPTS = str.maketrans("0123456789-n", "⁰¹²³⁴⁵⁶⁷⁸⁹⁻ⁿ", "^")
_DURATIONS = (("yr", 3 * 365.25), ("d", 3.0), ("h", 0.5))  # each from that many days on
NOTHING = "–"


@cache
def words_of(language: str) -> dict[str, Any]:
    return tomllib.loads((files(__package__) / "words" / f"{language}.toml").read_text("utf-8"))


def plain(name: str, longest: int = 24) -> str:
    """A user's name for something, short and on one line."""
    text = "".join(letter if letter.isprintable() else " " for letter in name)
    return text if len(text) <= longest else text[: longest - 1] + "…"


@dataclass(frozen=True)
class Unit:
    """`scale` turns a result's value into this unit."""

    label: str
    scale: float


@dataclass(frozen=True)
class Wording:
    language: str = "en"
    units: str = "metric"

    def knows(self, key: str) -> bool:
        table, _, name = key.partition(".")
        return name in words_of(self.language).get(table, {})

    def raw(self, key: str) -> str:
        """The text that words/ holds under `table.name`."""
        table, _, name = key.partition(".")
        return words_of(self.language)[table][name]

    def __call__(self, key: str, **values: Any) -> str:
        return self.raw(key).format(**values)

    def unit(self, of: str, quantity: str = "") -> Unit:
        """The reader's unit for values in `of`."""
        shown = _US_UNITS.get(quantity, _US_UNITS.get(of, of)) if self.units == "us" else of
        return self.named_unit(of, shown)

    def named_unit(self, of: str, shown: str) -> Unit:
        label = "".join(
            letter.translate(_SUPERSCRIPTS) if letter in "2345^" or before == "^" else letter
            for before, letter in zip(f" {shown}", shown, strict=False)
        )
        return Unit(self("words.years") if shown == "yr" else label, factor(of, shown) or 1.0)

    def time_unit(self, days: float) -> Unit:
        """One that suits a span of so many days."""
        return self.named_unit("d", next((u for u, least in _DURATIONS if days >= least), "min"))

    def test_time_unit(self, days: float) -> Unit:
        """Field sheets count minutes, for as long as those stay readable."""
        return self.named_unit("d", "min" if days <= 10 else "d")

    def heading(self, key: str, unit: Unit) -> str:
        return f"{self(key)} ({unit.label})"

    def number(self, value: float | None, digits: int = 4) -> str:
        """
        >>> Wording("es").number(462.63), Wording().number(-1.779e-4)
        ('462,6', '−1.78 × 10⁻⁴')
        """
        if value is None or not math.isfinite(value):
            return NOTHING
        if value and not 1e-3 <= abs(value) < 1e7:
            mantissa, exponent = f"{value:.{min(digits, 3) - 1}e}".split("e")
            power = f"10{str(int(exponent)).translate(_SUPERSCRIPTS)}"
            return f"{self._marked(mantissa)} × {power}"
        digits = max(digits, len(str(int(abs(value)))))
        return self._marked(np.format_float_positional(value, digits, fractional=False, trim="-"))

    def fixed(self, value: float | None, decimals: int) -> str:
        """For a column whose decimal marks are to line up."""
        if value is None or not math.isfinite(value):
            return NOTHING
        return self._marked(f"{round(value, decimals) + 0.0:.{decimals}f}")

    def tick(self, value: float, digits: int = 8) -> str:
        """As short as can be, for an axis or a coordinate."""
        text = self.number(float(f"{value:.10g}"), digits)
        mantissa, times, power = text.partition(" × ")
        return (
            (mantissa.rstrip("0").rstrip(".,") + times + power).removeprefix("1 × ")
            if times
            else text
        )

    def _marked(self, text: str) -> str:
        return text.replace("-", "−").replace(".", self("words.decimal_mark"))

    def value(self, value: float | None, of: str, digits: int = 4) -> str:
        """A result's value in the reader's unit, for a column whose heading names that."""
        return self.number(value and value * self.unit(of).scale, digits)

    def level(self, metres: float | None) -> str:
        """A drawdown, to about a millimetre."""
        return self.fixed(metres and metres * self.unit("m").scale, 3)

    def quantity(self, value: float | None, of: str, digits: int = 4) -> str:
        return f"{self.value(value, of, digits)}\xa0{self.unit(of).label}".strip()

    def interval(self, low: float, high: float) -> str:
        """To three digits, or as many as keep its middle between the rounded ends.

        >>> Wording().interval(36773, 45412), Wording().interval(199.91, 200.13)
        ('36800 to 45400', '199.9 to 200.1')
        >>> Wording().interval(2145.1, 2155.1)
        '2145 to 2155'
        """
        decade = 10.0 ** math.floor(math.log10(max(abs(low), abs(high)) or 1) + 1)
        digits = next((n for n in (3, 4, 5) if decade / 10**n <= (high - low) / 2), 6)
        ends = (self.number(float(f"{end:.{digits}g}"), digits) for end in (low, high))
        return self("report.range", **dict(zip(("low", "high"), ends, strict=True)))

    def duration(self, days: float | str) -> str:
        """`days` may be a result's `steady`."""
        if isinstance(days, str):
            return self("words.steady")
        unit = self.time_unit(abs(days) or 3)
        return f"{self.number(days * unit.scale)}\xa0{unit.label}"

    def percent(self, share: float | None) -> str:
        return (
            NOTHING if share is None else self("words.percent", number=self.fixed(100 * share, 0))
        )

    @staticmethod
    def date(timestamp: str, *, zoned: bool = True) -> str:
        """
        >>> Wording.date("2026-03-02T08:00:00-03:00"), Wording.date("2026-03-02T00:00:00")
        ('2026-03-02 08:00 UTC-03:00', '2026-03-02')
        """
        day, clock, zone = timestamp[:10], timestamp[11:16], timestamp[19:].lstrip(".0123456789")
        zone = f"UTC{zone}".removesuffix("+00:00").removesuffix("Z") if zone and zoned else ""
        return day if clock in ("", "00:00") else f"{day} {clock} {zone}".strip()
