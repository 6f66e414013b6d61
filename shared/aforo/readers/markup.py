"""Logger exports in markup, as rows: Solinst's xle, and the HTML tables of In-Situ's VuSitu."""

import html
import re
from collections.abc import Iterator
from xml.parsers import expat

from aforo.errors import InputError
from aforo.readers.decoding import TextFile
from aforo.readers.limits import MAX_COLUMNS
from aforo.readers.splitting import Row

_DEEPEST = 50
_HTML_CELL = re.compile(r"(?i)<t[dh]\b[^<>]*>")
_BARE_AMPERSAND = re.compile(r"&(?!#?\w{1,8};)")  # Solinst's programs leave them in names


def refuse_entities(text: str) -> None:
    if "<!ENTITY" in text or "<!DOCTYPE" in text:
        raise InputError(
            "The file declares XML entities or a document type, which are not read. "
            "Export it again, or send it as CSV.",
            "file",
        )


class _XleParser:
    """Collects a row for each `Log` element, after one of headings made from the channels."""

    def __init__(self) -> None:
        self.rows: list[Row] = []
        self.channels: dict[str, str] = {}  # headings by the tag that holds their values
        self.tags: list[str] = []
        self.fields: dict[str, str] = {}
        self.texts: list[str] = []
        self.depth = self.line = 0
        self.parser = expat.ParserCreate()
        self.parser.StartElementHandler = self._start
        self.parser.EndElementHandler = self._end
        self.parser.CharacterDataHandler = self.texts.append
        self.parser.StartDoctypeDeclHandler = lambda *_: refuse_entities("<!DOCTYPE")

    def _start(self, tag: str, _attributes: dict[str, str]) -> None:
        self.depth += 1
        if self.depth > _DEEPEST or max(len(self.fields), len(self.channels)) > MAX_COLUMNS:
            raise InputError("The file is not laid out as an xle file. Export it again.", "file")
        self.texts.clear()
        if tag == "Log" or tag.endswith("_data_header"):
            self.fields, self.line = {}, self.parser.CurrentLineNumber

    def _end(self, tag: str) -> None:
        self.depth -= 1
        tag = tag.rpartition(":")[2].lower()
        if tag == "log":
            if not self.tags:
                self.tags = ["date", "time", "ms", *self.channels]
                self.rows.append((self.line, ["Date", "Time", "ms", *self.channels.values()]))
            self.rows.append((self.line, [self.fields.get(name, "") for name in self.tags]))
        elif tag.startswith("ch") and tag.endswith("_data_header"):
            name, unit = (self.fields.get(key, "").strip() for key in ("identification", "unit"))
            self.channels[tag.partition("_")[0]] = f"{name} [{unit}]"
        else:
            self.fields[tag] = "".join(self.texts)
        self.texts.clear()


def xle_rows(file: TextFile) -> Iterator[Row]:
    # The text is decoded already: many of these files declare one encoding and use another.
    xle, stream = _XleParser(), file.stream()
    chunk = stream.read(2**16).lstrip()
    try:
        while chunk:
            xle.parser.Parse(_BARE_AMPERSAND.sub("&amp;", chunk))
            yield from xle.rows
            xle.rows.clear()
            chunk = stream.read(2**20)
        xle.parser.Parse("", True)
    except expat.ExpatError as error:
        raise InputError(
            f"The xle file is damaged or cut short ({error}). Export it again.", "file"
        ) from None
    yield from xle.rows


def html_rows(file: TextFile) -> Iterator[Row]:
    text = file.stream().read()
    line, position, start = 1, 0, None
    for tag in re.finditer(r"</?tr\b|</table\b", text, re.IGNORECASE):
        if start is not None:
            line, position = line + text.count("\n", position, start), start
            cells = _HTML_CELL.split(text[start : tag.start()], MAX_COLUMNS + 1)
            yield line, [html.unescape(re.sub(r"<[^<>]*>", " ", cell)) for cell in cells[1:]]
        start = None if tag[0][1] == "/" else tag.start()
