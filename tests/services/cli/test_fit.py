import json
import subprocess
import sys

import pytest
from click.testing import CliRunner

from aforo_cli.main import main
from tests.support.client import theis_csv


@pytest.fixture
def fit(tmp_path):
    def run(*arguments, readings=None):
        (tmp_path / "sheet.csv").write_bytes(readings or theis_csv())
        return CliRunner().invoke(main, ["fit", str(tmp_path / "sheet.csv"), *arguments])

    return run


@pytest.mark.parametrize(("rate", "distance"), [("500", "30"), ("91.7264 gpm", "98.425 ft")])
def test_json_is_a_fits_result(fit, rate, distance):
    result = json.loads(fit("--rate", rate, "--distance", distance, "--json").stdout)
    assert result["method"] == "theis"
    assert result["parameters"]["transmissivity"]["value"] == pytest.approx(100, rel=1e-3)
    assert result["parameters"]["storativity"]["value"] == pytest.approx(1e-4, rel=3e-3)


def test_plain_output_gives_values_with_units_and_intervals(fit):
    printed = fit("--rate", "500", "--distance", "30", "--method", "theis").stdout
    [line] = (line for line in printed.splitlines() if line.startswith("  transmissivity"))
    assert "100 m2/d" in line and "95%" in line


@pytest.mark.parametrize(
    ("arguments", "flag"),
    [
        (["--rate", "5 kg", "--distance", "30"], "--rate"),
        (["--rate", "nan", "--distance", "30"], "--rate"),
        (["--distance", "30"], "--rate"),
        (["--rate", "500", "--distance", "-3"], "--distance"),
        (["--rate", "500"], "--distance"),
        (["--rate", "500", "--distance", "30", "--method", "magic"], "--method"),
        (["--rate", "500", "--distance", "30", "--date-order", "dym"], "--date-order"),
    ],
)
def test_a_refusal_names_the_flag(fit, arguments, flag):
    outcome = fit(*arguments)
    assert (outcome.exit_code, outcome.stdout) == (1, "")
    assert flag in outcome.stderr


def test_help_loads_no_slow_library():
    script = "import sys, aforo_cli.main; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert "click" in loaded.stdout.split()
    assert not {"numpy", "sqlalchemy", "flask", "celery"} & set(loaded.stdout.split())
