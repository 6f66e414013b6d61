"""Signing in with a key or with the demo's link, and signing out."""

import re
from typing import Any

from flask import Response, redirect, request
from flask.typing import ResponseReturnValue

from aforo_api.access import SESSION_COOKIE, refuse_other_sites
from aforo_api.call import Call, current_service
from aforo_api.routing import Access
from aforo_api.web.pages import Pages, render
from aforo_store import keys, sessions

pages = Pages()


@pages.add("/sign-in", access=Access.ANYONE)
def sign_in(call: Call) -> ResponseReturnValue:
    if "link" not in request.args:
        return render("sign_in.html")
    digest = sessions.key_behind(call.read, request.args["link"], sessions.LINK)
    return _begin(call, digest, "That link has expired. Give a key, or start the demo again.")


@pages.add("/sign-in", method="POST", access=Access.ANYONE)
def take_key(call: Call) -> ResponseReturnValue:
    refuse_other_sites(current_service())
    digest = keys.digest_of(request.form.get("key", "").strip())
    return _begin(call, digest, "That key is unknown or revoked. Ask an admin for one.")


@pages.add("/sign-out", method="POST", for_scripts=True)
def sign_out(call: Call) -> Response:
    sessions.end(call.write, request.cookies.get(SESSION_COOKIE, ""))
    response = Response(status=204)
    response.delete_cookie(SESSION_COOKIE, **_cookie_flags())
    return response


def _begin(call: Call, key_digest: str | None, refusal: str) -> ResponseReturnValue:
    if key_digest is None or keys.holder(call.read, call.settings, key_digest) is None:
        return render("sign_in.html", error=refusal)
    wanted = request.args.get("next", "")
    is_ours = re.fullmatch(r"/[a-z][\w./~?=&%+-]*", wanted, re.ASCII)  # never another host
    response = redirect(request.script_root + (wanted if is_ours else "/"), 303)
    secret = sessions.begin(call.write, key_digest, sessions.COOKIE)
    response.set_cookie(SESSION_COOKIE, secret, sessions.LIFETIME, **_cookie_flags())
    return response


def _cookie_flags() -> dict[str, Any]:
    path = request.script_root or "/"
    return {"path": path, "httponly": True, "samesite": "Lax", "secure": request.is_secure}
