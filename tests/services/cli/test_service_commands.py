import re
import signal
import socket

import pytest

from tests.support.backends import free_port, new_postgres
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
    assert "no database" in embedded.run("reanalyse").stderr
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
