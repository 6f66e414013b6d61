"""Analyses with no database: for notebooks, `aforo fit` and tests."""

from collections.abc import Collection
from dataclasses import dataclass, field
from datetime import UTC, datetime
from importlib.metadata import version as installed_version

from aforo.analyses.kind import Kind, StoredReadings, Version, chosen_options
from aforo.errors import InputError
from aforo.geography import LOCAL, to_lonlat
from aforo.readings import Readings
from aforo.schemas.aquifer_tests import AquiferTestSchema
from aforo.schemas.fields import load
from aforo.schemas.wells import WellSchema
from aforo.types import Json, no_progress

ENGINE = f"aforo {installed_version('aforo')}"


class MemoryRegistry:
    """A `Registry` in dictionaries. It takes the same bodies as the API's routes."""

    def __init__(self) -> None:
        self._wells: dict[str, Json] = {}
        self._tests: dict[str, Json] = {}
        self._readings: dict[str, dict[str, StoredReadings]] = {}
        self._blocks: dict[str, Readings] = {}
        self._fits: dict[str, list[Version]] = {}

    def add_well(self, body: Json) -> None:
        self._wells[body["id"]] = load(WellSchema(), body)

    def add_test(self, body: Json) -> None:
        self._tests[body["id"]] = load(AquiferTestSchema(), body)

    def add_readings(
        self, test_id: str, well_id: str, readings: Readings, read_as: Json | None = None
    ) -> None:
        stored = StoredReadings(readings.digest(), len(readings), [read_as] if read_as else [])
        self._blocks[stored.digest] = readings
        self._readings.setdefault(test_id, {})[well_id] = stored

    def load_readings(self, digest: str) -> Readings:
        return self._blocks[digest]

    def test(self, test_id: str) -> Json | None:
        return self._tests.get(test_id)

    def wells(self, well_ids: Collection[str]) -> dict[str, Json]:
        return {name: self._wells[name] for name in well_ids if name in self._wells}

    def wells_within(self, bbox: tuple[float, float, float, float] | None) -> list[Json]:
        placed = [well for _, well in sorted(self._wells.items()) if "x" in well]
        if bbox is None:
            return [well for well in placed if well["crs"] == LOCAL]
        return [well for well in placed if well["crs"] != LOCAL and _lies_in(well, *bbox)]

    def readings(self, test_id: str) -> dict[str, StoredReadings]:
        return self._readings.get(test_id, {})

    def fit_version(self, fit_id: str, version: int | str) -> Version | None:
        versions = self._fits.get(fit_id, [])
        number = len(versions) if version == "latest" else version
        return next((found for found in versions if found.number == number), None)

    def run(self, kind: Kind, body: Json) -> "Run":
        """Run a request as a worker would. A fit with an `id` can then drive forecasts."""
        request = load(kind.request_schema(), body)
        name = request.pop("id", kind.name)
        resolved = kind.resolve(request, self)
        kind.check(resolved.inputs, self.load_readings)
        outcome = kind.run(resolved.inputs, self.load_readings, no_progress)
        earlier = self._fits.setdefault(name, []) if kind.name == "fit" else []
        version = Version(
            analysis=name,
            number=len(earlier) + 1,
            created_at=datetime.now(UTC).isoformat(timespec="seconds"),
            engine=ENGINE,
            fingerprint=kind.fingerprint(resolved.inputs),
            request=request,
            inputs=resolved.inputs,
            about=resolved.about,
            result=outcome.result,
        )
        earlier.append(version)
        return Run(kind, version, self, dict(outcome.files))


@dataclass(frozen=True)
class Run:
    """A result, and its files by name."""

    _kind: Kind = field(repr=False)
    _version: Version = field(repr=False)
    _registry: MemoryRegistry = field(repr=False)
    _files: dict[str, bytes] = field(repr=False)

    @property
    def result(self) -> Json:
        return self._version.result

    def file(self, name: str, **options: str) -> bytes:
        drawing = self._kind.drawings.get(name)
        if drawing is None and name not in self._files:
            known = ", ".join(sorted({*self._files, *self._kind.drawings}))
            raise InputError(f"There is no file {name}. Ask for one of: {known}.", "name")
        chosen = chosen_options(drawing, options, name)
        if drawing is None:
            return self._files[name]
        return drawing.draw(self._version, self._registry.load_readings, self.file, chosen)


def _lies_in(well: Json, west: float, south: float, east: float, north: float) -> bool:
    lon, lat = to_lonlat(well["crs"], well["x"], well["y"])
    in_span = west <= lon <= east if west <= east else lon >= west or lon <= east
    return in_span and south <= lat <= north
