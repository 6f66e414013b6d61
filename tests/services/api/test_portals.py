"""What a portal needs: the feed of changes, safe retries, CORS, and links behind a proxy."""

from concurrent.futures import ThreadPoolExecutor

import pytest

from tests.support.client import forecast


def test_the_feed_tells_each_change_once_and_in_order(api):
    api.add_fit()
    api.ok("PUT", "/v1/fits/t/published", {"version": 1})
    items = api.read("/v1/changes")["items"]
    assert [(item["kind"], item["action"]) for item in items] == [
        *[("well", "created")] * 2,
        *((kind, "created") for kind in ("test", "observations", "fit")),
        ("fit", "version_added"),
        ("fit", "published"),
    ]
    assert [api.get(item["url"]).status_code for item in items] == [200] * 7


def test_the_feed_misses_nothing_under_concurrent_writers(api):
    def write(writer):
        client = api.configured()
        for number in range(25):
            client.ok("PUT", f"/v1/wells/{writer}-{number}", {})

    seen, cursor = [], 0
    with ThreadPoolExecutor(4) as pool:
        writers = [pool.submit(write, writer) for writer in range(4)]
        while True:
            finished = all(writer.done() for writer in writers)
            page = api.read(f"/v1/changes?after={cursor}")
            seen, cursor = seen + [item["id"] for item in page["items"]], page["cursor"]
            if finished:
                break
    assert len(seen) == len(set(seen)) == 100


def test_a_post_sent_again_with_its_key_changes_nothing_more(api):
    def post(body):
        return api.configured().post("/v1/forecasts", body, headers={"Idempotency-Key": "once"})

    with ThreadPoolExecutor(4) as pool:
        replies = list(pool.map(post, [forecast()] * 4))
    assert {reply.status_code for reply in replies} == {202}
    assert len({reply.headers["Location"] for reply in replies}) == 1
    assert len(api.read("/v1/forecasts")["items"]) == 1
    assert post(forecast(times=[2])).status_code == 422


def test_a_refused_post_does_not_use_up_its_key(api):
    headers = {"Idempotency-Key": "once"}
    assert api.post("/v1/fits", {"test": "t"}, headers=headers).status_code == 422
    api.add_test()
    assert api.post("/v1/fits", {"test": "t"}, headers=headers).status_code == 202


def test_cors_is_for_named_origins_only(api):
    client = api.configured(cors_origins=("https://portal.example",))

    def preflight(origin):
        reply = client.send("OPTIONS", "/v1/fits", key=None, headers={"Origin": origin})
        return reply.status_code, reply.headers.get("Access-Control-Allow-Origin")

    assert preflight("https://portal.example") == (200, "https://portal.example")
    assert preflight("https://other.example") == (200, None)


FORWARDED = {"X-Forwarded-Proto": "https", "X-Forwarded-Prefix": "/water"}


@pytest.mark.parametrize(
    ("settings", "sent_to", "prefix"),
    [
        ({"public_url": "https://agency.example/water"}, "", "/water"),
        ({"public_url": "https://agency.example/water"}, "/water", "/water"),
        ({"trusted_proxies": 1}, "", "/water"),
        ({}, "", ""),
    ],
)
def test_links_keep_the_proxys_prefix(api, settings, sent_to, prefix):
    client = api.configured(**settings)
    headers = FORWARDED | {"Prefer": "wait=5"}
    reply = client.post(f"{sent_to}/v1/forecasts", forecast(id="f"), headers=headers)
    assert reply.headers["Location"].startswith(f"{prefix}/v1/jobs/")
    assert reply.json()["version"] == f"{prefix}/v1/forecasts/f/versions/1"
    servers = client.read(f"{sent_to}/openapi.json", headers=headers)["servers"]
    assert servers == [{"url": prefix or "/"}]
