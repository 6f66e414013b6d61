"""Results as flat rows, with each column's unit in its name."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

from aforo.schemas.fits import PARAMETER_FIELDS
from aforo.types import Json


@dataclass(frozen=True)
class ResultTable:
    columns: tuple[str, ...]
    rows: Callable[[Json, Json], Iterator[Json]]  # of a version's request and result


_UNITS = {name: field.unit for name, field in PARAMETER_FIELDS.items()} | {
    "conductivity": "m/d",
    "leakage_factor": "m",
}


def _column(*words: str) -> str:
    """A heading that a GIS and a spreadsheet both take.

    >>> _column("transmissivity", "low", "m2/d")
    'transmissivity_low_m2_d'
    """
    return "_".join(filter(None, words)).replace("/", "_")


# Each parameter's value and the ends of its interval, by column.
PARAMETER_COLUMNS = {
    _column(name, "" if part == "value" else part, unit): (name, part)
    for name, unit in _UNITS.items()
    for part in ("value", "low", "high")
}


def flat_parameters(result: Json) -> dict[str, float | None]:
    """A fit's values under `PARAMETER_COLUMNS`; None for those that its method lacks."""
    found = result["derived"] | result["parameters"]
    return {
        column: found.get(name, {}).get(part) for column, (name, part) in PARAMETER_COLUMNS.items()
    }


def flat_warnings(result: Json) -> Json:
    """The column `warnings`: each code once."""
    return {"warnings": " ".join(dict.fromkeys(warning["code"] for warning in result["warnings"]))}


def _fit_rows(request: Json, result: Json) -> Iterator[Json]:
    about = {name: result[name] for name in ("method", "boundary", "readings")}
    about |= {"test": request["test"], "rmse_m": result["rmse"]}
    yield about | flat_parameters(result) | flat_warnings(result)


def _forecast_rows(request: Json, result: Json) -> Iterator[Json]:
    for point in result["points"]:
        for at, time in enumerate(result["times"]):
            yield flat_warnings(result) | {
                "point": point["name"],
                "time_d": time,
                "drawdown_m": point["drawdown"][at],
                **{
                    f"drawdown_{end}_m": point[end][at] for end in ("low", "high") if point.get(end)
                },
            }


def _map_rows(request: Json, result: Json) -> Iterator[Json]:
    for band in result["bands"]:
        extremes = {f"drawdown_{end}_m": band[end] for end in ("min", "max")}
        yield {"time_d": band["time"]} | extremes | flat_warnings(result)


def _yield_rows(request: Json, result: Json) -> Iterator[Json]:
    common = {"total_m3_d": result["total"], "binding": "; ".join(result["binding"])}
    for well, rate in result["rates"].items():
        yield {"well": well, "rate_m3_d": rate} | common | flat_warnings(result)


TABLES = {
    "fit": ResultTable(
        ("test", "method", "boundary", "readings", "rmse_m", *PARAMETER_COLUMNS, "warnings"),
        _fit_rows,
    ),
    "forecast": ResultTable(
        ("point", "time_d", "drawdown_m", "drawdown_low_m", "drawdown_high_m", "warnings"),
        _forecast_rows,
    ),
    "map": ResultTable(("time_d", "drawdown_min_m", "drawdown_max_m", "warnings"), _map_rows),
    "yield": ResultTable(("well", "rate_m3_d", "total_m3_d", "binding", "warnings"), _yield_rows),
}
