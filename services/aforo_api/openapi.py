"""The OpenAPI document, generated from the routes and their schemas."""

import inspect
import re
from collections.abc import Iterable
from http import HTTPStatus
from importlib.metadata import version
from typing import Any

from apispec import APISpec
from apispec.ext.marshmallow import MarshmallowPlugin, OpenAPIConverter
from apispec.ext.marshmallow.common import resolve_schema_cls
from marshmallow import Schema, fields

from aforo.schemas.fields import Moment, Number, Quantity, StrictSchema, Timestamp
from aforo.types import Json
from aforo_api import idempotency, problems
from aforo_api.routing import Access, Content, Route
from aforo_api.waiting import MAX_WAIT_SECONDS

_ABOUT = """Aquifer tests and well fields: fits, forecasts, maps and yields, as versioned results.

A quantity is text with its unit (`"70 m3/h"`, `"12 ft"`) or a bare number in metres and days.
Replies hold bare numbers in metres and days. The examples run on the data of `aforo serve --demo`.
"""
_PATH_PARAMETER = re.compile(r"<(\w+)>")
_KEYED: list[Json] = [{"bearer": []}, {"basic": []}]
_WHO = {
    Access.ANYONE: "Needs no key.",
    Access.PUBLIC: "Needs the reader role or, where public reading is on, no key for what is "
    "published.",
}


class _Converter(OpenAPIConverter):
    def init_attribute_functions(self) -> None:
        super().init_attribute_functions()
        self.attribute_functions.append(self._own_fields)

    def _own_fields(self, field: fields.Field, ret: Json, **kwargs: Any) -> Json:
        if isinstance(field, Timestamp):
            return {"example": "2026-03-02T08:00:00-03:00"}
        if not isinstance(field, Number):
            return {}
        bounds = {"minimum": field.least if field.above is None else field.above}
        bounds["maximum"] = field.most
        number: Json = {"type": "number"} | {k: v for k, v in bounds.items() if v is not None}
        if field.above is not None:
            number["exclusiveMinimum"] = True
        if not isinstance(field, Quantity):
            return number
        forms = f"A number in {field.unit}, or text with a unit"
        forms += ", or a timestamp." if isinstance(field, Moment) else "."
        return {
            "anyOf": [
                number | {"nullable": True} if field.allow_none else number,
                {"type": "string"},
            ],
            "description": f"{ret.get('description', '')} {forms}".strip(),
        }

    def schema2jsonschema(self, schema: Any) -> Json:
        described = super().schema2jsonschema(schema)
        # Requests are strict. Replies may gain fields, which a client must let pass.
        described.pop("additionalProperties", None)
        if issubclass(resolve_schema_cls(schema), StrictSchema):  # type: ignore[arg-type]
            described["additionalProperties"] = False
        return described


class _Plugin(MarshmallowPlugin):
    Converter = _Converter

    def __init__(self) -> None:
        self._names: dict[Any, str] = {}
        super().__init__(schema_name_resolver=self._name)

    def _name(self, schema: Any) -> str:
        """The class's name or, where another module has taken that, its module's too."""
        found: Any = resolve_schema_cls(schema)
        if found not in self._names:
            name = found.__name__.removesuffix("Schema").lstrip("_")
            if name in self._names.values():
                name = found.__module__.rpartition(".")[2].title().replace("_", "") + name
            self._names[found] = name
        return self._names[found]


def describe(routes: Iterable[Route], title: str = "Aforo") -> Json:
    """The document, without `servers`: they depend on how a request reached the service."""
    spec = APISpec(title, version("aforo"), "3.0.3", [_Plugin()], info={"description": _ABOUT})
    for scheme in ("bearer", "basic"):
        spec.components.security_scheme(scheme, {"type": "http", "scheme": scheme})
    spec.components.response(
        "Problem",
        {
            "description": "A refusal or a failure, with its cause and cure.",
            "content": _content({problems.MEDIA_TYPE: problems.ProblemSchema}),
        },
    )
    for route in routes:
        path = _PATH_PARAMETER.sub(r"{\1}", route.path)
        spec.path(path, operations={route.method.lower(): _operation(route)})
    return spec.to_dict()


def _operation(route: Route) -> Json:
    summary, _, more = inspect.cleandoc(route.description).partition("\n\n")
    who = _WHO.get(route.access, f"Needs the {route.access} role.")
    operation: Json = {
        "operationId": route.name,
        "tags": [route.tag],
        "summary": summary.removesuffix("."),
        "description": f"{more}\n\n{who}".strip(),
        "x-access": str(route.access),
        "security": [] if route.access == Access.ANYONE else _KEYED,
        "parameters": _parameters(route),
        "responses": {
            **{str(status): _response(status, body) for status, body in route.returns.items()},
            "default": "Problem",
        },
    }
    if route.body is not None:
        content = _content(route.body)
        by_type = {"application/json": route.example} if isinstance(route.body, type) else None
        for media_type, example in (by_type or route.example or {}).items():
            content[media_type]["example"] = example
        operation["requestBody"] = {"content": content, "required": route.example != {}}
    return operation


def _parameters(route: Route) -> list[Json]:
    parameters: list[Json] = [
        {"name": name, "in": "path", "required": True, "schema": {"type": "string"}}
        | ({"example": route.path_example[name]} if name in route.path_example else {})
        for name in _PATH_PARAMETER.findall(route.path)
    ]
    if route.query:
        parameters.append({"in": "query", "schema": route.query})
    if route.follow:
        text = f"`wait=30` holds the reply until the work has ended, {MAX_WAIT_SECONDS} s at most."
        parameters.append(_header("Prefer", text))
    if idempotency.applies_to(route):
        text = "Sent again within a day, the request gets its first reply and changes nothing."
        parameters.append(_header(idempotency.HEADER, text))
    if route.guarded:
        parameters.append(_header("If-Match", "The ETag last seen. If it has changed: 412."))
    return parameters


def _header(name: str, description: str) -> Json:
    return {"name": name, "in": "header", "description": description, "schema": {"type": "string"}}


def _response(status: int, body: Content | None) -> Json:
    described: Json = {"description": HTTPStatus(status).phrase}
    return described if body is None else described | {"content": _content(body)}


def _content(body: Content) -> Json:
    by_type: Any = {"application/json": body} if isinstance(body, type) else body
    return {
        media_type.partition(";")[0]: {"schema": _described(schema)}
        for media_type, schema in by_type.items()
    }


def _described(schema: type[Schema] | Json) -> Any:
    return schema if isinstance(schema, type) else dict(schema)
