"""Who is calling, and whether they may."""

import time

from flask import g, request
from werkzeug.exceptions import Forbidden, TooManyRequests, Unauthorized

from aforo_api.call import Service
from aforo_api.routing import Access
from aforo_store import keys, traffic
from aforo_store.keys import Caller

SAFE_METHODS = ("GET", "HEAD", "OPTIONS")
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
        return None
    given = request.authorization
    if given and given.type == "basic":
        _refuse_other_sites(service)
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


def _refuse_other_sites(service: Service) -> None:
    """A browser adds Basic credentials that it knows to any site's forms."""
    origin = request.headers.get("Origin")
    ours = (None, f"{request.scheme}://{request.host}", *service.settings.cors_origins)
    if request.method not in SAFE_METHODS and origin not in ours:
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
