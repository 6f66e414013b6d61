"""The pages of fits, forecasts, maps and yields."""

from functools import partial
from typing import Any

from marshmallow import fields, validate
from sqlalchemy import Row

from aforo.analyses.catalogue import KINDS
from aforo.analyses.kind import Kind
from aforo.schemas.fields import Id, StrictSchema, Text
from aforo.schemas.fits import METHODS
from aforo.types import Json
from aforo_api.call import Call
from aforo_api.lists import MAX_SERIAL
from aforo_api.web.pages import Pages, render
from aforo_api.web.registry import ROWS
from aforo_store import analyses, aquifer_tests, files, ledger, tables, versions
from aforo_store.paging import page

pages = Pages()

SIDE_BY_SIDE = 5


class ListQuery(StrictSchema):
    q = Text(load_default="")
    after = Id()


class VersionQuery(StrictSchema):
    version = fields.Integer(validate=validate.Range(1, MAX_SERIAL))


def _list(kind: Kind, call: Call) -> str:
    query = analyses.query(kind, q=call.query["q"])
    found = page(call.read, query, tables.analyses.c.id, 2 * ROWS, call.query.get("after"))
    listed = query.where(tables.analyses.c.seq.in_([row.seq for row in found.rows]))
    return render(
        "analyses.html",
        kind=kind,
        kinds=KINDS.values(),
        q=call.query["q"],
        found=found,
        latest={row.id: row for row in call.read.execute(versions.results(listed, "latest"))},
        stale=analyses.stale(call.read, found.rows),
        jobs=analyses.last_jobs(call.read, found.rows),
    )


def _shown(kind: Kind, call: Call, analysis_id: str) -> Json:
    """What every template about one version needs."""
    analysis = analyses.get(call.read, kind, analysis_id)
    number = call.query.get("version", analysis.latest)
    version = versions.get(call.read, kind.name, analysis_id, number) if number else None
    names = files.names(call.read, kind, version) if version else []
    return {"kind": kind, "analysis": analysis, "version": version, "files": names}


def _page(kind: Kind, call: Call, analysis_id: str) -> str:
    shown = _shown(kind, call, analysis_id)
    analysis = shown["analysis"]
    last = analyses.last_jobs(call.read, [analysis]).get(analysis.seq)
    of_fit = kind.name == "fit"
    return render(
        "fit.html" if of_fit else "analysis.html",
        **shown,
        job=ledger.get(call.read, last.id) if last else None,
        is_stale=bool(analyses.stale(call.read, [analysis])),
        etag=analyses.edit_tag(analysis),
        history=_history(call, kind, analysis, shown["version"]),
        test=aquifer_tests.TESTS.get(call.read, analysis.request["test"]).body if of_fit else None,
        methods=METHODS,
    )


def _history(call: Call, kind: Kind, analysis: Row[Any], shown: Row[Any] | None) -> list[Row[Any]]:
    """The published and the latest version, and the one shown with those before it."""
    number = shown.number if shown else 0
    wanted = {analysis.published, analysis.latest, *range(number, number - SIDE_BY_SIDE, -1)}
    query = versions.of_analysis(kind.name, analysis.id)
    chosen = query.where(tables.versions.c.number.in_(list(filter(None, wanted))))
    return list(call.read.execute(chosen.order_by(tables.versions.c.number)))


def _result(kind: Kind, call: Call, analysis_id: str) -> str:
    """The part of a page that the scenario page shows too."""
    return render(f"{kind.name}_result.html", **_shown(kind, call, analysis_id))


for _kind in KINDS.values():
    _one = f"/{_kind.plural}/<analysis_id>"
    pages.add(f"/{_kind.plural}", _kind.plural, query=ListQuery)(partial(_list, _kind))
    pages.add(_one, _kind.name, query=VersionQuery)(partial(_page, _kind))
    pages.add(f"{_one}/result", f"{_kind.name}_result", query=VersionQuery, for_scripts=True)(
        partial(_result, _kind)
    )
