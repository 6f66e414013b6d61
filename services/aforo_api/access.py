"""Who is calling, and whether they may."""

import hmac
import time

from flask import g, request
from werkzeug.exceptions import Forbidden, TooManyRequests, Unauthorized

from aforo_api.call import Service
from aforo_api.routing import Access
from aforo_store import keys, sessions, traffic
from aforo_store.keys import Caller

SAFE_METHODS = ("GET", "HEAD", "OPTIONS")
SESSION_COOKIE = "aforo_session"
_HOW = "Send it as `Authorization: Bearer KEY`, or as the password of Basic authentication."


def admit(service: Service, access: Access) -> Caller:
    anonymous = Caller(f"address {request.remote_addr}", "anonymous", None)
    if access == Access.ANYONE:
        return anonymous
    caller = _identify(service)
    if caller is None and not (access == Access.PUBLIC and service.settings.public_read):
        raise key_needed()
    g.caller = caller = caller or anonymous
    _count(service, caller)
    if access != Access.PUBLIC and not caller.may(access):
        raise Forbidden(f"This needs a key with the {access} role, and yours is {caller.role}.")
    return caller


def key_needed() -> Unauthorized:
    """Also the answer, to someone with no key, about all that is not published or not there."""
    return Unauthorized(f"This needs an API key. {_HOW}")


def _identify(service: Service) -> Caller | None:
    if "Authorization" not in request.headers:
        return _signed_in(service)
    given = request.authorization
    if given and given.type == "basic":
        refuse_other_sites(service)
        secret = given.password
    else:
        # Werkzeug reads a token that has `=` inside as a list of parameters.
        scheme, _, token = request.headers["Authorization"].partition(" ")
        secret = token.strip() if scheme.lower() == "bearer" else None
    with service.database.read() as connection:
        caller = keys.holder(connection, service.settings, keys.digest_of(secret or ""))
    if caller is None:
        raise Unauthorized(f"The key is unknown or revoked. Ask an admin for one. {_HOW}")
    return caller


def csrf_token() -> str:
    """What a page sends with each change. Only pages served to this session can know it."""
    return keys.digest_of(f"csrf {request.cookies.get(SESSION_COOKIE, '')}")


def _signed_in(service: Service) -> Caller | None:
    if SESSION_COOKIE not in request.cookies:
        return None
    with service.database.read() as connection:
        digest = sessions.key_behind(connection, request.cookies[SESSION_COOKIE], sessions.COOKIE)
        caller = keys.holder(connection, service.settings, digest) if digest else None
    sent = request.headers.get("X-CSRF-Token", "").encode(errors="replace")
    is_ours = request.method in SAFE_METHODS or hmac.compare_digest(sent, csrf_token().encode())
    if caller and not is_ours:
        raise Forbidden("This did not come from a page of this sign-in. Reload the page.")
    return caller


def refuse_other_sites(service: Service) -> None:
    """Any site's form can sign a browser in, or make it send the Basic credentials it knows."""
    ours = (None, f"{request.scheme}://{request.host}", *service.settings.cors_origins)
    is_ours = (
        request.headers.get("Sec-Fetch-Site") == "same-origin"  # true behind any proxy
        or request.headers.get("Origin") in ours
    )
    if request.method not in SAFE_METHODS and not is_ours:
        raise Forbidden("A page of another site sent this. Use a Bearer key there.")


def _count(service: Service, caller: Caller) -> None:
    limit = service.settings.rate_limit if caller.rate_limit is None else caller.rate_limit
    if not limit:
        return
    minute, second = divmod(int(time.time()), 60)
    with service.database.write() as connection:
        made = traffic.count_request(connection, caller.id, minute)
    if made > limit:
        raise TooManyRequests(
            f"You may make {limit} requests a minute. Try again in {60 - second} s.",
            retry_after=60 - second,
        )
