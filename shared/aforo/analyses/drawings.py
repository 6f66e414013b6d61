"""The files that each kind of analysis draws when they are first asked for."""

from aforo.analyses.kind import Drawing

FIT_DRAWINGS: dict[str, Drawing] = {}
FORECAST_DRAWINGS: dict[str, Drawing] = {}
MAP_DRAWINGS: dict[str, Drawing] = {}
YIELD_DRAWINGS: dict[str, Drawing] = {}
