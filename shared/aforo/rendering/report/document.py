"""What a report is made of, and how that becomes HTML.

A `version` here is a finished run's fields by name: `inputs`, `about`, `result` and the rest.
"""

import base64
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cache
from importlib.resources import files
from itertools import islice
from typing import TYPE_CHECKING

from aforo.rendering.wording import NOTHING, Wording
from aforo.types import Json

if TYPE_CHECKING:
    from jinja2 import Template

MOST_ROWS = 300


@dataclass(frozen=True)
class Text:
    """`style` is `text`, `lead`, `note` or `equation`."""

    text: str
    style: str = "text"


@dataclass(frozen=True)
class Bullets:
    items: Sequence[str]


@dataclass(frozen=True)
class Facts:
    pairs: Sequence[tuple[str, str]]


@dataclass(frozen=True)
class Warnings:
    """(code, message) of each."""

    items: Sequence[tuple[str, str]]


@dataclass(frozen=True)
class Picture:
    content: bytes
    media_type: str
    description: str

    @property
    def source(self) -> str:
        return f"data:{self.media_type};base64,{base64.b64encode(self.content).decode()}"


@dataclass(frozen=True)
class Table:
    """The columns that `words` numbers hold text, and the others numbers."""

    caption: str
    headings: Sequence[str]
    rows: Sequence[Sequence[str]]
    words: Sequence[int] = (0,)
    note: str = ""
    style: str = ""


Block = Text | Bullets | Facts | Warnings | Picture | Table


@dataclass(frozen=True)
class Section:
    title: str
    blocks: Sequence[Block]


def table(
    say: Wording,
    headings: Sequence[str],
    rows: Iterable[Sequence[str]],
    *,
    caption: str = "",
    words: Sequence[int] = (0,),
    note: str = "",
) -> list[Block]:
    """Without its empty columns, and cut short if it would fill many pages. None if it is empty."""
    rest = iter(rows)
    shown, more = list(islice(rest, MOST_ROWS)), sum(1 for _ in rest)
    if not shown:
        return []
    kept = [n for n in range(len(headings)) if any(row[n] not in ("", NOTHING) for row in shown)]
    if more:
        note = f"{say('report.more_rows', count=more)} {note}"
    cells = [[row[n] for n in kept] for row in shown]
    left = [place for place, n in enumerate(kept) if n in words]
    return [Table(caption, [headings[n] for n in kept], cells, left, note)]


def coordinates(place: Json, say: Wording) -> str:
    """As they were given, whatever the reader's units: they belong to their system."""
    if "x" not in place:
        return NOTHING
    system = say("report.local") if place["crs"] == "local" else place["crs"]
    return f"{say.tick(place['x'], 10)}; {say.tick(place['y'], 10)} ({system})"


def screen(place: Json, say: Wording) -> str:
    if "screen_top" not in place:
        return NOTHING
    ends = dict.fromkeys(say.value(place[end], "m") for end in ("screen_top", "screen_bottom"))
    return " – ".join(ends)


@cache
def _template() -> "Template":
    from jinja2 import Environment, StrictUndefined

    environment = Environment(
        autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    environment.filters["kind"] = lambda block: type(block).__name__
    return environment.from_string((files(__package__) / "report.html").read_text("utf-8"))


def render(
    kind: str,
    subject: str,
    version: Json,
    sections: Sequence[Section],
    say: Wording,
    appendix: Section | None = None,
) -> bytes:
    record = [
        (say("report.analysis"), version["analysis"]),
        (say("report.version"), str(version["number"])),
        (say("report.computed"), f"{say.date(version['created_at'])} · {version['engine']}"),
        (say("report.fingerprint"), version["fingerprint"]),
    ]
    page = _template().render(
        say=say,
        title=say(f"titles.{kind}"),
        subject=subject,
        version=version,
        sections=[section for section in sections if section.blocks],
        record=Facts(record),
        appendix=appendix,
    )
    return page.encode()
