"""Declaring a page, and what all pages share: sign-in, errors and safe headers."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any
from urllib.parse import urlsplit

from flask import Response, g, make_response, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue
from marshmallow import Schema
from werkzeug.exceptions import Unauthorized

from aforo_api import access, parsing, problems
from aforo_api.call import Call, current_service
from aforo_api.dispatch import check_path
from aforo_api.lists import link
from aforo_api.routing import MAX_JSON_BYTES, Access, View


@dataclass(frozen=True)
class Page:
    path: str
    name: str
    view: View
    method: str = "GET"
    access: Access = Access.READER
    query: type[Schema] | None = None  # without one, parameters such as a mailer's are ignored
    max_bytes: int = MAX_JSON_BYTES
    for_scripts: bool = False  # its errors are problem documents

    def serve(self, **path: str) -> ResponseReturnValue:
        try:
            return self._answer(path)
        except Exception as error:
            if self.for_scripts:
                raise
            if isinstance(error, Unauthorized):
                asked = request.full_path.removesuffix("?")
                return redirect(url_for(".sign_in", next=None if asked == "/" else asked))
            problem = problems.from_exception(error).get_json()
            return render("error.html", problem=problem), problem["status"]

    def _answer(self, path: dict[str, str]) -> Response:
        service = current_service()
        request.max_content_length = self.max_bytes
        caller = access.admit(service, self.access)
        check_path(path)
        with Call(service, caller) as call:
            if self.query:
                call.query = parsing.load_query(self.query)
            return make_response(self.view(call, **path))


class Pages(list[Page]):
    """The pages of one topic."""

    def add(self, path: str, name: str | None = None, **details: Any) -> Callable[[View], View]:
        def declare(view: View) -> View:
            self.append(Page(path, name or view.__name__, view, **details))
            return view

        return declare


def render(template: str, /, **values: Any) -> str:
    caller = g.get("caller")
    return render_template(
        template,
        caller=caller,
        may_write=bool(caller and caller.may("writer")),
        csrf_token=access.csrf_token(),
        settings=current_service().settings,
        api=link,
        **values,
    )


def add_headers(response: Response) -> Response:
    tiles = urlsplit(current_service().settings.tile_url or "")
    tile_host = f" {tiles.scheme}://{tiles.netloc.replace('{s}', '*')}" if tiles.netloc else ""
    response.headers["Content-Security-Policy"] = (
        f"default-src 'self'; img-src 'self' data:{tile_host}; object-src 'none'; "
        "base-uri 'none'; form-action 'self'; frame-ancestors 'none'"
    )
    response.headers["Referrer-Policy"] = "strict-origin-when-cross-origin"
    response.headers.setdefault("Cache-Control", "no-store")
    return response
