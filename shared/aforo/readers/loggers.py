"""What is particular to each make of logger. The rest of their files reads like any sheet."""

import re
from collections.abc import Iterator
from dataclasses import replace

from aforo.readers.headings import Meaning, is_bare_depth, level_unit, meaning, plain
from aforo.readers.splitting import Row
from aforo.readers.table import Column, Table

CHANNEL_FILE = "Data file for DataLogger"  # opens Van Essen's mon and csv, and Solinst's lev

_MAKES = {
    "solinst": re.compile(
        r"(?im)^(serial.number|n.mero de s.rie).*\n(.*\n)?(project.id|id.* pro[jy])"
        r"|^\[instrument info"
    ),
    "diver": re.compile(rf"{CHANNEL_FILE}|\[Logger settings\]"),
    "in-situ": re.compile(
        r"Win-?Situ|VuSitu|HydroVu|In-Situ,?\s+Inc"
        r"|(Device|Location|Log File|Instrument) Properties"
    ),
    "hobo": re.compile(r"LGR S/N|Plot Title|Date Time[, -]+GMT|Date-Time \("),
    "keller": re.compile(r"(?i)\bTOB1\b"),
}
_KELLER_CHANNELS = {
    "p1 p2": ("level", "head"),
    "pd": ("level", "head"),
    "p1": ("level", "pressure"),
    "p2": ("barometer", "pressure"),
    "t": ("other", None),
}
_STATED_UNIT = re.compile(
    r"(?i)\b(?:unit[eé]?|unidade?|offset|range|reference)(?: level)?"
    r"[\s:=]+(?:[-+\d.,]+\s+)*([^\s\d]\S*)"
)


def with_channel_headings(rows: Iterator[Row]) -> Iterator[Row]:
    """The rows of a mon or lev file, with headings made from its [Channel] sections.

    A CSV from the same programs has headings of its own, and no [Data] section to add them to.
    """
    names: dict[str, str] = {}
    units: dict[str, str] = {}
    channel = None
    for line, cells in rows:
        text = " ".join(" ".join(cells).split())
        if text.lower() == "[data]":
            yield from _channel_data(rows, [f"{names[n]} [{units.get(n, '')}]" for n in names])
            return
        key, _, value = (part.strip() for part in text.partition("="))
        if text.startswith("["):
            match = re.match(r"(?i)\[channel (\d+)", text)
            channel = match[1] if match else None
        elif channel and key.lower() == "identification":
            names[channel] = value
        elif channel and (unit := _STATED_UNIT.match(text)):
            units[channel] = unit[1] if key.lower() == "unit" else units.get(channel, unit[1])
        yield line, cells
        if text[:1].isdigit():
            break
    yield from rows


def _channel_data(rows: Iterator[Row], channels: list[str]) -> Iterator[Row]:
    for line, cells in rows:
        text = " ".join(cells).strip()
        if text and not text.isdigit():  # the number of readings comes first
            if text[0].isdigit():
                clock = ["Date and time"] if ":" in cells[0] else ["Date", "Time"]
                yield line - 1, clock + channels
            yield line, cells
            break
    yield from rows


def find_make(table: Table) -> str | None:
    text = "\n".join([*table.preamble, *(column.heading for column in table.columns)])
    return next((make for make, signature in _MAKES.items() if signature.search(text)), None)


def logger_meaning(table: Table, column: Column) -> Meaning:
    """What a heading means in this make's files."""
    heading, words = column.heading, plain(column.heading)
    if table.logger == "solinst" and heading and not meaning(heading).unit:
        heading = f"{heading} [{_unit_above(table.preamble, heading)}]"
    said = meaning(heading)
    if table.logger == "keller" and said.role != "other":
        for channel, (role, kind) in _KELLER_CHANNELS.items():
            if f"{words} ".startswith(f"{channel} "):
                return Meaning(role, kind, said.unit)
    if said.role is None and said.unit:
        said = replace(said, role="level")
    if said.role != "level":
        return said
    if said.kind is None:
        # Sensors measure upward. A Levelogger is sealed, and calls its pressure LEVEL.
        return replace(said, kind="pressure" if table.logger == "solinst" else "head")
    return replace(said, kind="head") if is_bare_depth(heading) else said  # the sensor's own depth


def _unit_above(preamble: list[str], channel: str) -> str:
    """Solinst's CSV lists each channel above the table, with its unit in one of several forms."""
    names = [plain(text).removeprefix("identification ") for text in preamble]
    starts = [at for at, name in enumerate(names) if name == plain(channel)]
    match = _STATED_UNIT.search("\n".join(preamble[starts[-1] :][:5])) if starts else None
    return match[1] if match and level_unit(plain(match[1])) else ""
