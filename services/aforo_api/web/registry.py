"""The pages of wells and tests."""

from collections.abc import Sequence
from operator import attrgetter
from typing import Any

from flask import jsonify
from flask.typing import ResponseReturnValue
from sqlalchemy import Select, func, select

from aforo.analyses.catalogue import KINDS
from aforo.schemas.aquifer_tests import well_ids
from aforo.schemas.fields import Id, StrictSchema, Text
from aforo_api.call import Call
from aforo_api.parsing import BoundingBox
from aforo_api.routing import Access
from aforo_api.web.new_test import READ_OPTIONS
from aforo_api.web.nights import last_night
from aforo_api.web.pages import Pages, render
from aforo_store import analyses, aquifer_tests, observations, tables, versions, wells
from aforo_store.paging import page

pages = Pages()

ROWS = 25
MOST_PLACES = 1000


class SearchQuery(StrictSchema):
    q = Text(load_default="")
    tests_after = Id()
    wells_after = Id()


class PlacesQuery(StrictSchema):
    q = Text()
    bbox = BoundingBox()


def _fits_of(test_ids: Sequence[str]) -> Select[Any]:
    uses = tables.analysis_uses
    of_tests = select(uses.c.analysis).where(uses.c.test_id.in_(test_ids))
    return analyses.query(KINDS["fit"]).where(tables.analyses.c.seq.in_(of_tests))


@pages.add("/", query=SearchQuery)
def home(call: Call) -> str:
    words, after = call.query["q"], call.query.get
    tests = page(
        call.read, aquifer_tests.query(q=words), tables.tests.c.id, ROWS, after("tests_after")
    )
    found = page(call.read, wells.query(q=words), tables.wells.c.id, ROWS, after("wells_after"))
    lon, lat = tables.wells.c["lon", "lat"]
    corners = wells.query(q=words).with_only_columns(
        func.min(lon), func.min(lat), func.max(lon), func.max(lat)
    )
    extent = list(call.read.execute(corners).one())
    fits = _fits_of([test.id for test in tests.rows])
    latest = sorted(
        call.read.execute(versions.results(fits, "latest")), key=attrgetter("created_at")
    )
    return render(
        "home.html",
        q=words,
        tests=tests,
        wells=found,
        newest={fit.request["test"]: fit for fit in latest},
        stale=analyses.stale_ids(call.read, fits),
        extent=None if None in extent else extent,
        night=last_night(call),
    )


@pages.add("/places", query=PlacesQuery, for_scripts=True)
def places(call: Call) -> ResponseReturnValue:
    """The wells for a map to show."""
    lon, lat = tables.wells.c["lon", "lat"]
    query = wells.query(**call.query).add_columns(lon, lat).where(lon.is_not(None))
    found = page(call.read, query, tables.wells.c.id, MOST_PLACES)
    listed = [
        {"id": row.id, "name": row.body.get("name", row.id), "x": row.lon, "y": row.lat}
        | {"pumps": "schedule" in row.body}
        for row in found.rows
    ]
    return jsonify(wells=listed, complete=found.next_after is None)


@pages.add("/new-well", access=Access.WRITER)
def new_well(call: Call) -> str:
    return render("well.html", well={}, etag=None, tests=[])


@pages.add("/wells/<well_id>")
def well(call: Call, well_id: str) -> str:
    row = wells.WELLS.get(call.read, well_id)
    tests = page(call.read, aquifer_tests.query(well=well_id), tables.tests.c.id, 200)
    return render("well.html", well=row.body, etag=row.etag, tests=tests.rows)


@pages.add("/tests/<test_id>")
def test(call: Call, test_id: str) -> str:
    row = aquifer_tests.TESTS.get(call.read, test_id)
    named = wells.query().where(tables.wells.c.id.in_(well_ids(row.body)))
    fits = _fits_of([test_id])
    return render(
        "test.html",
        test=row.body,
        etag=row.etag,
        names={well.id: well.body.get("name", well.id) for well in call.read.execute(named)},
        series={stored.well_id: stored for stored in observations.of_test(call.read, test_id)},
        fits=page(call.read, fits, tables.analyses.c.id, 200).rows,
        latest={fit.id: fit for fit in call.read.execute(versions.results(fits, "latest"))},
        stale=analyses.stale_ids(call.read, fits),
        read_options=READ_OPTIONS,
    )
