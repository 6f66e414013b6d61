"""How much work a forecast or a yield may ask for. Past it, the request is refused at once."""

from aforo.analyses.scenario import Scenario
from aforo.errors import InputError
from aforo.wellfield.peaks import scan_work

MAX_PAIRS = 20_000_000  # places × wells and their images
MAX_SCAN = 1e9  # see `scan_work`
MAX_SECONDS = 300  # a third of a job's time, which leaves room for a slower or busier machine


def check_work(scenario: Scenario, places: int, runs: int = 1) -> None:
    """`runs` is about how many times the drawdown at the places is found."""
    field = scenario.field
    sources = field.count_images(scenario.times.max())
    if places * sources * runs > MAX_PAIRS:
        raise InputError(
            f"{places:,} points and wells, times {sources:,} wells and images, is past the limit "
            f"of {MAX_PAIRS // runs:,} pairs for this request. Use fewer points or wells.",
            "points" if len(scenario.points) > len(field.sources) else "wells",
        )
    if scan_work(field, places, scenario.horizon) > MAX_SCAN:
        raise InputError(
            f"The rates change at too many different times to follow {len(field.sources):,} wells "
            f"at {places:,} places. Use longer steps, steps that start together, or fewer wells.",
            "wells",
        )


def check_seconds(seconds: float, without_band: str = "") -> None:
    """`without_band` says how to do without one, if the request has one."""
    if seconds > MAX_SECONDS:
        raise InputError(
            f"This would take about {seconds:,.0f} s to compute, and the limit is {MAX_SECONDS} s. "
            "Use fewer wells, points or times, or leave out the screens and casings of far "
            f"wells, which cost the most and matter little there.{without_band}",
            "wells",
        )
