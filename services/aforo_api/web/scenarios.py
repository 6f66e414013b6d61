"""The scenario page. A scenario is a forecast, a map and perhaps a yield that share an id."""

from datetime import datetime
from zoneinfo import ZoneInfo

from marshmallow import fields
from sqlalchemy import select

from aforo.analyses.catalogue import KINDS
from aforo.errors import InputError
from aforo.schemas.fields import Id, StrictSchema
from aforo.types import Json
from aforo_api.call import Call
from aforo_api.routing import Access
from aforo_api.web.pages import Pages, render
from aforo_store import analyses, tables, versions
from aforo_store.documents import new_id

pages = Pages()

PREFIX = "scenario-"
FITS_OFFERED = 300  # the newest; any other is reached from its own page


class ScenarioQuery(StrictSchema):
    fit = Id()
    published = fields.Boolean()


@pages.add("/new-scenario", access=Access.WRITER, query=ScenarioQuery)
def new_scenario(call: Call) -> str:
    return _page(call, f"{PREFIX}{new_id()[:8]}", call.query.get("fit"), {}, [])


@pages.add("/scenarios/<scenario_id>", access=Access.WRITER)
def scenario(call: Call, scenario_id: str) -> str:
    forecast = analyses.get(call.read, KINDS["forecast"], scenario_id)
    if not scenario_id.startswith(PREFIX):
        raise InputError("This forecast was not made here, and may hold more than this page can.")
    others = (analyses.find(call.read, KINDS[kind], scenario_id) for kind in ("map", "yield"))
    # One that the last run did not ask for, or that was refused, is of an earlier site.
    parts = [forecast, *(row for row in others if row and _agrees(row.request, forecast.request))]
    stale = analyses.stale(call.read, parts)
    shown = [(row.kind, row.latest) for row in parts if row.latest and row.seq not in stale]
    saved = {row.kind: row.request for row in parts}
    return _page(call, scenario_id, forecast.request["aquifer"].get("fit"), saved, shown)


def _agrees(request: Json, forecast: Json) -> bool:
    """Whether a map's or a yield's request came from the same form as the forecast's."""
    if len(request["wells"]) != len(forecast["wells"]):
        return False
    # A well that is sized has a least rate in place of its schedule.
    wells = [
        {name: value for name, value in well.items() if name != "schedule"} | {"min_rate": 0}
        if "min_rate" in twin
        else well
        for well, twin in zip(forecast["wells"], request["wells"], strict=True)
    ]
    end = forecast["times"][-1]
    expected = forecast | {"wells": wells, "times": [end], "duration": end}
    shared = {"boundaries", *request} - {"grid", "levels", "cautious"}
    return all(request.get(name) == expected.get(name) for name in shared)


def _page(
    call: Call, scenario_id: str, chosen: str | None, saved: Json, shown: list[tuple[str, int]]
) -> str:
    table = tables.analyses
    newest = select(table.c.id).filter_by(kind="fit").order_by(table.c.seq.desc())
    ids = [*call.read.scalars(newest.limit(FITS_OFFERED)), *filter(None, [chosen])]
    offered = analyses.query(KINDS["fit"]).where(table.c.id.in_(ids))
    fits = call.read.execute(versions.results(offered, "latest")).all()
    sites = (
        select(tables.tests.c.id, tables.wells.c.lon, tables.wells.c.lat)
        .join(tables.wells)
        .where(tables.tests.c.id.in_([fit.request["test"] for fit in fits]))
        .where(tables.wells.c.lon.is_not(None))
    )
    return render(
        "scenario.html",
        scenario_id=scenario_id,
        fits=fits,
        stale=analyses.stale_ids(call.read, offered),
        chosen=chosen,
        today=datetime.now(ZoneInfo(call.settings.timezone)).date(),
        prefers_published=call.query.get("published"),
        sites={row.id: [row.lon, row.lat] for row in call.read.execute(sites)},
        saved=saved,
        shown=shown,
    )
