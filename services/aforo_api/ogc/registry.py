"""The collections `wells` and `tests`."""

import json
from collections.abc import Iterator
from typing import Any

from marshmallow import fields
from sqlalchemy import ColumnElement, Select, func, select, true

from aforo.analyses.tables import PARAMETER_COLUMNS, flat_parameters, flat_warnings
from aforo.geography import Box
from aforo.schemas.fields import Id, Text
from aforo.types import Json
from aforo_api.call import Call
from aforo_api.ogc.collection import (
    BOOLEAN,
    INTEGER,
    NUMBER,
    TEXT,
    TIMESTAMP,
    Collection,
    Selection,
    feature,
    rows_after,
)
from aforo_store import aquifer_tests, publication
from aforo_store.tables import analyses, analysis_uses, published_sources, tests, versions, wells
from aforo_store.versions import timestamp
from aforo_store.wells import in_box
from aforo_store.wells import query as wells_query

_MOST_COUNTED_IN_BOX = 2000
_LENGTHS = ("radius", "casing_radius", "screen_top", "screen_bottom")
_WELL_FIELDS = {"name": "name", "x": "x", "y": "y", "well_crs": "crs"} | {
    f"{name}_m": name for name in _LENGTHS
}
_WELL_PROPERTIES = {"name": TEXT, "x": NUMBER, "y": NUMBER, "well_crs": TEXT} | {
    **{f"{name}_m": NUMBER for name in _LENGTHS},
    "has_schedule": BOOLEAN,
    "updated_at": TIMESTAMP,
}
_TEST_PROPERTIES = {
    "name": TEXT,
    "well": TEXT,
    "started_at": TIMESTAMP,
    "aquifer_kind": TEXT,
    "aquifer_top_m": NUMBER,
    "aquifer_thickness_m": NUMBER,
    "fit": TEXT,
    "version": INTEGER,
    "published": BOOLEAN,
    "method": TEXT,
    "boundary": TEXT,
    "rmse_m": NUMBER,
    **dict.fromkeys(PARAMETER_COLUMNS, NUMBER),
    "warnings": TEXT,
}
_WELL_FILTERS = {"name": wells.c.body["name"].as_string(), "well_crs": wells.c.crs}
_TEST_FILTERS = {
    "name": tests.c.body["name"].as_string(),
    "well": tests.c.site_well_id,
    "aquifer_kind": tests.c.aquifer_kind,
    "fit": analyses.c.id,
    "method": versions.c.result["method"].as_string(),
    "boundary": versions.c.result["boundary"].as_string(),
    "published": versions.c.number == func.coalesce(analyses.c.published, 0),
}


def _narrowed(
    query: Select[Any], key: ColumnElement[str], columns: Json, selection: Selection
) -> Select[Any]:
    query = query.where(*(columns[name] == value for name, value in selection.equal.items()))
    return query if selection.identifier is None else query.where(key == selection.identifier)


def _count(call: Call, query: Select[Any], selection: Selection) -> int | None:
    """A GIS sends a box at every pan, and should not wait for a whole province to be counted."""
    most = _MOST_COUNTED_IN_BOX if selection.box else None
    count = call.read.scalar(select(func.count()).select_from(query.limit(most).subquery()))
    return None if count == most else count


def _extent(call: Call, query: Select[Any]) -> Box | None:
    ends = [end(column) for end in (func.min, func.max) for column in wells.c["lon", "lat"]]
    box = call.read.execute(query.with_only_columns(*ends)).one()
    return None if box[0] is None else (box[0], box[1], box[2], box[3])


def _point(lon: float | None, lat: float | None) -> Json | None:
    return None if lon is None else {"type": "Point", "coordinates": [lon, lat]}


def _with_own(properties: Json, body: Json) -> Json:
    """The client's own `properties` too, flat. A GIS takes names that differ in case for one."""
    if not body.get("properties"):
        return properties
    taken, own = {"id", "fid", "geom", "geometry", *properties}, {}
    for name, value in body["properties"].items():
        while name.lower() in taken:
            name = f"own_{name}"
        taken.add(name.lower())
        own[name] = json.dumps(value, ensure_ascii=False) if type(value) in (dict, list) else value
    return properties | own


def _wells(call: Call, selection: Selection) -> Select[Any]:
    query = wells_query(bbox=selection.box, published_only=call.published_only)
    query = query.add_columns(*wells.c["lon", "lat", "updated_at"])
    return _narrowed(query, wells.c.id, _WELL_FILTERS, selection)


