"""The sections of a fit's report that tell what was done in the field, and with the readings."""

import math
from collections.abc import Iterator

import numpy as np

from aforo.interpretation.candidate import penetrates_partly
from aforo.interpretation.classical.pumping import period_start
from aforo.interpretation.thinning import DENSE
from aforo.rendering.curves import FitCurves, WellCurves
from aforo.rendering.report.common import rate_cells, rate_headings
from aforo.rendering.report.document import (
    Block,
    Bullets,
    Facts,
    Section,
    Table,
    Text,
    coordinates,
    screen,
    table,
)
from aforo.rendering.wording import NOTHING, Wording
from aforo.types import Json

_MOST_READINGS = 3000  # in all: about fifteen pages
_ABREAST, _TABLE_ROWS = 3, 24
_MOST_EXCLUSIONS = 30


class FieldSections:
    def __init__(self, version: Json, curves: FitCurves, say: Wording) -> None:
        self._inputs, self._about = version["inputs"], version["about"]
        self._result, self._curves, self._say = version["result"], curves, say
        last = max(float(one.readings.time[-1]) for one in curves.wells)
        self._time, self._length = say.test_time_unit(last), say.unit("m")

    def moment(self, days: float) -> str:
        return f"{self._say.number(days * self._time.scale, 5)}\xa0{self._time.label}"

    def well_effects(self, casing_was_fitted: bool) -> list[str]:
        """What a model presumed of the pumped wells."""
        test = self._curves.test
        stores = casing_was_fitted or any(one.construction.casing_radius for one in test.pumped)
        return [
            "storage" if stores else "no_storage",
            "partial" if penetrates_partly(test) else "full",
        ]

    def site(self) -> Section:
        say, aquifer, test = self._say, self._inputs["aquifer"], self._about["test"]
        facts = [(say("report.aquifer"), say(f"kinds.{aquifer.get('kind', 'unknown')}"))]
        facts += [
            (say(f"parameters.{name}"), say.quantity(aquifer[name], "m"))
            for name in ("thickness", "top", "aquitard_thickness")
            if name in aquifer
        ]
        if "started_at" in test:
            zone = f" ({test['timezone']})" if "timezone" in test else ""
            facts.append((say("report.started"), say.date(test["started_at"]) + zone))
        headings = [say(f"columns.{key}") for key in ("well", "name", "role", "coordinates")]
        headings += [
            say.heading(key, self._length)
            for key in ("plot.distance", "columns.radius", "columns.casing", "columns.screen")
        ]
        wells = table(say, headings, self._well_rows(), words=(0, 1, 2, 3))
        return Section(say("report.site_and_wells"), [Facts(facts), *wells])

    def _well_rows(self) -> Iterator[list[str]]:
        say = self._say
        pumped = {entry["well"]: entry for entry in self._inputs["pumping"]}
        observed = {entry["well"]: entry for entry in self._inputs["observed"]}
        for name in pumped | observed:
            well = (
                self._about["wells"].get(name, {}) | observed.get(name, {}) | pumped.get(name, {})
            )
            distances = [
                (f"{other}: " if len(pumped) > 1 else "") + say.value(distance, "m")
                for other, distance in well.get("distances", {}).items()
                if other != name
            ]
            role = "observed" if name not in pumped else "both" if name in observed else "pumped"
            yield [
                name,
                well.get("name", ""),
                say(f"roles.{role}"),
                coordinates(well, say),
                "\n".join(distances) or NOTHING,
                say.value(well.get("radius"), "m", 3),
                say.value(well.get("casing_radius"), "m", 3),
                screen(well, say),
            ]

    def pumping(self) -> Section:
        say, entries = self._say, self._inputs["pumping"]
        steps = (
            [entry["well"], self.moment(step["start"]), *rate_cells(step["rate"], say)]
            for entry in entries
            for step in entry.get("schedule", [])
        )
        lifts = (
            [entry["well"], self.moment(lift["at"]), say.quantity(lift["volume"], "m3")]
            for entry in entries
            for lift in entry.get("volumes", [])
        )
        well = say("columns.well")
        blocks = [
            *table(say, [well, say("columns.from"), *rate_headings(say)], steps),
            *table(say, [well, say("plot.elapsed"), say("columns.volume")], lifts),
        ]
        return Section(say("report.pumping"), blocks)

    def corrections(self) -> Section:
        say, wells_by_text = self._say, dict[str, list[str]]()
        for well, uploads in self._about["read_as"].items():
            parts = [one for upload in uploads for one in (upload, upload.get("recovery")) if one]
            for text in dict.fromkeys(text for one in parts for text in self._corrections(one)):
                wells_by_text.setdefault(text, []).append(well)
        items = [f"{', '.join(wells)}: {text}" for text, wells in wells_by_text.items()]
        if self._result["jacob_correction"]:
            thickness = say.quantity(self._inputs["aquifer"]["thickness"], "m")
            items.append(say("corrections.jacob", thickness=thickness))
        if dense := [one.well.id for one in self._curves.wells if self._count(one) > DENSE]:
            items.append(f"{', '.join(dense)}: {say('corrections.thinned')}")
        if excluded := [self._exclusion(one) for one in self._inputs.get("exclude", [])]:
            spans = excluded[:_MOST_EXCLUSIONS] + ["…"] * (len(excluded) > _MOST_EXCLUSIONS)
            items.append(say("corrections.excluded", spans="; ".join(spans)))
        made: Block = Bullets(items) if items else Text(say("corrections.none"))
        return Section(say("report.corrections"), [made, *self._readings_used()])

    def _corrections(self, read_as: Json) -> Iterator[str]:
        say = self._say
        if "static_level" in read_as:
            kind = read_as.get("level_kind")
            yield say(
                "corrections.static",
                kind=say(f"levels.{kind}" if say.knows(f"levels.{kind}") else "levels.head"),
                level=say.quantity(read_as["static_level"], "m", 6),
            ) + say("corrections.static_read") * (read_as.get("static_from") == "readings")
        if "barometer" in read_as and read_as.get("level_kind") == "pressure":
            yield say("corrections.compensated")
        if efficiency := read_as.get("barometric_efficiency"):
            yield say("corrections.barometric", efficiency=say.percent(efficiency))
        if trend := read_as.get("trend"):
            slope = say.quantity(trend["drawdown_per_day"], "m/d", 3)
            yield say("corrections.trend", slope=slope, count=trend["readings"])
        if "stop" in read_as:
            yield say("corrections.from_stop", time=self.moment(read_as["stop"]))
        if "stages" in read_as:
            yield say("corrections.stages")

    def _exclusion(self, entry: Json) -> str:
        signs = {"at": "t = ", "from": "t ≥ ", "until": "t ≤ "}
        times = [sign + self.moment(entry[key]) for key, sign in signs.items() if key in entry]
        return ", ".join([entry["well"], *times] if "well" in entry else times)

    def _count(self, curves: WellCurves) -> int:
        return self._curves.counts[curves.well.id]

    def _readings_used(self) -> list[Block]:
        say, used = self._say, {entry["well"]: entry for entry in self._result["wells"]}
        rows = []
        for one in self._curves.wells:
            entry = used.get(one.well.id, {"readings": 0, "used": []})
            span = [NOTHING] * 2
            if runs := entry["used"]:
                span = [self.moment(runs[0][0]), self.moment(runs[-1][1])]
            rows.append([one.well.id, str(self._count(one)), str(entry["readings"]), *span])
        keys = ("well", "readings", "used", "first_used", "last_used")
        headings = [say(f"columns.{key}") for key in keys]
        return table(say, headings, rows, caption=say("report.used"))

    def readings(self) -> Section:
        say, wells = self._say, self._curves.wells
        every = math.ceil(sum(one.used.size for one in wells) / _MOST_READINGS)
        notes = [say("report.readings_key")]
        notes += [say("report.readings_jacob")] * self._result["jacob_correction"]
        notes += [say("report.readings_thinned")] * any(self._count(one) > DENSE for one in wells)
        notes += [say("report.readings_some", every=every)] * (every > 1)
        tables = [block for one in wells for block in self._reading_tables(one, every)]
        return Section(say("report.readings"), [Text(" ".join(notes), "note"), *tables])

    def _reading_tables(self, curves: WellCurves, every: int) -> Iterator[Table]:
        """Three abreast, to be read down each in turn, so no table may pass a page."""
        say, time = self._say, curves.readings.time
        # Enough digits to tell apart the readings just after a late change of rate.
        ages = time - period_start(self._curves.test, time)
        digits = np.clip(3 + np.ceil(np.log10(np.abs(time) / ages + 1)), 5, 8).astype(int)
        columns = (curves.readings.drawdown, curves.modelled, curves.residuals)
        cells = [
            [
                ("" if curves.used[row] else "* ")
                + say.number(time[row] * self._time.scale, digits[row]),
                *(say.level(column[row]) for column in columns),
            ]
            for row in range(0, time.size, every)
        ]
        length = self._length.label
        headings = [f"t ({self._time.label})", *(f"{s} ({length})" for s in ("s", "ŝ", "s − ŝ"))]
        for first in range(0, len(cells), _ABREAST * _TABLE_ROWS):
            part = cells[first : first + _ABREAST * _TABLE_ROWS]
            height = math.ceil(len(part) / _ABREAST)
            part += [[""] * 4] * (height * _ABREAST - len(part))
            rows = [[cell for one in part[row::height] for cell in one] for row in range(height)]
            caption = curves.well.id + say("report.continued") * (first > 0)
            yield Table(caption, headings * _ABREAST, rows, (), style="readings")
