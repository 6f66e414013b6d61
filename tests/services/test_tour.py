"""The contract's own client, against real processes."""

import subprocess
import sys

import pytest

from tests.support.deployment import deployed
from tests.support.outside import shared


@pytest.fixture(scope="module", params=["embedded", "postgresql"])
def service(request, tmp_path_factory):
    with deployed(tmp_path_factory.mktemp("tour"), request.param) as deployment:
        if request.param == "embedded":
            deployment.serve()
        else:
            assert deployment.run("migrate").returncode == 0
            deployment.start("api")
            deployment.start("worker")
            deployment.wait_until("/readyz")
        yield deployment


@pytest.mark.parametrize("part", ["first-run", "drawdowns", "field"])
def test_the_tour_holds(service, part):
    command = [sys.executable, shared("tour.py"), service.url, service.key, part]
    tour = subprocess.run(command, capture_output=True, text=True, timeout=900)
    assert tour.returncode == 0, tour.stdout + tour.stderr
