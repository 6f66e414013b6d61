import re
import signal
import socket
import sqlite3
from contextlib import closing

import pytest

from aforo_api.routing import MAX_JSON_BYTES
from tests.support.backends import eventually, free_port, new_postgres
from tests.support.client import theis_csv
from tests.support.deployment import Deployment, HttpClient, deployed


@pytest.fixture
def embedded(tmp_path):
    with deployed(tmp_path, "embedded") as deployment:
        yield deployment


def test_the_demo_prints_results_stops_cleanly_and_keeps_its_data(tmp_path):
    with deployed(tmp_path, "embedded", admin_key="") as deployment:
        deployment.client.key = None
        first = deployment.serve("--demo")
        assert re.search(r"transmissivity +768\.\d m2/d", first.output), first.output
        assert "Universidad Nacional de Cuyo" in first.output and "did not run" not in first.output
        [key] = re.findall(r"aforo_[\w-]{43}", first.output)
        HttpClient(deployment.url, key).ok(
            "PUT", "/v1/wells/farm", {"x": 346400, "y": 6297050, "crs": "EPSG:32719"}
        )
        assert first.stop(signal.SIGINT) == 0 and "Traceback" not in first.output

        second = deployment.serve("--demo")
        client = HttpClient(deployment.url, key)
        assert not re.search(r"aforo_[\w-]{43}", second.output)
        assert client.read("/v1/wells/farm")["x"] == 346400
        assert client.read("/v1/fits/textbook-fit")["latest"] == 1


def test_the_service_listens_on_loopback_only(demo):
    with pytest.raises(ConnectionRefusedError):
        socket.create_connection(("127.0.0.2", demo.port), timeout=5)


def test_a_port_in_use_is_a_plain_error(demo, embedded):
    outcome = embedded.run("serve", "--port", demo.port)
    assert outcome.returncode == 1 and "Choose another --port" in outcome.stderr


def test_api_worker_and_beat_start_together_on_the_embedded_database(embedded):
    processes = [embedded.start(command) for command in ("api", "worker", "beat")]
    embedded.wait_until("/readyz")
    client = embedded.client
    client.add_fit()

    # Cut short at the limit, this body would be a well.
    too_large = b"{}" + b" " * MAX_JSON_BYTES + b"!"
    for body in (too_large, iter([too_large])):
        refusal = client.post("/v1/wells", data=body)
        assert (refusal.status_code, refusal.headers["Connection"]) == (413, "close")
    assert client.put("/v1/wells/w", data=iter([b'{"radius"', b": 1}"])).json()["radius"] == 1

    client.set_readings("t", theis_csv(transmissivity=200))
    assert processes.pop().stop() == 0
    with closing(sqlite3.connect(embedded.folder / "data" / "aforo.sqlite")) as stored, stored:
        stored.execute("UPDATE tests SET created_at = '2020-01-01 00:00:00'")
    processes.append(embedded.start("beat"))
    eventually(lambda: client.read("/v1/fits/t")["latest"] == 2, what="the night's version")
    assert [process.stop() for process in processes] == [0, 0, 0]


def test_a_database_that_does_not_answer_is_a_plain_error(tmp_path):
    url = f"postgresql://aforo:secret@127.0.0.1:{free_port()}/aforo"
    outcome = Deployment(tmp_path, database_url=url).run("migrate")
    assert outcome.returncode == 1 and "does not answer" in outcome.stderr
    assert "secret" not in outcome.stderr and "Traceback" not in outcome.stderr


def test_keys_are_made_and_revoked_by_command(demo):
    client = HttpClient(demo.url, demo.run("keys", "create", "portal").stdout.strip())
    assert client.get("/v1/wells").status_code == 200
    assert client.post("/v1/wells", {}).status_code == 403
    key_id = demo.run("keys", "list").stdout.split()[0]
    assert demo.run("keys", "revoke", key_id).returncode == 0
    assert client.get("/v1/wells").status_code == 401


def test_reanalyse_works_with_or_without_the_service_and_tells_cron_of_failures(embedded):
    for command in (["reanalyse"], ["keys", "list"]):
        assert "no database" in embedded.run(*command).stderr
    service = embedded.serve()
    embedded.client.add_fit()
    embedded.client.set_readings("t", theis_csv(transmissivity=200))
    outcome = embedded.run("reanalyse")
    assert outcome.returncode == 0 and "fit t: version 2" in outcome.stdout
    embedded.client.set_readings("t", theis_csv(count=2))
    service.stop()
    outcome = embedded.run("reanalyse")
    assert outcome.returncode == 1 and "fit t: FAILED" in outcome.stdout


def test_the_embedded_database_moves_to_postgresql(demo, tmp_path):
    with new_postgres() as url, deployed(tmp_path, "embedded", database_url=url) as moved:
        outcome = moved.run("restore", demo.folder / "data" / "aforo.sqlite")
        assert outcome.returncode == 0, outcome.stderr
        assert moved.run("backup", tmp_path / "backup").returncode == 0
        moved.serve()
        for name in ("fits/textbook-fit", "maps/demo-map", "yields/demo-yield"):
            path = f"/v1/{name}/versions/1"
            assert moved.client.read(path) == demo.client.read(path)
