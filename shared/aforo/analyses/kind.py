"""What a kind of analysis is. Routes, jobs, versions and re-analysis are written once, over this.

request --resolve--> inputs --check--> (refused at once, or) --run--> result and files
"""

import hashlib
import json
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field
from typing import Protocol

from marshmallow import Schema

from aforo.errors import InputError
from aforo.readings import Readings
from aforo.types import Json, Progress

LoadReadings = Callable[[str], Readings]  # by digest


@dataclass(frozen=True)
class StoredReadings:
    """What is known of one well's readings without loading them."""

    digest: str
    count: int
    read_as: list[Json]  # how each upload behind them was read


@dataclass(frozen=True)
class Version:
    """A finished run of an analysis."""

    analysis: str
    number: int
    created_at: str
    engine: str
    fingerprint: str
    request: Json
    inputs: Json
    about: Json
    result: Json


class Registry(Protocol):
    """The stored things that a request may refer to, as their schemas loaded them."""

    def test(self, test_id: str) -> Json | None: ...

    def wells(self, well_ids: Collection[str]) -> dict[str, Json]:
        """Those of `well_ids` that exist."""

    def wells_within(self, bbox: tuple[float, float, float, float] | None) -> list[Json]:
        """Wells in a west, south, east, north box of degrees, by id; for None, the `local` ones.

        A box whose west is greater than its east crosses the antimeridian.
        """

    def readings(self, test_id: str) -> dict[str, StoredReadings]:
        """By well id, for the wells that have any."""

    def fit_version(self, fit_id: str, version: int | str) -> Version | None:
        """`version` is a number, `latest` or `published`."""


@dataclass(frozen=True)
class Resolved:
    """A request with its references looked up.

    `inputs` is all that the answer depends on, and nothing else: any change to it makes a new
    version. `about` is what a report tells besides, such as names and how files were read.
    """

    inputs: Json
    about: Json = field(default_factory=dict)


@dataclass(frozen=True)
class Outcome:
    result: Json
    files: Mapping[str, bytes] = field(default_factory=dict)


@dataclass(frozen=True)
class Drawing:
    """A file that is drawn when first asked for, and then kept.

    `draw` gets the version, a way to load readings, a way to get the version's other files by
    name, and one value for each of `options`, whose first choices are the defaults.
    """

    draw: Callable[[Version, LoadReadings, Callable[[str], bytes], Mapping[str, str]], bytes]
    options: Mapping[str, tuple[str, ...]] = field(default_factory=dict)


def chosen_options(drawing: Drawing | None, asked: Mapping[str, str], name: str) -> dict[str, str]:
    """A value for each option of the file `name`. One that a run made itself has no `drawing`."""
    offered = drawing.options if drawing else {}
    for option, value in asked.items():
        if option not in offered:
            raise InputError(f"{name} has no option `{option}`. Leave it out.", option)
        if value not in offered[option]:
            raise InputError(f"`{option}` must be one of: {', '.join(offered[option])}.", option)
    return {option: asked.get(option, offered[option][0]) for option in sorted(offered)}


@dataclass(frozen=True)
class Kind:
    name: str
    request_schema: type[Schema]
    result_schema: type[Schema]  # describes results in OpenAPI; they are not dumped through it
    example: Json  # a request that runs on the demo's data
    # Raise it when, and only when, answers change: the next re-analysis redoes every analysis.
    revision: int
    # Cheap, and loads no readings: a quiet night calls it for every analysis.
    resolve: Callable[[Json, Registry], Resolved]
    # Raises InputError for what can be seen to be wrong without doing the work.
    check: Callable[[Json, LoadReadings], None]
    run: Callable[[Json, LoadReadings, Progress], Outcome]
    drawings: Mapping[str, Drawing] = field(default_factory=dict)

    @property
    def plural(self) -> str:
        return f"{self.name}s"

    def fingerprint(self, inputs: Json) -> str:
        text = json.dumps([self.name, self.revision, inputs], sort_keys=True, allow_nan=False)
        return hashlib.sha256(text.encode()).hexdigest()
