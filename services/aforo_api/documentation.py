"""/openapi.json, and /docs, which shows it with no internet."""

from collections.abc import Sequence
from functools import cache
from importlib.resources import files

from flask import Blueprint, Response, jsonify, render_template, request

from aforo_api import caching, openapi
from aforo_api.routing import Route


def blueprint(routes: Sequence[Route]) -> Blueprint:
    pages = Blueprint(
        "documentation",
        __name__,
        template_folder="templates",
        static_folder=str(files("flask_swagger_ui") / "dist"),
        static_url_path="/docs/static",
    )
    document = cache(lambda: openapi.describe(routes))

    @pages.get("/openapi.json")
    def openapi_document() -> Response:
        servers = [{"url": request.script_root or "/"}]
        return caching.conditional(jsonify(document() | {"servers": servers}))

    @pages.get("/docs", strict_slashes=False)
    def docs() -> str:
        return render_template("docs.html")

    return pages
