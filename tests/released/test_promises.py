"""A program written against a release keeps working, and what it stored keeps opening."""

import copy

import pytest

from aforo_store import backup
from tests.released import surface
from tests.released.record import HERE, breaks, shown, stored
from tests.support.client import LocalClient


def test_nothing_that_was_released_is_broken():
    assert list(breaks()) == []


@pytest.mark.parametrize(
    ("schema", "change", "complaint"),
    [
        ("Well", lambda s: s["properties"].pop("radius"), "radius is gone"),
        ("Well", lambda s: s.update(required=["name"]), "name is now required"),
        ("Well", lambda s: s["properties"]["name"].update(maxLength=5), "tighter maxLength"),
        ("Fit", lambda s: s["properties"]["method"]["enum"].pop(), "fewer values"),
        ("Job", lambda s: s["required"].remove("status"), "no longer sure"),
        ("Job", lambda s: s["properties"]["progress"].update(type="string"), "another type"),
        ("Job", lambda s: s["properties"].update(more={"type": "string"}), None),
    ],
)
def test_a_break_of_the_api_is_noticed_and_an_addition_is_not(schema, change, complaint):
    old = stored("openapi.json")
    new = copy.deepcopy(old)
    change(new["components"]["schemas"][schema])
    found = " ".join(surface.api_breaks(old, new))
    assert complaint in found if complaint else not found


def test_a_break_of_the_library_is_noticed():
    old = stored("library.json")
    new = old | {"aforo.fit_file": old["aforo.fit_file"][1:]}
    assert "aforo.fit_file no longer takes file as it did" in surface.library_breaks(old, new)


def holds(old, new):
    """Whether `new` has all of `old`. A reply may gain fields."""
    if isinstance(old, dict):
        return all(key in new and holds(value, new[key]) for key, value in old.items())
    if isinstance(old, list):
        return len(old) == len(new) and all(map(holds, old, new))
    return old == new


@pytest.mark.parametrize("file", sorted(HERE.glob("*.sqlite")), ids=lambda file: file.stem)
def test_a_released_database_opens_whole(file, database):
    backup.restore(file, database)
    client = LocalClient(database)
    for path, before in stored(f"{file.stem}.json").items():
        now = shown(client, path)
        assert holds(before, now), path
        for link in now["files"].values() if "files" in now else ():
            assert client.get(link).status_code == 200, link
    for page in ("/", "/fits/t", "/fits/line", "/forecasts/f", "/maps/m", "/yields/y"):
        assert client.get(page).status_code == 200, page
    assert client.reanalyse()["failed"] == 0
