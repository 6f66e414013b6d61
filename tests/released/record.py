"""Records this release: `python -m tests.released.record`.

The snapshot is rewritten only if nothing in it breaks. A database is added for a new schema
revision, and an existing one is never touched.
"""

import json
import tempfile
from hashlib import sha256
from pathlib import Path

from alembic.script import ScriptDirectory

from aforo_store import backup, schema
from aforo_store.database import Database
from tests.released import surface
from tests.support.client import LocalClient, forecast, scenario, theis_csv
from tests.support.outside import ROOT

HERE = Path(__file__).parent


def stored(name):
    return json.loads((HERE / name).read_text(encoding="utf-8"))


def breaks():
    yield from surface.library_breaks(stored("library.json"), surface.library())
    yield from surface.api_breaks(stored("openapi.json"), surface.api())
    gone = set(stored("commands.json")) - set(surface.commands_and_settings())
    yield from (f"{name} is gone" for name in sorted(gone))


def _lines(value, depth):
    """JSON with one line for each entry at `depth`, so that a diff shows what changed."""
    if not depth or not value or not isinstance(value, dict | list):
        return json.dumps(value, ensure_ascii=False, separators=(",", ":"))
    if isinstance(value, list):
        return "[\n" + ",\n".join(_lines(inner, 0) for inner in value) + "\n]"
    entries = (f"{json.dumps(key)}:{_lines(inner, depth - 1)}" for key, inner in value.items())
    return "{\n" + ",\n".join(entries) + "\n}"


def _write(name, value, depth):
    (HERE / name).write_text(_lines(value, depth) + "\n", encoding="utf-8")


def _stock(client):
    """One of everything that a user can store. Returns the paths that show it."""
    client.add_fit()
    client.set_readings("t", (ROOT / "examples/field-sheet.csv").read_bytes())
    client.run("/v1/fits/t", {"test": "t"}, "PUT")
    client.run("/v1/fits", {"id": "line", "test": "t", "method": "cooper_jacob"})
    client.ok("PUT", "/v1/fits/t/published", {"version": 1})
    client.run("/v1/forecasts", forecast(id="f", aquifer={"fit": "t"}))
    client.run("/v1/maps", scenario(id="m", grid={"width": 16, "height": 16}, levels=[1]))
    sizing = scenario(id="y", duration=30, wells=[{"x": 0, "y": 0, "radius": 1, "max_drawdown": 5}])
    client.run("/v1/yields", {name: value for name, value in sizing.items() if name != "times"})
    client.set_readings("t", theis_csv(transmissivity=200))
    client.reanalyse()
    client.ok("POST", "/v1/keys", {"name": "portal", "role": "reader"})
    paths = ["wells", "tests", "tests/t/observations/t-P", "tests/t/uploads", "keys", "jobs"]
    paths += ["changes", "reanalyses/latest", "fits/t/versions/published", "fits/t/versions/2"]
    paths += [f"{name}/versions/1" for name in ("fits/line", "forecasts/f", "maps/m", "yields/y")]
    paths += [f"maps/m/versions/1/files/{name}" for name in ("drawdown.tif", "contours.geojson")]
    return [f"/v1/{path}" for path in paths]


def shown(client, path):
    reply = client.get(path)
    assert reply.status_code == 200, f"{path}: {reply.text}"
    is_json = reply.content_type == "application/json"
    return reply.json() if is_json else sha256(reply.content).hexdigest()


def _add_database():
    revision = ScriptDirectory.from_config(schema.alembic_config()).get_current_head()
    if (file := HERE / f"{revision}.sqlite").exists():
        return
    with tempfile.TemporaryDirectory() as folder:
        database = Database(f"sqlite:///{folder}/aforo.sqlite")
        schema.migrate(database)
        client = LocalClient(database)
        _write(f"{revision}.json", {path: shown(client, path) for path in _stock(client)}, 1)
        backup.back_up(database, file)


if __name__ == "__main__":
    if (HERE / "openapi.json").exists() and (found := list(breaks())):
        raise SystemExit("\n".join(found))
    _write("library.json", surface.library(), 1)
    _write("commands.json", surface.commands_and_settings(), 1)
    _write("openapi.json", surface.api(), 3)
    _add_database()
