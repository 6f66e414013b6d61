"""About how long a well field takes to compute, so that too much is refused before it starts.

The figures are seconds on one core of the machine of docs/benchmarks.md, rounded up.
"""

from collections import Counter
from collections.abc import Sequence

from aforo.hydraulics import Screen, Well
from aforo.hydraulics.response import closed_form_for
from aforo.types import Floats
from aforo.wellfield.band import MOST_RUNS, quick_form
from aforo.wellfield.field import Place, WellField, seen_from_outside
from aforo.wellfield.responses import WORTH_A_TABLE, shares_tables
from aforo.wellfield.superposition import EXACT_TERMS, count_terms

# One call of a kernel: for itself, for each observed screen and for each distance.
_DEPTH, _RADIAL, _THEIS = (0.07, 0.01, 4e-4), (1.5e-3, 0, 1.5e-4), (1e-4, 0, 2e-5)
_ROUGH = 0.3  # of that
_FEW_DECADES = 0.5  # the same for exact sums, whose lags span less than a table's
# Summing: for each well, step, term, pair of image and place, and value of a well's share.
_WELL, _STEP, _TERM, _PAIR, _VALUE = 5e-4, 4e-6, 1e-6, 2e-6, 2e-8
_LAG = 2e-6  # to invert a well's response at one lag of an exact sum
_LEVELS = 100  # a well's reservoirs cost as much as so many places, or times
_FORK = 128  # distances for the flow from one of two rivers at right angles


def total_seconds(
    field: WellField, places: Sequence[Place], times: Floats, exact_terms: int = EXACT_TERMS
) -> float:
    """To find the drawdown once."""
    sources, terms = field.sources, count_terms(field, len(places), times)
    images = field.count_images(times.max()) / len(sources)
    has_tables, screens = terms > exact_terms, Counter(place.screen for place in places)
    kernels, steps = 0.0, sum(len(source.changes[0]) for source in sources)
    for build, count in Counter(seen_from_outside(source.well) for source in sources).items():
        if not has_tables and closed_form_for(field.aquifer, build):
            continue  # its terms are all that it costs
        call, screen, distance = _kernel(field, build)
        groups: dict[Screen | None, int] = screens if screen else {None: len(places)}
        direct = list(groups.values())
        if has_tables:
            most = 0 if shares_tables(field, build, count, len(groups)) else WORTH_A_TABLE
            direct = [rows for rows in direct if count * images * rows <= most]
        kernels += (len(groups) - len(direct)) * (3 * call + WORTH_A_TABLE * distance)
        kernels += count * (call * bool(direct) + screen * len(direct))
        kernels += count * distance * images * sum(direct)
    insides = [source.well for source in sources if source.well.radius]
    kernels += sum(_kernel(field, well)[0] for well in (set(insides) if has_tables else insides))
    kernels *= (_ROUGH if field.rough else 1) * (1 if has_tables else _FEW_DECADES)
    if not has_tables:
        lags = len(times) * steps
        return kernels + _WELL * len(sources) + _TERM * terms + _LAG * lags
    values = (len(places) + _LEVELS) * (len(times) + _LEVELS)
    each = _WELL + _PAIR * images * len(places) + _VALUE * values
    return kernels + each * len(sources) + _STEP * steps


def peak_seconds(field: WellField, places: Sequence[Place], times: Floats) -> float:
    """For the tables of a search for peaks. Its scan has a limit of its own."""
    return total_seconds(field, places, times[[times.argmax()]], exact_terms=0)


def river_seconds(field: WellField, times: Floats) -> float:
    """To find the flow from every river once."""
    rivers = sum(boundary.is_river for boundary in field.layout.boundaries)
    distances = field.count_images(times.max()) / len(field.sources)
    if rivers == 2 and field.layout.width is None:
        distances = _FORK
    kernels = (max(_kernel(field, source.well), _RADIAL) for source in field.sources)
    each = _VALUE * _LEVELS * len(times)
    return rivers * sum(each + call + distance * distances for call, _, distance in kernels)


def band_seconds(field: WellField, places: Sequence[Place], times: Floats) -> float:
    quick, exact_terms = quick_form(field)
    return MOST_RUNS * total_seconds(quick, places, times, exact_terms)


def _kernel(field: WellField, well: Well) -> tuple[float, float, float]:
    if field.feels_depth(well):
        return _DEPTH
    is_theis = field.aquifer.model == "theis" and closed_form_for(field.aquifer, well)
    return _THEIS if is_theis else _RADIAL
