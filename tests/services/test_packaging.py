"""Aforo outside its checkout: from a wheel, from a git URL, and as docker-compose.yml runs it."""

import shutil
import site
import subprocess
import sys
import tomllib
import venv
from pathlib import Path

import pytest
import yaml
from packaging.requirements import Requirement

from tests.support.client import forecast
from tests.support.deployment import AFORO, deployed
from tests.support.outside import ROOT, program


def run(*command, **options):
    outcome = subprocess.run(command, capture_output=True, text=True, **options)
    assert outcome.returncode == 0, outcome.stdout + outcome.stderr
    return outcome.stdout


@pytest.fixture
def source(tmp_path):
    """What .dockerignore lets into the image, which must be enough to build from."""
    copy = tmp_path / "source"
    copy.mkdir()
    lines = (ROOT / ".dockerignore").read_text().split()
    for name in (line[1:] for line in lines if line.startswith("!")):
        (shutil.copytree if (ROOT / name).is_dir() else shutil.copy)(ROOT / name, copy / name)
    return copy


@pytest.mark.skipif(sys.platform == "win32", reason="Windows lays out environments otherwise")
@pytest.mark.parametrize("way", ["wheel", "git"])
def test_installed_elsewhere_it_migrates_and_serves(source, tmp_path, way):
    if way == "git":
        who = ("-c", "user.name=test", "-c", "user.email=test@localhost")
        for step in (("init",), ("add", "."), (*who, "commit", "-m", "all")):
            run(program("git"), *step, cwd=source)
        wanted = f"git+{source.as_uri()}"
    else:
        run(sys.executable, "-m", "build", "--no-isolation", source)
        [wanted] = (source / "dist").glob("*.whl")

    # The dependencies are borrowed from this environment, but not its link to the checkout.
    home = tmp_path / "environment"
    venv.create(home)
    [packages] = home.glob("lib/*/site-packages")
    (packages / "borrowed.pth").write_text("\n".join(site.getsitepackages()))
    only_aforo = ("--no-deps", "--no-build-isolation", "--ignore-installed", "--no-index")
    run(home / "bin/python", "-m", "pip", "install", *only_aforo, wanted)
    shutil.rmtree(source)

    with deployed(tmp_path, "embedded") as deployment:
        del deployment.environment["PYTHONPATH"]
        found = run(home / "bin/python", "-c", "import aforo; print(aforo.__file__)", cwd=home)
        assert Path(found.strip()).is_relative_to(packages)
        assert deployment.run("migrate", program=[home / "bin/aforo"]).returncode == 0
        deployment.serve("--demo", program=[home / "bin/aforo"])
        files = deployment.client.read("/v1/fits/textbook-fit/versions/1")["files"]
        for path in ("/docs", "/docs/static/swagger-ui.css", *files.values()):
            assert deployment.client.get(path).status_code == 200, path


def test_the_compose_file_follows_its_schema():
    schema = ("--builtin-schema", "vendor.compose-spec")
    printed = run(sys.executable, "-m", "check_jsonschema", *schema, ROOT / "docker-compose.yml")
    assert "ok" in printed


def test_the_compose_files_commands_make_a_working_service(tmp_path):
    services = yaml.safe_load((ROOT / "docker-compose.yml").read_text())["services"]

    def arguments(name):
        return [word.replace("0.0.0.0", "127.0.0.1") for word in services[name]["command"][1:]]

    with deployed(tmp_path, "postgresql") as deployment:

        def is_healthy(name):
            _, command, *words = services[name]["healthcheck"]["test"]
            words = [word.replace(":8000", f":{deployment.port}") for word in words]
            start = AFORO if command == "aforo" else [sys.executable]
            return deployment.run(*words, program=start).returncode == 0

        assert deployment.run(*arguments("migrate")).returncode == 0
        assert not is_healthy("api") and not is_healthy("worker")
        processes = [deployment.start(*arguments(name)) for name in ("api", "worker", "beat")]
        deployment.wait_until("/readyz")
        assert is_healthy("api") and is_healthy("worker")
        assert deployment.client.run("/v1/forecasts", forecast())["version"] == 1
        assert [process.stop() for process in processes] == [0, 0, 0]


def test_the_image_pins_every_dependency_within_its_range():
    lines = (ROOT / "constraints.txt").read_text().splitlines()
    pinned = dict(line.split("==") for line in lines if not line.startswith("#"))
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    for requirement in map(Requirement, project["dependencies"]):
        assert pinned[requirement.name] in requirement.specifier
