"""From a file's bytes to its lines of text."""

import codecs
import io
from collections.abc import Iterator
from dataclasses import dataclass
from typing import TextIO

from aforo.errors import InputError, TooLargeError
from aforo.readers.limits import MAX_BYTES, MAX_CELLS, MAX_LINE, MAX_ROWS

_MARKS = (
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# Any bytes are valid in a code page, so the one that spells the likeliest letters wins.
_CODE_PAGES = ("cp1252", "cp850", "mac-roman")
_LIKELY_LETTERS = "áéíóúñçãõâêôàèüäößÁÉÍÓÚÑÇÃ°ºª²³µ"
_FOREIGN_FORMATS = {
    b"\xd0\xcf\x11\xe0": "an old or password-protected Excel workbook. Save it as xlsx or CSV",
    b"%PDF": "a PDF. Send the spreadsheet that it was printed from",
    b"\x1f\x8b": "compressed. Unpack it first",
    b"HOBO\x88": "in HOBOware's own format. Export it as CSV",
}
_SNIFFED = 2**16
_END_MARK = "END OF DATA FILE"  # the last line of Solinst's and Van Essen's exports


@dataclass(frozen=True)
class TextFile:
    data: bytes
    encoding: str
    errors: str = "strict"

    @property
    def is_guessed(self) -> bool:
        return self.encoding in _CODE_PAGES or self.errors != "strict"

    def stream(self) -> io.TextIOWrapper:
        return io.TextIOWrapper(io.BytesIO(self.data), self.encoding, self.errors)

    def opening(self) -> str:
        return self.stream().read(_SNIFFED).lstrip()

    def lines(self) -> Iterator[str]:
        """One at a time, so that a large file is never in memory twice."""
        return lines_of(self.stream())


def lines_of(stream: TextIO) -> Iterator[str]:
    while line := stream.readline(MAX_LINE):
        if len(line) == MAX_LINE:
            raise TooLargeError(
                f"A line is longer than {MAX_LINE:,} characters. Send one reading a line.", "file"
            )
        yield "\n" if line.startswith(_END_MARK) else line


def check_size(data: bytes) -> None:
    if not data or data.isspace():
        raise InputError("The file is empty. Send it as the request's body.", "file")
    if len(data) > MAX_BYTES:
        raise TooLargeError(
            f"The file is larger than {MAX_BYTES // 2**20} MiB. Send it in parts.", "file"
        )


def decode(data: bytes, encoding: str | None = None) -> TextFile:
    """Check that `data` is text, and find its encoding. A byte-order mark outranks `encoding`."""
    for signature, what in _FOREIGN_FORMATS.items():
        if data.startswith(signature):
            raise InputError(f"The file is {what}.", "file")
    stated = next((name for mark, name in _MARKS if data.startswith(mark)), encoding)
    stated = stated or _unmarked_utf16(data[:_SNIFFED])
    if not (stated and codecs.lookup(stated).name.startswith(("utf-16", "utf-32"))):
        data = data.rstrip(b"\x00\x1a")  # padding, and the end-of-file mark of DOS
    for candidate in [stated] if stated else ["utf-8", *_code_pages(data[:_SNIFFED])]:
        try:
            _check_text(TextFile(data, candidate))
        except UnicodeError:
            if not stated and _is_mostly_utf8(data[:_SNIFFED]):
                _check_text(patched := TextFile(data, "utf-8", "replace"))
                return patched
            continue
        return TextFile(data, candidate)
    raise InputError(
        f"The file is not valid {stated} text. Save it as UTF-8, or name its `encoding`.",
        "encoding",
    )


def _is_mostly_utf8(opening: bytes) -> bool:
    """With a stray byte, for which a code page would garble every other accent."""
    text = opening.decode("utf-8", "replace")
    return len(text) - len(text.encode("ascii", "ignore")) > 2 * text.count("\ufffd")


def _check_text(file: TextFile) -> None:
    stream, lines = file.stream(), 0
    while chunk := stream.read(2**20):
        lines += chunk.count("\n")
        if "\x00" in chunk:
            raise InputError(
                "The file is neither text nor an xlsx workbook. Export it as CSV from the program "
                "that wrote it.",
                "file",
            )
        if lines > MAX_ROWS:
            raise too_many_rows()


def too_many_rows() -> TooLargeError:
    return TooLargeError(f"The file has more than {MAX_ROWS:,} rows. Send it in parts.", "file")


def too_many_cells() -> TooLargeError:
    return TooLargeError(f"The file has more than {MAX_CELLS:,} cells. Send it in parts.", "file")


def _unmarked_utf16(opening: bytes) -> str | None:
    for name, high_bytes in (("utf-16-le", opening[1::2]), ("utf-16-be", opening[::2])):
        if high_bytes.count(0) > 0.8 * len(high_bytes) and opening.count(0) < 0.6 * len(opening):
            return name
    return None


def _code_pages(opening: bytes) -> list[str]:
    def likeliness(name: str) -> float:
        letters = sum(map(opening.decode(name, "replace").count, _LIKELY_LETTERS))
        return letters * (2 if name == "cp1252" else 1)  # by far the commonest

    return sorted(_CODE_PAGES, key=likeliness, reverse=True)