def _well_features(call: Call, selection: Selection, after: str | None) -> Iterator[Json]:
    rows = rows_after(call, _wells(call, selection), wells.c.id, after, selection.wanted)
    for identifier, body, lon, lat, updated_at in rows:  # a row's attributes are slow to read
        properties = {column: body.get(field) for column, field in _WELL_FIELDS.items()}
        properties |= {"has_schedule": "schedule" in body, "updated_at": timestamp(updated_at)}
        yield feature(identifier, _point(lon, lat), _with_own(properties, body))


def _shown_version(published_only: bool) -> ColumnElement[Any]:
    """Of a test's fits: the newest published version or, with none, the newest of all."""
    fits, version = analyses.alias(), versions.alias()
    newest = select(func.max(version.c.seq)).where(version.c.analysis == fits.c.seq)
    newest = newest.where(fits.c.kind == "fit").correlate(tests)
    published = newest.where(
        published_sources.c.kind == "test",
        published_sources.c.id == tests.c.id,
        published_sources.c.analysis == fits.c.seq,
        version.c.number == fits.c.published,
    ).scalar_subquery()
    latest = newest.where(
        analysis_uses.c.test_id == tests.c.id,
        analysis_uses.c.analysis == fits.c.seq,
        version.c.number == fits.c.latest,
        version.c.request["test"].as_string() == tests.c.id,  # the fit may have changed its test
    ).scalar_subquery()
    return published if published_only else func.coalesce(published, latest)


def _located_tests(call: Call, selection: Selection) -> Select[Any]:
    start, end = selection.span or (None, None)
    query = aquifer_tests.query(
        started_from=start, started_until=end, published_only=call.published_only
    )
    is_shown = publication.shows("well", wells.c.id) if call.published_only else true()
    query = query.outerjoin_from(tests, wells, (wells.c.id == tests.c.site_well_id) & is_shown)
    return query.where(in_box(selection.box)) if selection.box else query


def _tests(call: Call, selection: Selection) -> Select[Any]:
    query = (
        _located_tests(call, selection)
        .outerjoin(versions, versions.c.seq == _shown_version(call.published_only))
        .outerjoin(analyses, analyses.c.seq == versions.c.analysis)
        .add_columns(*tests.c["site_well_id", "aquifer_kind", "started_at"], *wells.c["lon", "lat"])
        .add_columns(analyses.c.id.label("fit"), analyses.c.published)
        .add_columns(*versions.c["number", "result"])
    )
    return _narrowed(query, tests.c.id, _TEST_FILTERS, selection)


def _count_tests(call: Call, selection: Selection) -> int | None:
    """Finding each test's fit is the slow part, and only a filter may need it."""
    return _count(call, (_tests if selection.equal else _located_tests)(call, selection), selection)


def _test_features(call: Call, selection: Selection, after: str | None) -> Iterator[Json]:
    for row in rows_after(call, _tests(call, selection), tests.c.id, after, selection.wanted):
        aquifer = row.body.get("aquifer", {})
        properties = dict.fromkeys(_TEST_PROPERTIES) | {
            "name": row.body.get("name"),
            "well": row.site_well_id,
            "started_at": row.started_at and timestamp(row.started_at),
            "aquifer_kind": row.aquifer_kind,
            **{f"aquifer_{name}_m": aquifer.get(name) for name in ("top", "thickness")},
        }
        if result := row.result:
            properties |= flat_parameters(result) | {
                "fit": row.fit,
                "version": row.number,
                "published": row.number == row.published,
                "method": result["method"],
                "boundary": result["boundary"],
                "rmse_m": result["rmse"],
                **flat_warnings(result),
            }
        yield feature(row.id, _point(row.lon, row.lat), _with_own(properties, row.body))


WELLS = Collection(
    name="wells",
    title="Wells",
    description="The registry's wells. Lengths are in metres, and screens are below ground.",
    geometry="Point",
    properties=_WELL_PROPERTIES,
    filters={name: Text() for name in _WELL_FILTERS},
    features=_well_features,
    count=lambda call, selection: _count(call, _wells(call, selection), selection),
    extent=lambda call: _extent(call, _wells(call, Selection())),
    example="north",
)
TESTS = Collection(
    name="tests",
    title="Aquifer tests",
    description="Each test at its pumped well, with its published fit or else its latest.",
    geometry="Point",
    properties=_TEST_PROPERTIES,
    filters={name: Text() for name in _TEST_FILTERS}
    | {"well": Id(), "fit": Id(), "published": fields.Boolean()},
    features=_test_features,
    count=_count_tests,
    extent=lambda call: _extent(call, _located_tests(call, Selection())),
    example="textbook-8-11",
)
