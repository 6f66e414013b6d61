"""/ogc"""

from functools import cache
from itertools import islice
from urllib.parse import urlencode

from flask import Response, jsonify, request
from sqlalchemy import select

from aforo.errors import InputError
from aforo.geography import LOCAL
from aforo.types import Json
from aforo_api import access, openapi
from aforo_api.call import Call
from aforo_api.ogc.collection import Collection, Selection
from aforo_api.ogc.contours import CONTOURS, CRS_OF_MAP, shown_maps
from aforo_api.ogc.queries import FeatureQuery, FeaturesQuery, FormatQuery
from aforo_api.ogc.registry import TESTS, WELLS
from aforo_api.ogc.systems import ALWAYS_OFFERED, CRS84, Area, projected, uri_of
from aforo_api.routing import Access, Routes
from aforo_store import publication
from aforo_store.errors import NotFoundError
from aforo_store.tables import wells

ROOT = "/ogc"
COLLECTIONS = (WELLS, TESTS, CONTOURS)

_JSON, _GEOJSON = "application/json", "application/geo+json"
_OPENAPI, _SCHEMA = "application/vnd.oai.openapi+json;version=3.0", "application/schema+json"
_OBJECT: Json = {"type": "object"}
_CONFORMANCE = [
    f"http://www.opengis.net/spec/ogcapi-features-{part}/1.0/conf/{name}"
    for part, name in ((1, "core"), (1, "oas30"), (1, "geojson"), (2, "crs"))
]
_MOST_VERTICES = 300_000  # a page ends early once it holds so many

routes = Routes("OGC API Features")
_DOCUMENT: Json = {"query": FormatQuery, "returns": {200: {_JSON: _OBJECT}}}


def _url(path: str = "") -> str:
    return f"{request.url_root.removesuffix('/')}{ROOT}{path}"


def _link(rel: str, href: str, media_type: str, title: str) -> Json:
    return {"rel": rel, "href": href, "type": media_type, "title": title}


def _reply(document: Json, media_type: str, crs: str | None = None) -> Response:
    response = jsonify(document)
    response.content_type = media_type
    if crs:
        response.headers["Content-Crs"] = f"<{crs}>"
    return response


@routes.add("GET", f"{ROOT}/", Access.PUBLIC, name="get_ogc_landing_page_slash", **_DOCUMENT)
@routes.add("GET", ROOT, Access.PUBLIC, **_DOCUMENT)
def get_ogc_landing_page(call: Call) -> Json:
    """The address to give a GIS program."""
    return {
        "title": "Aforo",
        "description": "Wells, aquifer tests with their fitted parameters, and drawdown contours.",
        "links": [
            _link("self", _url(), _JSON, "This document"),
            _link("service-desc", _url("/api"), _OPENAPI, "The API's definition"),
            _link("service-doc", f"{request.url_root}docs", "text/html", "The API's documentation"),
            _link("conformance", _url("/conformance"), _JSON, "The standards that are met"),
            _link("data", _url("/collections"), _JSON, "The collections"),
        ],
    }


@routes.add("GET", f"{ROOT}/conformance", Access.PUBLIC, **_DOCUMENT)
def get_ogc_conformance(call: Call) -> Json:
    """List the conformance classes."""
    return {"conformsTo": _CONFORMANCE}


@routes.add(
    "GET", f"{ROOT}/api", Access.PUBLIC, query=FormatQuery, returns={200: {_OPENAPI: _OBJECT}}
)
def get_ogc_definition(call: Call) -> Response:
    """Get the OpenAPI document of these routes alone."""
    return _reply(_definition() | {"servers": [{"url": _url()}]}, _OPENAPI)


@cache
def _definition() -> Json:
    """Clients look for paths below the landing page, and QGIS for a shared `limit`."""
    document = openapi.describe((r for r in routes if r.path != ROOT), "Aforo: OGC API Features")
    document["paths"] = {path.removeprefix(ROOT): item for path, item in document["paths"].items()}
    for item in document["paths"].values():
        parameters = item["get"]["parameters"]
        for position, parameter in enumerate(parameters):
            if parameter["in"] == "query":
                parameter |= {"style": "form", "explode": False}
            if parameter["name"] == "limit":
                document["components"]["parameters"] = {"limit": parameter}
                parameters[position] = {"$ref": "#/components/parameters/limit"}
    return document


@routes.add("GET", f"{ROOT}/collections", Access.PUBLIC, **_DOCUMENT)
def list_ogc_collections(call: Call) -> Json:
    """List the collections."""
    offered = _offered_systems(call)
    return {
        "links": [_link("self", _url("/collections"), _JSON, "This document")],
        "collections": [_describe(call, collection, offered) for collection in COLLECTIONS],
    }


def _offered_systems(call: Call) -> list[str]:
    """The usual ones, and each that a well or a map is in."""
    of_wells = select(wells.c.crs).where(wells.c.crs != LOCAL).distinct()
    if call.published_only:
        of_wells = of_wells.where(publication.shows("well", wells.c.id))
    of_maps = shown_maps(call).with_only_columns(CRS_OF_MAP).distinct()
    used = {uri_of(crs) for query in (of_wells, of_maps) for crs in call.read.scalars(query)}
    return [*ALWAYS_OFFERED, *sorted(used.difference(ALWAYS_OFFERED))]


