"""What the test tells a reader: its start, its wells, and when the pumps ran."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

from aforo.readers.headings import plain
from aforo.schemas.schedules import elapsed
from aforo.types import Json

Step = tuple[float, float]  # start [d], rate [m3/d]


@dataclass(frozen=True)
class Setting:
    started_at: str | None = None
    timezone: str | None = None
    observed: tuple[str, ...] = ()
    names: Mapping[str, str] = field(default_factory=dict)  # of every well of the test, by id
    schedules: tuple[list[Step], ...] = ()
    volumes: tuple[float, ...] = ()  # of a slug or bailer test

    @classmethod
    def of(cls, test: Json | None, names: Mapping[str, str] | None = None) -> "Setting":
        if test is None:
            return cls()
        clock = test.get("started_at"), test.get("timezone")
        wells = [entry["well"] for entry in test["observed"] + test["pumping"]]
        return cls(
            *clock,
            tuple(entry["well"] for entry in test["observed"]),
            {well: (names or {}).get(well, "") for well in wells},
            tuple(
                [(elapsed(step["start"], *clock), step["rate"]) for step in entry["schedule"]]
                for entry in test["pumping"]
                if "schedule" in entry
            ),
            tuple(lift["volume"] for entry in test["pumping"] for lift in entry.get("volumes", [])),
        )

    @property
    def stop(self) -> float | None:
        """When the last pump stopped for good."""
        stops = []
        for steps in self.schedules:
            running = [at for at, (_, rate) in enumerate(steps) if rate]
            if running and running[-1] == len(steps) - 1:
                return None
            stops += [steps[at + 1][0] for at in running[-1:]]
        return max(stops, default=None)

    @property
    def direction(self) -> int:
        """1 if water is only taken out, -1 if it is only put in, and otherwise 0."""
        amounts = [*self.volumes, *(rate for steps in self.schedules for _, rate in steps)]
        return any(amount > 0 for amount in amounts) - any(amount < 0 for amount in amounts)

    @cached_property
    def _spellings(self) -> list[tuple[re.Pattern[str], str]]:
        """P30 is also P-30 or p 30. The longest come first, so that P30-A is not taken for P30."""
        spelled = [
            (pieces, well)
            for well, name in self.names.items()
            for text in (well, name)
            if (pieces := re.findall(r"\d+|[^\W\d_]+", plain(text)))
        ]
        spelled.sort(key=lambda entry: -len("".join(entry[0])))
        return [(re.compile(rf"\b{' ?'.join(pieces)}\b"), well) for pieces, well in spelled]

    def well_called(self, text: str) -> str | None:
        """The well whose id or name is `text`."""
        if text in self.names:
            return text
        words = plain(text)
        found = {well for form, well in self._spellings if form.fullmatch(words)}
        return found.pop() if len(found) == 1 else None

    def well_in(self, heading: str) -> tuple[str | None, str]:
        """The well that a heading names, and the heading's other words."""
        words = plain(heading)
        for form, well in self._spellings:
            if form.search(words):
                alike = [other for same, other in self._spellings if same == form]
                exact = [other for other in alike if other in heading]
                return max(exact, key=len, default=well), form.sub("", words, count=1)
        return None, words
