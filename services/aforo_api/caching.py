"""ETags: for caches, and for guarding edits."""

from flask import Response, request

from aforo_api.access import SESSION_COOKIE
from aforo_api.call import Call

_YEAR = 365 * 86400


def conditional(response: Response) -> Response:
    """Give a GET's reply an ETag, and answer 304 if the caller has it already."""
    response.headers.setdefault("Cache-Control", "private, no-cache")
    response.vary.update(("Accept", "Authorization", "Cookie"))
    if request.method in ("GET", "HEAD") and response.status_code == 200:
        if not response.is_streamed:
            response.add_etag()  # unless it has one
        etag = response.get_etag()[0]
        if etag and request.if_none_match.contains_weak(etag):
            response.status_code = 304
    return response


def tagged(response: Response, etag: str) -> Response:
    response.set_etag(etag)
    return response


def keep_for_long(call: Call, response: Response) -> None:
    # The workbench must ask each time: a fit that is deleted and made again has a new version 1.
    if SESSION_COOKIE in request.cookies:
        return
    audience = "public" if call.published_only else "private"
    response.headers["Cache-Control"] = f"{audience}, max-age={_YEAR}, immutable"


def precondition(etag: str | None) -> bool:
    """Whether If-Match and If-None-Match allow an edit of what has `etag`, or is not there.

    What follows a dot in an ETag tells states or formats of the same edit apart, and is ignored.
    """
    wanted, unwanted = (
        etag is not None
        and (tags.star_tag or etag in {tag.partition(".")[0] for tag in tags.as_set(True) if tag})
        for tags in (request.if_match, request.if_none_match)
    )
    return (wanted or "If-Match" not in request.headers) and not unwanted
