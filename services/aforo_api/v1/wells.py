"""/v1/wells"""

from aforo.schemas.fields import Id, StrictSchema, Text
from aforo.schemas.wells import WellSchema
from aforo.types import Json
from aforo_api import lists
from aforo_api.call import Call
from aforo_api.parsing import BoundingBox
from aforo_api.routing import Access, Routes
from aforo_api.v1 import documents
from aforo_store import tables, wells

routes = Routes("Wells")

EXAMPLE = {
    "id": "PW",
    "name": "Pozo 12/B",
    "x": 512300,
    "y": 6361200,
    "crs": "EPSG:32719",
    "radius": "0.15 m",
    "casing_radius": "8 in",
    "screen_top": 18,
    "screen_bottom": 25,
    "properties": {"owner": "Municipality"},
}


class WellFilters(StrictSchema):
    q = Text(metadata={"description": "Words of the id or the name, in any case."})
    bbox = BoundingBox()
    test = Id(metadata={"description": "Only the wells of this test."})
    updated_since = lists.Instant()


class WellQuery(lists.PageQuery, WellFilters):
    """A page of the wells that the filters let through."""


@routes.add(
    "GET", "/v1/wells", Access.PUBLIC, query=WellQuery, returns={200: lists.page_of(WellSchema)}
)
def list_wells(call: Call) -> Json:
    """List wells, by id."""
    query = wells.query(published_only=call.published_only, **lists.filters(call))
    found = lists.fetch(call, query, tables.wells.c.id)
    return lists.listed(found, [row.body for row in found.rows])


documents.add_routes(routes, wells.WELLS, WellSchema, wells.save, wells.delete, EXAMPLE, "north")
