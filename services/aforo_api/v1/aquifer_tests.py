"""/v1/tests"""

from marshmallow import fields, validate

from aforo.schemas.aquifer_tests import AQUIFER_KINDS, AquiferTestSchema
from aforo.schemas.fields import Id, Text
from aforo.types import Json
from aforo_api import lists
from aforo_api.call import Call
from aforo_api.parsing import BoundingBox
from aforo_api.routing import Access, Routes
from aforo_api.v1 import documents
from aforo_store import aquifer_tests, tables

routes = Routes("Tests")

EXAMPLE = {
    "id": "t1",
    "started_at": "2026-03-02T08:00:00-03:00",
    "aquifer": {"kind": "confined", "top": 18, "thickness": 7},
    "pumping": [
        {
            "well": "T-PW",
            "schedule": [{"start": 0, "rate": "788 m3/d"}, {"start": "14 h", "rate": 0}],
        }
    ],
    "observed": [{"well": "T-60", "distance": "60 m"}],
}


class AquiferTestQuery(lists.PageQuery):
    q = Text(metadata={"description": "Words of the id or the name, in any case."})
    well = Id(metadata={"description": "Only tests that pump or observe this well."})
    kind = fields.String(validate=validate.OneOf(AQUIFER_KINDS))
    bbox = BoundingBox()
    started_from = lists.Instant()
    started_until = lists.Instant()
    updated_since = lists.Instant()


@routes.add(
    "GET",
    "/v1/tests",
    Access.PUBLIC,
    query=AquiferTestQuery,
    returns={200: lists.page_of(AquiferTestSchema)},
)
def list_tests(call: Call) -> Json:
    """List tests, by id.

    For `bbox`, a test lies where its first pumped well does.
    """
    query = aquifer_tests.query(published_only=call.published_only, **lists.filters(call))
    found = lists.fetch(call, query, tables.tests.c.id)
    return lists.listed(found, [row.body for row in found.rows])


documents.add_routes(
    routes,
    aquifer_tests.TESTS,
    AquiferTestSchema,
    aquifer_tests.save,
    aquifer_tests.delete,
    EXAMPLE,
    "textbook-8-11",
)
