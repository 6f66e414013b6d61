"""Keys and roles, and what someone without a key may see."""

import re
from base64 import b64encode

import pytest
from sqlalchemy import select

from aforo_api.app import ROUTES
from aforo_store import tables
from tests.support.client import forecast, theis_csv

ROLES = ["reader", "writer", "admin"]
OPEN_TO_ALL = {"/healthz", "/readyz"}
# These POSTs store nothing.
READERS_MAY_POST = ("/v1/previews", "/v1/calculations/")


def new_key(api, role, **fields):
    return api.ok("POST", "/v1/keys", {"name": role, "role": role} | fields)


def least_role(route):
    """Told from the route's method and path, and not from what it declares."""
    if route.path.startswith("/v1/keys"):
        return "admin"
    return (
        "reader" if route.method == "GET" or route.path.startswith(READERS_MAY_POST) else "writer"
    )


def test_every_route_demands_its_role(api):
    keys = {role: new_key(api, role)["key"] for role in ROLES}
    for route in ROUTES:
        path = re.sub(r"<\w+>", "x", route.path)
        statuses = {
            role: api.send(route.method, path, key=key).status_code
            for role, key in ({None: None, "wrong": "wrong"} | keys).items()
        }
        if route.path in OPEN_TO_ALL:
            assert not {401, 403} & set(statuses.values()), path
            continue
        assert (statuses[None], statuses["wrong"]) == (401, 401), path
        for role in ROLES:
            allowed = ROLES.index(role) >= ROLES.index(least_role(route))
            assert (statuses[role] not in (401, 403)) == allowed, (route.method, path, role)


def test_no_route_of_the_api_escapes_that_walk(api):
    served = {rule.rule for rule in api.app.url_map.iter_rules()}
    of_api = {path for path in served if path.startswith(("/v1", "/ogc"))}
    assert of_api <= {route.path for route in ROUTES}


def test_a_key_is_stored_hashed_and_can_be_revoked(api):
    made = new_key(api, "reader")
    with api.database.read() as connection:
        assert made["key"] not in str(connection.execute(select(tables.keys)).all())
    assert made["key"] not in api.get("/v1/keys").text
    basic = {"Authorization": "Basic " + b64encode(f"anyone:{made['key']}".encode()).decode()}
    assert api.get("/v1/wells", key=None, headers=basic).status_code == 200
    api.ok("DELETE", f"/v1/keys/{made['id']}")
    assert api.get("/v1/wells", key=made["key"]).status_code == 401


def test_a_key_past_its_rate_limit_is_told_to_wait(api):
    key = new_key(api, "reader", rate_limit=2)["key"]
    # Five requests hold three in one minute, even if a new minute starts among them.
    refused = [r for r in (api.get("/v1/wells", key=key) for _ in range(5)) if r.status_code == 429]
    assert 1 <= len(refused) <= 3 and 0 < int(refused[0].headers["Retry-After"]) <= 60
    assert api.get("/v1/wells").status_code == 200


@pytest.fixture
def public(api):
    """`shown` has version 1 published and a newer version 2; nothing of `secret` is published."""
    api.add_fit("shown")
    api.add_fit("secret")
    api.run("/v1/forecasts", forecast(id="secret", aquifer={"fit": "secret"}))
    api.ok("PUT", "/v1/fits/shown/published", {"version": 1})
    api.set_readings("shown", theis_csv(transmissivity=200, count=20))
    api.run("/v1/fits/shown/runs")
    client = api.configured(public_read=True)
    client.key = None
    return client


def test_without_a_key_published_versions_and_what_is_behind_them_show(public):
    assert public.read("/v1/fits")["items"] == [{"id": "shown", "published": 1}]
    assert public.read("/v1/fits/shown/versions/published")["version"] == 1
    assert [item["version"] for item in public.read("/v1/fits/shown/versions")["items"]] == [1]
    assert [well["id"] for well in public.read("/v1/wells")["items"]] == ["shown-P", "shown-PW"]
    assert public.read("/v1/tests/shown")["id"] == "shown"
    assert len(public.read("/v1/tests/shown/observations/shown-P")["time"]) == 30


def test_without_a_key_a_filter_tells_nothing_of_an_unpublished_test(api, public):
    api.ok("PUT", "/v1/tests/later", api.read("/v1/tests/shown") | {"id": "later"})
    assert len(public.read("/v1/wells?test=shown")["items"]) == 2
    assert public.read("/v1/wells?test=later")["items"] == []


def test_without_a_key_nothing_else_shows(public):
    for path in ("versions/2", "versions/latest", "versions/2/files/plot.svg", "comparison"):
        assert public.get(f"/v1/fits/shown/{path}").status_code == 401
    for route in ROUTES:
        for name in ("secret", "secret-P"):
            path = re.sub(r"<\w+>", name, route.path.replace("<version>", "1"))
            reply = public.send(route.method, path)
            if route.method != "GET" or ("<" in route.path and route.path.startswith("/v1/")):
                assert reply.status_code == 401, path
            assert reply.status_code != 200 or b"secret" not in reply.content, path


def test_what_a_published_version_rests_on_cannot_give_its_id_to_something_private(api):
    api.add_fit()
    api.add_test("other")
    api.ok("PUT", "/v1/fits/t/published", {"version": 1})
    api.run("/v1/fits/t", {"test": "other", "method": "theis"}, "PUT")
    reply = api.delete("/v1/tests/t")
    assert reply.status_code == 409 and "published version of fit t" in reply.json()["detail"]
    api.ok("PUT", "/v1/fits/t/published", {"version": 2})
    assert api.delete("/v1/tests/t").status_code == 204

    api.ok("PUT", "/v1/tests/t", api.read("/v1/tests/other") | {"id": "t"})
    api.ok("PUT", "/v1/fits/t/published", {"version": 1})
    assert api.configured(public_read=True).get("/v1/tests/t", key=None).status_code == 401
