"""The Flask application."""

from collections.abc import Callable

from flask import Flask
from flask.json.provider import DefaultJSONProvider

from aforo_api import dispatch, documentation, edge, health, metrics, problems, web
from aforo_api.call import Service
from aforo_api.ogc import routes as ogc
from aforo_api.routing import Route
from aforo_api.v1 import (
    analyses,
    aquifer_tests,
    calculations,
    changes,
    jobs,
    keys,
    observations,
    originals,
    previews,
    reanalyses,
    results,
    versions,
    well_files,
    wells,
)
from aforo_store.database import Database
from aforo_store.settings import Settings

ROUTES: list[Route] = [
    *wells.routes,
    *well_files.routes,
    *aquifer_tests.routes,
    *observations.routes,
    *originals.routes,
    *previews.routes,
    *analyses.routes,
    *versions.routes,
    *results.routes,
    *calculations.routes,
    *jobs.routes,
    *reanalyses.routes,
    *changes.routes,
    *keys.routes,
    *ogc.routes,
    *health.routes,
    *metrics.routes,
]


class _Json(DefaultJSONProvider):
    sort_keys = False

    def dumps(self, obj: object, **kwargs: object) -> str:
        return super().dumps(obj, allow_nan=False, **kwargs)


def create_app(settings: Settings, database: Database, wake: Callable[[], None]) -> Flask:
    """`wake` tells the workers that a job has been committed."""
    app = Flask(__name__, static_folder=None)
    app.json = _Json(app)
    app.url_map.merge_slashes = False  # a redirect would turn a POST with an empty id into a GET
    app.extensions["aforo"] = Service(settings, database, wake)
    app.register_error_handler(Exception, problems.from_exception)
    edge.install(app, settings)
    for route in ROUTES:
        dispatch.register(app, route)
    app.register_blueprint(documentation.blueprint(ROUTES))
    web.install(app)
    return app
