"""Time zones: as a file or a caller names them, and their offsets at a million times."""

import re
from datetime import datetime, timedelta, timezone, tzinfo
from functools import cache
from zoneinfo import ZoneInfo, available_timezones

import numpy as np

from aforo.types import Floats

DAY = 86400
EPOCH = datetime(1970, 1, 1)

_OFFSET = r"(?P<sign>[-+]) ?(?P<hours>\d\d?)(?::?(?P<minutes>[0-5]\d))?(?::00)?(?!\d)"
_AFTER_UTC = re.compile(rf"\b(?:UTC|GMT)(?: ?{_OFFSET}|\b(?![ .]\d))", re.IGNORECASE)
_TIMES_ARE_IN = re.compile(r"(?i)\b(?:times|timestamps|horas|horarios?)\b(?: [^\W\d]+){0,3} ")
_BARE = re.compile(_OFFSET)
_LABEL = re.compile(
    r"(?i)\b(?:time ?zone|zona horaria|[hf]uso(?: hor.rio)?|zeitzone|(?:time|utc) offset)\b"
    r"[\s:=;,]*(.*)"
)
# CST, BST and IST are left out: each is the name of several zones.
HOURS_AHEAD = {"EST": -5, "EDT": -4, "CDT": -5, "MST": -7, "MDT": -6, "PST": -8, "PDT": -7}
HOURS_AHEAD |= {"AKST": -9, "AKDT": -8, "HST": -10, "CET": 1, "CEST": 2, "MEZ": 1, "MESZ": 2}
HOURS_AHEAD |= {"BRT": -3, "CLT": -4, "CLST": -3, "AEST": 10, "AEDT": 11, "NZST": 12, "NZDT": 13}
HOURS_AHEAD |= {"ART": -3, "UYT": -3, "BOT": -4, "PET": -5, "COT": -5, "WET": 0, "WEST": 1}
HOURS_AHEAD |= {"EET": 2, "EEST": 3, "SAST": 2, "EAT": 3, "AWST": 8, "JST": 9}
# As Windows names them in a logger's export, or as a pair of abbreviations.
_REGIONS = {
    r"(?<![\w.] )Eastern (Standard|Daylight)|EST/EDT|EDT/EST": "America/New_York",
    r"(?<![\w.] )Central (Standard|Daylight) Time(?! \(Mex)|CST/CDT|CDT/CST": "America/Chicago",
    r"US Mountain (Standard|Daylight)": "America/Phoenix",
    r"(?<![\w.] )Mountain (Standard|Daylight) Time(?! \(Mex)|MST/MDT|MDT/MST": "America/Denver",
    r"(?<![\w.] )Pacific (Standard|Daylight)|PST/PDT|PDT/PST": "America/Los_Angeles",
    r"Pacific SA|Chile": "America/Santiago",
    r"SA Pacific|Pacífico\W+(de )?Sudamérica": "America/Bogota",
    r"E\. South America|Bras[ií]lia|oficial do Brasil": "America/Sao_Paulo",
    r"Argentina (Standard|Daylight)|de Argentina": "America/Argentina/Buenos_Aires",
    r"Central (Standard|Daylight) Time \(Mex|central \(México": "America/Mexico_City",
    r"AUS Eastern": "Australia/Sydney",
    r"New Zealand (Standard|Daylight)": "Pacific/Auckland",
    r"GMT (Standard|Daylight)|GMT/BST|BST/GMT": "Europe/London",
    r"W\. Europe|[Rr]omance|Central Europe|(West|Mittel)europäische|CES?T/CES?T": "Europe/Berlin",
    r"Coordinated Universal": "UTC",
}


@cache
def _iana_names() -> dict[str, str]:
    return {name.casefold(): name for name in available_timezones()}


def _fixed(match: re.Match[str]) -> tzinfo | None:
    minutes = 60 * int(match["hours"] or 0) + int(match["minutes"] or 0)
    sign = -1 if match["sign"] == "-" else 1
    return timezone(timedelta(minutes=sign * minutes)) if minutes <= 14 * 60 else None


def named_zone(text: str) -> tzinfo | None:
    """The zone that `text` is, whole. A space stands for a plus, as in a query string.

    >>> [str(named_zone(text)) for text in ("utc-3", " 02:00", "america/lima", "here")]
    ['UTC-03:00', 'UTC+02:00', 'America/Lima', 'None']
    """
    text = re.sub(r"(?<![-+]) (?=\d)", "+", text).strip()
    if match := _AFTER_UTC.fullmatch(text) or _BARE.fullmatch(text):
        return _fixed(match)
    name = _iana_names().get(text.casefold())
    return ZoneInfo(name) if name else None


def zone_in(text: str) -> tzinfo | None:
    """The zone that a heading or a setting mentions."""
    for form, name in _REGIONS.items():
        if re.search(form, text):
            return ZoneInfo(name)
    for word in re.findall(r"[A-Za-z_]+(?:/[A-Za-z_]+)+", text):
        if zone := named_zone(word):
            return zone
    if match := _AFTER_UTC.search(text.replace("_", " ")) or _BARE.match(text):
        return _fixed(match)
    hours = [HOURS_AHEAD[word] for word in re.findall(r"[A-Z]+", text) if word in HOURS_AHEAD]
    return timezone(timedelta(hours=hours[0])) if hours else None


def zone_statement(preamble: list[str]) -> str | None:
    """What the rows above a table say of its zone. Of several, the last is about the readings."""
    for text in reversed(preamble):
        if (label := _LABEL.search(text)) and label[1].strip():
            return label[1].strip()
        if (match := _AFTER_UTC.search(text)) and "instrument number" in text.lower():
            return match[0]  # where Diver-Office puts it
        if (note := _TIMES_ARE_IN.search(text)) and zone_in(text[note.start() :]):
            return text[note.start() :]
    return None


def offsets_of(zone: tzinfo, wall: Floats) -> tuple[Floats, Floats]:
    """Seconds ahead of UTC at `wall` seconds since 1970, before and after any change of the clocks.

    The first is the greater in an hour that comes twice, and the less in one that is skipped.
    """

    def at(seconds: Floats, fold: int) -> Floats:
        distinct, where = np.unique(seconds, return_inverse=True)
        moments = ((EPOCH + timedelta(seconds=each)).replace(fold=fold) for each in distinct)
        found = [(zone.utcoffset(moment) or timedelta()).total_seconds() for moment in moments]
        return np.array(found, dtype=float)[where]

    if (fixed := zone.utcoffset(None)) is not None:
        return (np.full(wall.size, fixed.total_seconds()),) * 2
    midnight = wall // DAY * DAY
    before = at(midnight - 1, 0)
    after, changing = before.copy(), before != at(midnight + DAY, 1)
    quarters = wall[changing] // 900 * 900
    before[changing], after[changing] = at(quarters, 0), at(quarters, 1)
    return before, after
