"""What guards the workbench, and that its pages render on both databases."""

import re

import pytest

from aforo_store import sessions
from tests.support.client import forecast, theis_csv


def sign_in(api, key=None, query=""):
    api.key, key = None, key or api.key
    return api.post(f"/sign-in{query}", data={"key": key})


def csrf(api):
    return {"X-CSRF-Token": re.search(r'data-csrf="(\w+)"', api.get("/").text)[1]}


def test_every_page_needs_a_sign_in_even_where_reading_is_public(api):
    public = api.configured(public_read=True)
    for rule in api.app.url_map.iter_rules():
        if rule.endpoint.startswith("web.") and not rule.rule.startswith(("/static", "/sign-in")):
            [method] = rule.methods - {"HEAD", "OPTIONS"}
            reply = public.send(method, re.sub(r"<\w+>", "x", rule.rule), key=None)
            assert reply.status_code == 401 or reply.location.startswith("/sign-in"), rule


def test_the_cookie_is_guarded_and_holds_no_key(api):
    key = api.key
    cookie = sign_in(api).headers["Set-Cookie"]
    assert "HttpOnly" in cookie and "SameSite=Lax" in cookie and key not in cookie
    assert "default-src 'self'" in api.get("/").headers["Content-Security-Policy"]


def test_a_change_by_cookie_needs_the_pages_token(api):
    sign_in(api)
    assert api.get("/v1/wells").status_code == 200
    for headers in ({}, {"X-CSRF-Token": "wrong"}):
        assert api.post("/v1/wells", {}, headers=headers).status_code == 403
    assert api.post("/v1/wells", {}, headers=csrf(api)).status_code == 201


def test_another_sites_form_cannot_sign_in(api):
    foreign = {"Origin": "https://other.example"}
    reply = api.post("/sign-in", data={"key": api.key}, key=None, headers=foreign)
    assert reply.status_code == 403 and "Set-Cookie" not in reply.headers


@pytest.mark.parametrize(
    "wanted", ["//other.example", "https://other.example", "/%5Cother.example"]
)
def test_signing_in_never_leads_to_another_site(api, wanted):
    assert sign_in(api, query=f"?next={wanted}").location == "/"


def test_a_session_has_its_keys_role_and_ends_with_it(api):
    admin = api.key
    reader = api.ok("POST", "/v1/keys", {"name": "reader", "role": "reader"})
    sign_in(api, reader["key"])
    assert "New test" not in api.get("/").text and api.get("/new-test").status_code == 403
    api.ok("DELETE", f"/v1/keys/{reader['id']}", key=admin)
    assert api.get("/").status_code == 302


def test_a_session_and_a_link_expire(api, monkeypatch):
    with api.database.write() as connection:
        fresh = sessions.admin_link(connection, api.settings)
        monkeypatch.setattr(sessions, "LIFETIME", -sessions.LIFETIME)
        expired = sessions.admin_link(connection, api.settings)
    assert "expired" in api.get(f"/sign-in?link={expired}", key=None).text
    assert api.get(f"/sign-in?link={fresh}", key=None).status_code == 303
    assert api.get("/", key=None).status_code == 302


def test_pages_render_and_keep_a_proxys_prefix(api):
    api.add_fit()
    api.run("/v1/forecasts", forecast(id="scenario-1", aquifer={"fit": "t"}, times=[1]))
    api.reanalyse()
    api.paused = True
    api.start("/v1/fits", {"id": "waiting", "test": "t"})
    proxied = api.configured(public_url="https://agency.example/water")
    pages = ["", "new-test", "new-well", "new-scenario", "tests/t", "wells/t-P"]
    pages += ["fits", "fits/t", "fits/waiting", "forecasts", "maps", "reanalyses"]
    pages += ["scenarios/scenario-1", "forecasts/scenario-1"]
    for path in pages:
        reply = proxied.get(f"/water/{path}")
        assert reply.status_code == 200, path
        links = re.findall(r'(?:href|src|action|data-\w+)="(?:[A-Z]+ )?(/[^"]*)"', reply.text)
        assert links and all(link.startswith("/water") for link in links), path
    assert "no fit nothing" in proxied.get("/water/fits/nothing").text


def test_every_page_that_shows_a_fits_numbers_says_when_they_are_out_of_date(api):
    def marked():
        pages = ("/", "/tests/t", "/fits", "/fits/t", "/new-scenario")
        return {"out of date" in api.get(page).text.lower() for page in pages}

    api.add_fit()
    assert marked() == {False}
    api.set_readings("t", theis_csv(transmissivity=200))
    assert marked() == {True}


def test_an_earlier_version_names_what_it_was_made_from(api):
    for name in ("first", "second"):
        api.add_fit(name)
    api.set_readings("second", theis_csv(transmissivity=200))
    api.run("/v1/forecasts", forecast(id="f", aquifer={"fit": "first"}))
    api.run("/v1/forecasts/f", forecast(), "PUT")
    api.run("/v1/fits/first", {"test": "second", "method": "theis"}, "PUT")
    assert "version 1 of the fit first" in api.get("/forecasts/f?version=1").text
    assert "given parameters" in api.get("/forecasts/f").text
    assert 'href="/tests/first"' in api.get("/fits/first?version=1").text


def test_a_browser_keeps_no_plot_that_a_fit_made_again_would_replace(api):
    plot = api.add_fit()["files"]["plot.svg"]
    sign_in(api)
    assert "no-cache" in api.get(plot).headers["Cache-Control"]
