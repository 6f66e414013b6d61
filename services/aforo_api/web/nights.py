"""The report of a re-analysis."""

from sqlalchemy import select

from aforo.types import Json
from aforo_api.call import Call
from aforo_api.v1.reanalyses import describe, report
from aforo_api.web.pages import Pages, render
from aforo_store.tables import reanalyses

pages = Pages()

_EARLIER_SHOWN = 14
_NEWEST_FIRST = select(reanalyses).order_by(reanalyses.c.seq.desc())


def last_night(call: Call) -> Json | None:
    row = call.read.execute(_NEWEST_FIRST.limit(1)).first()
    return describe(call.read, row) if row else None


@pages.add("/reanalyses", "latest_night")
@pages.add("/reanalyses/<reanalysis_id>")
def night(call: Call, reanalysis_id: str | None = None) -> str:
    recent = [
        describe(call.read, row) for row in call.read.execute(_NEWEST_FIRST.limit(_EARLIER_SHOWN))
    ]
    shown = report(call.read, reanalysis_id or "latest") if reanalysis_id or recent else None
    return render("night.html", night=shown, recent=recent)
