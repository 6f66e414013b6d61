"""What happens to every request at the edge: proxies, request ids, logs, CORS and safe headers."""

import logging
import re
import time
from collections.abc import Iterable
from typing import Any
from urllib.parse import urlsplit
from wsgiref.types import StartResponse, WSGIApplication, WSGIEnvironment

from flask import Flask, Request, Response, g, request
from werkzeug.middleware.proxy_fix import ProxyFix

from aforo_api.call import current_service
from aforo_store import logs
from aforo_store.documents import new_id
from aforo_store.settings import Settings

_CORS = {
    "Access-Control-Allow-Methods": "GET, HEAD, POST, PUT, DELETE",
    "Access-Control-Allow-Headers": "Authorization, Content-Type, Idempotency-Key, If-Match, "
    "If-None-Match, If-Range, Prefer, Range, X-Request-Id",
    "Access-Control-Expose-Headers": "Accept-Ranges, Content-Crs, Content-Disposition, "
    "Content-Range, ETag, Idempotent-Replayed, Location, Retry-After, X-Request-Id",
    "Access-Control-Max-Age": "600",
}
_PROBES = ("/healthz", "/readyz")

log = logging.getLogger(__name__)


class _WholeRequest(Request):
    """Werkzeug cuts a body of unstated length short at the limit, and objects only if read on."""

    def get_data(self, *args: Any, **kwargs: Any) -> Any:
        data = super().get_data(*args, **kwargs)
        if self.content_length is None:
            self.stream.read(1)
        return data


def install(app: Flask, settings: Settings) -> None:
    app.request_class = _WholeRequest
    handler = _with_request_id(app.wsgi_app)
    if settings.public_url:
        handler = _served_at(settings.public_url, handler)
    if settings.trusted_proxies:
        handler = ProxyFix(handler, x_for=settings.trusted_proxies, x_proto=1, x_host=1, x_prefix=1)
    app.wsgi_app = handler  # type: ignore[method-assign,assignment]
    app.before_request(_begin)
    app.after_request(_finish)


def _served_at(public_url: str, inner: WSGIApplication) -> WSGIApplication:
    """Make links lead to `public_url`, whether or not the proxy strips its path."""
    public = urlsplit(public_url)
    prefix = public.path.rstrip("/")

    def handle(environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
        path = environ.get("PATH_INFO", "")
        if f"{path}/".startswith(f"{prefix}/"):
            environ["PATH_INFO"] = path.removeprefix(prefix) or "/"
        environ |= {
            "wsgi.url_scheme": public.scheme,
            "HTTP_HOST": public.netloc,
            "SCRIPT_NAME": prefix,
        }
        return inner(environ, start_response)

    return handle


def _with_request_id(inner: WSGIApplication) -> WSGIApplication:
    def handle(environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
        if not re.fullmatch(r"[A-Za-z0-9._-]{1,64}", environ.get("HTTP_X_REQUEST_ID", "")):
            environ["HTTP_X_REQUEST_ID"] = new_id()
        with logs.labelled(request_id=environ["HTTP_X_REQUEST_ID"]):
            return inner(environ, start_response)

    return handle


def _begin() -> None:
    g.request_id, g.started = request.headers["X-Request-Id"], time.perf_counter()


def _finish(response: Response) -> Response:
    response.headers["X-Request-Id"] = g.request_id
    response.headers["X-Content-Type-Options"] = "nosniff"
    if allowed := current_service().settings.cors_origins:
        response.vary.add("Origin")
        origin = request.headers.get("Origin")
        if origin and (origin in allowed or "*" in allowed):
            response.headers.update(_CORS | {"Access-Control-Allow-Origin": origin})
    facts = {
        "method": request.method,
        "path": request.path,  # never the query, where a careless client may put a key
        "status": response.status_code,
        "ms": round(1000 * (time.perf_counter() - g.started), 1),
        "caller": g.caller.name if "caller" in g else None,
    }
    if response.status_code == 202:
        facts["started"] = response.location  # leads from a request's id to its job's
    level = logging.DEBUG if request.path in _PROBES else logging.INFO
    log.log(level, "request", extra={"facts": facts})
    return response
