"""Looking up a scenario's wells and points in the registry."""

from aforo.analyses.kind import Registry
from aforo.errors import InputError
from aforo.geography import (
    LOCAL,
    LONLAT,
    box_around,
    check_position,
    distance_between,
    to_lonlat,
    transformer,
)
from aforo.schemas.scenarios import MAX_POINTS, MAX_WELLS
from aforo.types import Json

_POINT_FIELDS = ("x", "y", "crs", "screen_top", "screen_bottom", "max_drawdown")
_WELL_FIELDS = ("radius", "casing_radius", "skin", "well_loss", "schedule", "min_rate", "max_rate")
_FIELDS = {"points": _POINT_FIELDS, "wells": _POINT_FIELDS + _WELL_FIELDS}
_MOST = {"points": MAX_POINTS, "wells": MAX_WELLS}


class PlaceFinder:
    """Turns a request's `wells` and `points` into entries that refer to nothing.

    An entry has a unique `name`, a position with its `crs`, and in `entry` its index in the
    request, for messages. A stored well's has its id in `well`, and `nearby` if an area took it.
    `titles` collects the stored wells' own names, on which no answer depends.
    """

    def __init__(self, request: Json, registry: Registry) -> None:
        self._request, self._registry = request, registry
        entries = request["wells"] + request.get("points", [])
        parts = [entry.get("within", entry) for entry in entries]
        named = [part["well"] for part in parts if "well" in part]
        self._stored = registry.wells(set(named)) if named else {}
        self.titles: dict[str, str] = {}
        self.crs: str = request.get("crs", LONLAT)
        in_request_crs = any(
            "bbox" in part or ("x" in part and "crs" not in part) for part in parts
        )
        if not (in_request_crs or {"crs", "boundaries", "grid"} & request.keys()):
            placed = (self._stored.get(part.get("well", ""), {}) | part for part in parts)
            self.crs = next((part["crs"] for part in placed if "crs" in part), LONLAT)

    def find(self, role: str) -> list[Json]:
        """The entries of `wells` or of `points`."""
        listed = self._request.get(role, [])
        taken = {entry["well"] for entry in listed if "well" in entry}
        found = []
        for index, entry in enumerate(listed):
            path = f"{role}.{index}"
            if "within" not in entry:
                found.append(self._entry(role, index, entry, self._one(entry, path)))
                continue
            for well in self._within(entry["within"], f"{path}.within"):
                if well["id"] not in taken and (role == "points" or "schedule" in well):
                    taken.add(well["id"])
                    named = entry | {"well": well["id"]}
                    found.append(self._entry(role, index, named, well) | {"nearby": True})
        if len(found) > _MOST[role]:
            raise InputError(
                f"That makes {len(found)} {role}, and the limit is {_MOST[role]}. Take a smaller "
                "area.",
                role,
            )
        _check_unique(role, found)
        return found

    def _one(self, entry: Json, path: str) -> Json:
        """The stored well that an entry names, if any, once the entry is known to have a place."""
        stored = self._stored.get(entry["well"]) if "well" in entry else {}
        if stored is None:
            raise InputError(
                f"There is no well {entry['well']}. Store it first, or check its id.",
                f"{path}.well",
            )
        if "x" not in entry and "x" not in stored:
            raise InputError(
                f"Well {entry['well']} has no coordinates. Store them, or give `x` and `y` here.",
                f"{path}.well",
            )
        crs = entry.get("crs", self.crs) if "x" in entry else stored["crs"]
        if (crs == LOCAL) != (self.crs == LOCAL):
            raise InputError(
                f"This is in {crs} and the request in {self.crs}, and `local` coordinates have no "
                "place on the globe. Give everything in `local`, or everything in EPSG systems.",
                f"{path}.{'crs' if 'x' in entry else 'well'}",
            )
        return stored

    def _entry(self, role: str, index: int, entry: Json, stored: Json) -> Json:
        given = {"crs": self.crs} | entry if "x" in entry else entry
        merged = stored | given
        if {"min_rate", "max_rate"} & entry.keys():
            merged.pop("schedule", None)  # the well is to be sized afresh
        unnamed = f"{role.removesuffix('s')} {index + 1}"
        name = entry.get("name") or entry.get("id") or entry.get("well") or unnamed
        if "name" in stored:
            self.titles[entry["well"]] = stored["name"]
        kept = {field: merged[field] for field in (*_FIELDS[role], "well") if field in merged}
        return kept | {"name": name, "entry": index}

    def _within(self, area: Json, path: str) -> list[Json]:
        if "bbox" in area:
            return self._in_box(area["bbox"], f"{path}.bbox")
        centre: Json = {"crs": self.crs} | area | self._one(area, path)
        box = None
        if self.crs != LOCAL:
            self._check(centre["crs"], centre["x"], centre["y"], f"{path}.x")
            box = box_around(*to_lonlat(centre["crs"], centre["x"], centre["y"]), area["distance"])
        candidates = self._registry.wells_within(box)
        return [w for w in candidates if (distance_between(centre, w) or 0) <= area["distance"]]

    def _in_box(self, bbox: list[float], path: str) -> list[Json]:
        west, south, east, north = bbox
        if south > north or (west > east and self.crs != LONLAT):
            raise InputError("Give the box as west, south, east, north.", path)
        self._check(self.crs, west, south, path)
        self._check(self.crs, east, north, path)
        if self.crs == LONLAT:
            return self._registry.wells_within((west, south, east, north))
        box = None
        if self.crs != LOCAL:
            to_degrees = transformer(self.crs, LONLAT)
            left, low, right, high = to_degrees.transform_bounds(west, south, east, north)
            spare = 1e-3 * (1 + high - low)  # the box's edges are curves in degrees
            box = (max(left - spare, -180), low - spare, min(right + spare, 180), high + spare)

        def lies_inside(well: Json) -> bool:
            x, y = well["x"], well["y"]
            if well["crs"] != self.crs:
                x, y = transformer(well["crs"], self.crs).transform(x, y)
            return west <= x <= east and south <= y <= north

        return list(filter(lies_inside, self._registry.wells_within(box)))

    @staticmethod
    def _check(crs: str, x: float, y: float, path: str) -> None:
        try:
            check_position(crs, x, y)
        except InputError as error:
            raise InputError(error.message, path) from None


def _check_unique(role: str, entries: list[Json]) -> None:
    """Results go by name, and a stored well that is listed twice would pump twice."""
    for field in ("name", "well") if role == "wells" else ("name",):
        seen = set()
        for entry in entries:
            if field in entry and entry[field] in seen:
                cure = "Give each its own `name`." if field == "name" else "List it once."
                raise InputError(
                    f"{entry[field]!r} stands twice among the {role}. {cure}",
                    f"{role}.{entry['entry']}.{field}",
                )
            seen.add(entry.get(field))
