"""What `aforo serve --demo` loads and runs: one analysis of each kind, through the queue."""

import json
import threading
from collections.abc import Callable
from contextlib import suppress
from importlib.resources import files
from textwrap import indent

import click
from sqlalchemy import Connection

from aforo.analyses.catalogue import KINDS
from aforo.analyses.kind import Kind
from aforo.errors import InputError
from aforo.readers import read_observations
from aforo.schemas.aquifer_tests import AquiferTestSchema
from aforo.schemas.fields import load
from aforo.schemas.wells import WellSchema
from aforo.types import Json
from aforo_cli.printing import describe_fit, describe_warnings
from aforo_store import analyses, aquifer_tests, ledger, observations, versions, wells
from aforo_store.database import Database
from aforo_store.documents import Original
from aforo_store.errors import ConflictError

_WHO = "demo"


def run(database: Database, wake: Callable[[], None], stop: threading.Event) -> None:
    """Add what is missing, and leave alone what a user has changed."""
    demo = json.loads((files("aforo_cli") / "demo.json").read_text(encoding="utf-8"))
    with database.write() as connection:
        _add_site(connection, demo)
    click.echo(f"{demo['credit']}\n")
    for name, body in demo["analyses"].items():
        try:
            result = _run(database, KINDS[name], body, wake, stop)
        except InputError as error:
            click.echo(f"The {name} {body['id']} did not run. {error.message}\n")
            continue
        if result is None:
            return
        click.echo(f"{name.title()} {body['id']}\n{indent(_DESCRIBE[name](result), '  ')}\n")


def _add_site(connection: Connection, demo: Json) -> None:
    for well in demo["wells"]:
        with suppress(ConflictError):
            wells.save(connection, load(WellSchema(), well), replace=False)
    test = load(AquiferTestSchema(), demo["test"])
    with suppress(ConflictError):
        aquifer_tests.save(connection, test, replace=False)
        rows = map("{},{}\n".format, demo["readings"]["minutes"], demo["readings"]["drawdown"])
        file = Original(f"time_min,drawdown_m\n{''.join(rows)}".encode(), "readings.csv")
        well = test["observed"][0]["well"]
        upload = read_observations(file.data, test=test, well=well)
        kept = observations.keep(connection, {"file": file})
        observations.save(
            connection, test["id"], well, upload.series[well], upload.read_as, kept, created_by=_WHO
        )


def _run(
    database: Database, kind: Kind, body: Json, wake: Callable[[], None], stop: threading.Event
) -> Json | None:
    """The analysis's result; None if the service was told to stop first."""
    request = load(kind.request_schema(), body)
    analysis_id = request.pop("id")
    with database.write() as connection:
        if found := analyses.find(connection, kind, analysis_id):
            seq = found.seq
        else:
            resolution = analyses.examine(connection, kind, request)
            seq = analyses.save(connection, kind, analysis_id, request, resolution)
        [job_id] = ledger.add(connection, [seq], _WHO)
    wake()
    while not stop.wait(0.02):
        with database.read() as connection:
            job = ledger.get(connection, job_id)
            if job.status == ledger.SUCCESSFUL:
                return versions.get(connection, kind.name, analysis_id, job.version).result
        if job.status in ledger.ENDED:
            raise InputError(job.error["detail"] if job.error else "It was cancelled.")
    return None


def _describe_forecast(result: Json) -> str:
    lines = []
    for point in result["points"]:
        for at, time in enumerate(result["times"]):
            shares = ", ".join(f"{well} {part[at]:.2f}" for well, part in point["by_well"].items())
            when = f"after {time:g} d" if isinstance(time, float | int) else time
            lines.append(f"{point['name']}, {when}: {point['drawdown'][at]:.2f} m down ({shares})")
    return "\n".join(lines + describe_warnings(result))


def _describe_map(result: Json) -> str:
    return "\n".join(["drawdown.tif, contours.geojson and map.png", *describe_warnings(result)])


def _describe_yield(result: Json) -> str:
    rates = ", ".join(f"{well} {rate:.0f} m3/d" for well, rate in result["rates"].items())
    limits = ", ".join(result["binding"]) or "the greatest rate allowed"
    return "\n".join([f"{rates}; limited by {limits}", *describe_warnings(result)])


_DESCRIBE = {
    "fit": describe_fit,
    "forecast": _describe_forecast,
    "map": _describe_map,
    "yield": _describe_yield,
}
