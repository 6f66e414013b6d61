"""The service's analyses in a notebook or a script. Requests and results are those of the API."""

from os import PathLike
from pathlib import Path
from typing import Any

from aforo.analyses.catalogue import KINDS
from aforo.analyses.memory import MemoryRegistry, Run
from aforo.errors import InputError
from aforo.readers import ReadOptionsSchema, Upload, read_observations
from aforo.readings import Readings
from aforo.schemas.fields import load
from aforo.types import Json

File = str | PathLike[str] | bytes
Amount = str | float  # text with its unit, or a number in metres and days

_PUMPED, _OBSERVED = "pumped", "observed"


class Project:
    """Wells, tests and readings in memory."""

    def __init__(self) -> None:
        self._registry = MemoryRegistry()

    def add_well(self, well: Json) -> None:
        self._registry.add_well(_with_id(well, "well"))

    def add_test(self, test: Json) -> None:
        self._registry.add_test(_with_id(test, "test"))

    def add_readings(
        self,
        test: str,
        well: str,
        source: File | Readings,
        *,
        barometer: File | None = None,
        **options: Any,
    ) -> Json:
        """Set a well's readings, and say how they were read. docs/files.md lists the `options`."""
        stored = self._registry.test(test)
        if stored is None:
            raise InputError(f"There is no test {test}. Add it first.", "test")
        if all(entry["well"] != well for entry in stored["observed"]):
            raise InputError(f"Test {test} does not observe {well}. Add it to `observed`.", "well")
        if isinstance(source, Readings):
            if options or barometer:
                raise InputError("Options tell how to read a file. Leave them out.", "source")
            upload = Upload({well: Readings.of(source.time, source.drawdown)}, {}, [])
        else:
            air = None if barometer is None else _content(barometer)
            chosen = load(ReadOptionsSchema(), options)
            upload = read_observations(_content(source), chosen, stored, well, air)
        if upload.schedule:
            pumping = stored["pumping"][0] | {"schedule": upload.schedule}
            self.add_test(stored | {"pumping": [pumping]})
        self._registry.add_readings(test, well, upload.series[well], upload.read_as)
        return {
            "readings": len(upload.series[well]),
            "read_as": upload.read_as,
            "warnings": [warning.as_json() for warning in upload.warnings],
        }

    def fit(self, request: Json) -> Run:
        """A later request may name this fit by its `id`, which is `fit` unless given."""
        return self._registry.run(KINDS["fit"], request)

    def forecast(self, request: Json) -> Run:
        return self._registry.run(KINDS["forecast"], request)

    def map(self, request: Json) -> Run:
        return self._registry.run(KINDS["map"], request)

    def safe_yield(self, request: Json) -> Run:
        return self._registry.run(KINDS["yield"], request)


def fit_file(
    file: File | Readings,
    rate: Amount | None = None,
    distance: Amount | None = None,
    method: str = "auto",
    *,
    stop: Amount | None = None,
    well: Json | None = None,
    aquifer: Json | None = None,
    read: Json | None = None,
    request: Json | None = None,
) -> Run:
    """Fit one well's readings of a test at one `rate`, which ended at `stop` if given.

    Without a `distance` the readings are the pumped well's own. `well` describes the pumped well
    and `aquifer` the site, as in the API. `read` holds the options of `Project.add_readings`, and
    `request` any further fields of a fit. Warnings about the file join those of the fit.
    """
    read, well = read or {}, well or {}
    if rate is None and not read.get("rates_as_schedule"):
        raise InputError("Give the pumping rate, such as '12 L/s'.", "rate")
    if distance is None and "radius" not in well:
        raise InputError(
            "Give the distance to the pumped well or, if the readings are its own, its radius.",
            "distance",
        )
    schedule = [{"start": 0, "rate": rate or 0}]
    if stop is not None:
        schedule.append({"start": stop, "rate": 0})
    observed = {"well": _PUMPED} if distance is None else {"well": _OBSERVED, "distance": distance}
    project = Project()
    project.add_well(well | {"id": _PUMPED})
    project.add_well({"id": _OBSERVED})
    pumping = {"well": _PUMPED, "schedule": schedule}
    project.add_test(
        {"id": "test", "aquifer": aquifer or {}, "pumping": [pumping], "observed": [observed]}
    )
    upload = project.add_readings("test", str(observed["well"]), file, **read)
    run = project.fit((request or {}) | {"test": "test", "method": method})
    run.result["warnings"][:0] = upload["warnings"]
    return run


def _with_id(body: Json, what: str) -> Json:
    if "id" not in body:
        raise InputError(f"Give the {what} an `id`, by which requests can name it.", "id")
    return body


def _content(file: File) -> bytes:
    return file if isinstance(file, bytes) else Path(file).read_bytes()
