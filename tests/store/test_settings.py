import re

import pytest

from aforo_store.database import Database
from aforo_store.settings import Settings, SetupError
from tests.released.surface import setting_names
from tests.support.outside import ROOT


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("DATABASE_URL", "mysql://user:secret@host/db"),
        ("DATABASE_URL", "postgresql://user:secret@host:port/db"),
        ("BROKER_URL", "amqp://user:secret@host"),
        ("TIMEZONE", "Mars/Olympus"),
        ("REANALYSIS_HOUR", "24"),
        ("PUBLIC_READ", "maybe"),
    ],
)
def test_a_wrong_setting_is_named_without_its_password(name, value):
    with pytest.raises(SetupError, match=f"AFORO_{name}") as refusal:
        Settings.from_environment(environment={f"AFORO_{name}": value})
    assert "secret" not in str(refusal.value)


def test_the_data_folder_may_have_any_name(tmp_path):
    folder = tmp_path / "100% ñ?#data"
    chosen = Settings.from_environment(folder, {})
    with Database(chosen.database_url).write():
        assert chosen.embedded_file == folder / "aforo.sqlite" and chosen.embedded_file.exists()


def test_the_manual_lists_every_setting():
    read = setting_names()
    documented = set(re.findall(r"\| `AFORO_(\w+)`", (ROOT / "docs/operations.md").read_text()))
    assert read == documented
