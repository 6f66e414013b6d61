"""/v1/calculations: a route for each, so that each has its own schema in the OpenAPI document."""

from marshmallow import Schema, fields

from aforo.calculations.calculation import Calculation
from aforo.calculations.catalogue import CALCULATIONS
from aforo.schemas.fields import Quantity
from aforo.types import Json
from aforo_api import lists
from aforo_api.call import Call
from aforo_api.routing import Access, Routes

routes = Routes("Calculations")

_PATH = "/v1/calculations"
_MAX_BYTES = 2**20  # ten times the longest lists that a calculation takes


class CalculationSchema(Schema):
    name = fields.String(required=True)
    description = fields.String(required=True)
    href = fields.String(required=True, metadata={"description": "Where to POST."})
    units = fields.Dict(
        fields.String(),
        fields.String(),
        required=True,
        metadata={"description": "Of a bare number, in each request field that has a unit."},
    )
    example = fields.Dict(required=True)


def _units(schema: Schema, path: str = "") -> dict[str, str]:
    units = {}
    for name, field in schema.fields.items():
        if isinstance(field, Quantity):
            units[path + name] = field.unit
        elif isinstance(field, fields.List) and isinstance(field.inner, fields.Nested):
            units |= _units(field.inner.schema, f"{path}{name}.")
    return units


@routes.add(
    "GET",
    _PATH,
    Access.PUBLIC,
    query=lists.PageQuery,
    returns={200: lists.page_of(CalculationSchema)},
)
def list_calculations(call: Call) -> Json:
    """List the calculations by name, each with its units and an example."""
    names = sorted(name for name in CALCULATIONS if name > call.query.get("after", ""))
    shown = names[: call.query["limit"]]
    items = [
        {
            "name": name,
            "description": CALCULATIONS[name].description,
            "href": lists.link("calculations", name),
            "units": _units(CALCULATIONS[name].schema()),
            "example": CALCULATIONS[name].example,
        }
        for name in shown
    ]
    return {"items": items, "next": None if shown == names else lists.continued(shown[-1])}


def _add_route(calculation: Calculation) -> None:
    @routes.add(
        "POST",
        f"{_PATH}/{calculation.name}",
        Access.READER,
        name=f"calculate_{calculation.name}",
        description=calculation.description,
        body=calculation.schema,
        max_bytes=_MAX_BYTES,
        example=calculation.example,
        returns={200: calculation.result_schema},
    )
    def calculate(call: Call) -> Json:
        return calculation.run(call.body)


for _calculation in CALCULATIONS.values():
    _add_route(_calculation)
