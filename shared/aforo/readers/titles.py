"""What the rows above a table state: the static level, the start, and units."""

import math
import re
from collections.abc import Iterator
from datetime import time

from aforo.readers.cells import Cells, as_texts
from aforo.readers.headings import RECOVERY, STATIC, meaning, plain, unit_in
from aforo.readers.numbers import read_numbers

_START = re.compile(r"\b(start\w*|inicio|comienzo|arranque|pump on)\b")
_CLOCK = re.compile(r"(?<![\d:])(\d\d?):(\d\d)(?::(\d\d))?(?![\d:])(?: ?([ap])\.? ?m\b)?", re.I)
_NUMBER = re.compile(r"(?<![\w,/-])(?<!\d\.)-?\d{1,4}(?:[.,]\d{1,9}){0,2}(?![.,/-]?\d)")
_LABELLED = re.compile(r"[^\t;]*[^\W\d_][^\t;]*(?:\t[-\d][^\t;]*(?:\t[^\W\d_]{1,6}(?=\t|$))?)?")


def _statements(preamble: list[str]) -> list[str]:
    """Each label with its value, be that in the same cell or the next."""
    # In a file of commas, the one in "Static level: 12,35" cut the number in two.
    rows = (re.sub(r"([:=]\s?\d+)\t(?=\d+(?![\d,/:-]))", r"\1,", row) for row in preamble)
    return [found for row in rows for found in _LABELLED.findall(row)]


def stated_static(preamble: list[str]) -> tuple[float, str | None, str | None] | None:
    """The value, unit and kind of the static level, if one and only one is stated.

    >>> stated_static(["Pozo 3", "Nivel estático:\\t12,35 m\\tCaudal:\\t5 L/s"])
    (12.35, 'm', None)
    """
    found = set()
    for text in (text for text in _statements(preamble) if STATIC.search(plain(text))):
        for label, value, after in _measures(text):
            if STATIC.search(" ".join(plain(label).split()[-7:])):
                unit = unit_in(after, "level") or unit_in(label, "level")
                kind = meaning(f"level {STATIC.sub('', plain(label))} {after}").kind
                found.add((value, unit, kind))
    return found.pop() if len(found) == 1 else None


def _measures(text: str) -> Iterator[tuple[str, float, str]]:
    """Each length in `text`, between its label and the word after it.

    >>> list(_measures("Pozo 12 at 7:55: 1,203.5 ft, 2 km away"))
    [('Pozo 12 at ', 1203.5, 'ft,')]
    """
    text, start = re.sub(r"(?<!\d)\d\d?(:\d\d)+", "", text), 0
    for number in _NUMBER.finditer(text):
        *earlier, last = re.split(r"[:=\t][:=\s]*", text[start : number.start()])
        after = " ".join(text[number.end() :].split()[:1])
        is_set_off = bool(earlier) and not plain(last)
        has_decimals = not number[0].isdigit() and after != "km"
        value = read_numbers(Cells(as_texts([number[0]]))).values[0]
        if (is_set_off or has_decimals or unit_in(after, "level")) and not math.isnan(value):
            yield earlier[-1] if is_set_off else last, float(value), after
            start = number.end()


def stated_start(preamble: list[str]) -> time | None:
    """
    >>> stated_start(["Hora de inicio:\\t8:30"])
    datetime.time(8, 30)
    """
    found = set()
    for text in _statements(preamble):
        clock = _CLOCK.search(text)
        label = plain(text[: clock.start()]) if clock else ""
        if clock and _START.search(label) and not RECOVERY.search(label):
            hour, minute, second = (int(part or 0) for part in clock.groups()[:3])
            hour = hour % 12 + 12 * (clock[4].lower() == "p") if clock[4] else hour
            if hour < 24 and max(minute, second) < 60:
                found.add(time(hour, minute, second))
    return found.pop() if len(found) == 1 else None


def stated_unit(preamble: list[str], role: str) -> str | None:
    """The unit of a note such as "Times in minutes, levels in feet".

    >>> stated_unit(["Tiempos en minutos, niveles en pies"], "level")
    'ft'
    """
    notes = [note for row in preamble for note in re.split(r"[\t,;.]| (?:and|y|e) ", row)]
    said = [meaning(note) for note in notes if not re.search(r"\d", note) and " " in note.strip()]
    units = {each.unit for each in said if each.role == role and each.unit}
    return units.pop() if len(units) == 1 else None


def mentions_recovery(texts: list[str]) -> bool:
    return any(RECOVERY.search(plain(text)) for text in texts)