def _check_systems(call: Call) -> None:
    for name in ("crs", "bbox-crs"):
        uri = call.query.get(name.replace("-", "_"), CRS84)
        if uri not in ALWAYS_OFFERED and uri not in (offered := _offered_systems(call)):
            raise InputError(f"`{name}` must be one of: {', '.join(offered)}.", name)


def _describe(call: Call, collection: Collection, offered: list[str]) -> Json:
    path, extent = f"/collections/{collection.name}", collection.extent(call)
    return {
        "id": collection.name,
        "title": collection.title,
        "description": collection.description,
        "itemType": "feature",
        "crs": offered,
        "storageCrs": CRS84,
        "extent": {"spatial": {"bbox": [extent or (-180, -90, 180, 90)], "crs": CRS84}},
        "links": [
            _link("self", _url(path), _JSON, "This document"),
            _link("items", _url(f"{path}/items"), _GEOJSON, collection.title),
            *(
                _link(rel, _url(f"{path}/schema"), _SCHEMA, "The types of the properties")
                for rel in ("describedby", "describedBy")  # GDAL 3.6 knows only the second
            ),
        ],
    }


def _page(call: Call, collection: Collection) -> tuple[list[Json], bool, int | None]:
    """The features, whether more follow, and how many match in all if that is known."""
    query = call.query
    area = Area(query["bbox"], query["bbox_crs"]) if "bbox" in query else None
    equal = {name: query[name] for name in collection.filters if name in query}
    box = area.in_degrees() if area else None
    selection = Selection(box, query.get("datetime"), equal, wanted=query["limit"] + 1)
    found = collection.features(call, selection, query.get("after"))
    needs_sifting = area is not None and not area.is_in_degrees
    if area and needs_sifting:
        found = (feature for feature in found if area.holds(feature["geometry"]))
    features, vertices = [], 0
    for feature in islice(found, query["limit"]):
        features.append(feature)
        vertices += len(feature["geometry"]["coordinates"]) if feature["geometry"] else 0
        if vertices > _MOST_VERTICES:
            break
    more = next(found, None) is not None
    if not more and "after" not in query:
        return features, more, len(features)
    return features, more, None if needs_sifting else collection.count(call, selection)


def _in_system(feature: Json, uri: str) -> Json:
    return feature | {"geometry": projected(feature["geometry"], uri)}


def _add_routes(collection: Collection) -> None:
    name, path = collection.name, f"/collections/{collection.name}"
    one = collection.feature_schema()
    many = _OBJECT | {"properties": {"features": {"type": "array", "items": one}}}

    @routes.add(
        "GET",
        ROOT + path,
        Access.PUBLIC,
        name=f"get_ogc_{name}",
        description=f"Describe the collection of {name}.",
        **_DOCUMENT,
    )
    def describe(call: Call) -> Json:
        return _describe(call, collection, _offered_systems(call))

    @routes.add(
        "GET",
        f"{ROOT}{path}/schema",
        Access.PUBLIC,
        name=f"get_ogc_{name}_schema",
        description=f"Get the types of the properties of {name}.",
        query=FormatQuery,
        returns={200: {_SCHEMA: _OBJECT}},
    )
    def get_schema(call: Call) -> Response:
        return _reply(one, _SCHEMA)

    @routes.add(
        "GET",
        f"{ROOT}{path}/items",
        Access.PUBLIC,
        name=f"list_ogc_{name}_features",
        description=f"List {name} as features.\n\n{collection.description}",
        query=type(f"{name.title()}FeaturesQuery", (FeaturesQuery,), dict(collection.filters)),
        returns={200: {_GEOJSON: many}},
    )
    def list_features(call: Call) -> Response:
        _check_systems(call)
        features, more, matched = _page(call, collection)

        def page_link(rel: str, **changes: str) -> Json:
            arguments = urlencode(request.args.to_dict() | changes)
            href = _url(f"{path}/items?{arguments}").removesuffix("?")
            return _link(rel, href, _GEOJSON, f"{collection.title}: {rel}")

        following = [page_link("next", after=features[-1]["id"])] if more else []
        document = {
            "type": "FeatureCollection",
            **({} if matched is None else {"numberMatched": matched}),
            "numberReturned": len(features),
            "links": [page_link("self"), *following],
            "features": [_in_system(feature, call.query["crs"]) for feature in features],
        }
        return _reply(document, _GEOJSON, call.query["crs"])

    @routes.add(
        "GET",
        f"{ROOT}{path}/items/<feature_id>",
        Access.PUBLIC,
        name=f"get_ogc_{name}_feature",
        description=f"Get one feature of {name}.",
        query=FeatureQuery,
        path_example={"feature_id": collection.example},
        returns={200: {_GEOJSON: one}},
    )
    def get_feature(call: Call, feature_id: str) -> Response:
        _check_systems(call)
        found = next(collection.features(call, Selection(identifier=feature_id), None), None)
        if found is None:
            missing = NotFoundError(
                f"There is no such feature. List {ROOT}{path}/items to see all."
            )
            raise access.key_needed() if call.published_only else missing
        links = [
            _link("self", _url(f"{path}/items/{feature_id}"), _GEOJSON, "This feature"),
            _link("collection", _url(path), _JSON, collection.title),
        ]
        document = _in_system(found, call.query["crs"]) | {"links": links}
        return _reply(document, _GEOJSON, call.query["crs"])


for _collection in COLLECTIONS:
    _add_routes(_collection)
