"""Files past a stated limit."""

import io
import zipfile

import pytest

from aforo.errors import TooLargeError
from aforo.readers import limits
from tests.support.sheets import refusal, workbook

BOOK = workbook(A=[["t (min)", "s (m)"], [1, 0.25]])
SHEET = "xl/worksheets/sheet1.xml"
ENTITIES = '<!DOCTYPE a [<!ENTITY a "aaaa"><!ENTITY b "&a;&a;&a;">]>'


def with_sheet(change):
    file = io.BytesIO()
    with (
        zipfile.ZipFile(io.BytesIO(BOOK)) as old,
        zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as new,
    ):
        for name in old.namelist():
            with new.open(name, "w") as part:
                part.writelines(change(old.read(name)) if name == SHEET else [old.read(name)])
    return file.getvalue()


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: b"t_min,s_m\n" + b"\n" * limits.MAX_ROWS + b"1,1", "rows"),
        (lambda: b"t_min,s_m\r" + b"\r" * limits.MAX_ROWS + b"1,1", "rows"),
        (lambda: b"t_min,s_m\n" + b"1," * limits.MAX_LINE, "line is longer"),
        (lambda: b"t_min,s_m\n" + b"1," * (limits.MAX_COLUMNS + 1), "columns"),
        (lambda: with_sheet(lambda xml: [b" " * 2**20] * 513), "unpacks to"),
        (lambda: with_sheet(lambda xml: [xml.replace(b'r="2"', b'r="999999999"')]), "rows"),
    ],
)
def test_a_file_past_a_limit_is_refused_with_the_limit(make, words):
    error = refusal(make())
    assert isinstance(error, TooLargeError) and words in error.message


@pytest.mark.parametrize(
    "file",
    [
        f'<?xml version="1.0"?>{ENTITIES}<Body_xle>&b;</Body_xle>',
        with_sheet(lambda xml: [ENTITIES.encode(), xml]),
    ],
    ids=["xle", "xlsx"],
)
def test_xml_entities_are_refused(file):
    assert "XML entities" in refusal(file).message
