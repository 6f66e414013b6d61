"""The workbench. Flask renders its pages, and their scripts make every change through /v1."""

from flask import Blueprint, Flask
from xstatic.pkg import leaflet

from aforo_api.web import analyses, new_test, nights, registry, scenarios, sign_in, wording
from aforo_api.web.pages import add_headers

_TOPICS = (sign_in, new_test, registry, analyses, scenarios, nights)


def install(app: Flask) -> None:
    web = Blueprint("web", __name__, template_folder="templates", static_folder="static")
    for topic in _TOPICS:
        for page in topic.pages:
            web.add_url_rule(page.path, page.name, page.serve, methods=[page.method])
    web.after_request(add_headers)
    app.register_blueprint(web)
    app.register_blueprint(
        Blueprint("leaflet", __name__, leaflet.BASE_DIR, static_url_path="/leaflet")
    )
    app.jinja_env.filters.update(wording.FILTERS)
    app.jinja_env.trim_blocks = app.jinja_env.lstrip_blocks = True
