"""Every kind of analysis, by name. A kind listed here gets its routes, jobs and re-analysis."""

from aforo.analyses.fit import FIT
from aforo.analyses.forecast import FORECAST
from aforo.analyses.kind import Kind
from aforo.analyses.map import MAP
from aforo.analyses.yields import YIELD

KINDS: dict[str, Kind] = {kind.name: kind for kind in (FIT, FORECAST, MAP, YIELD)}
