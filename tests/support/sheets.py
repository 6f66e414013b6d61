"""Files for the readers' tests, and short ways to read them."""

import io

import openpyxl
import pytest

from aforo.errors import InputError
from aforo.readers import ReadOptionsSchema, preview, read_observations
from aforo.schemas.aquifer_tests import AquiferTestSchema
from aforo.schemas.fields import load

START = "2026-03-14T08:00:00-03:00"


def pumping_test(stop=None, steps=None, **fields):
    """PW pumps 500 m3/d, or `steps` of (minute, rate), and is observed at P30 and P90."""
    steps = (steps or [(0, 500)]) + ([(stop, 0)] if stop else [])
    schedule = [{"start": f"{minute} min", "rate": rate} for minute, rate in steps]
    test = {
        "started_at": START,
        "pumping": [{"well": "PW", "schedule": schedule}],
        "observed": [{"well": "P30", "distance": 30}, {"well": "P90", "distance": 90}],
    } | fields
    return load(AquiferTestSchema(), {name: v for name, v in test.items() if v is not None})


def as_bytes(file):
    return file.encode() if isinstance(file, str) else file


def read(file, test=None, well="P30", barometer=None, **options):
    options = load(ReadOptionsSchema(), options)
    air = barometer and as_bytes(barometer)
    return read_observations(as_bytes(file), options, test or pumping_test(), well, air)


def shown(file, **options):
    return preview(as_bytes(file), load(ReadOptionsSchema(), options))


def refusal(file, *arguments, **options):
    with pytest.raises(InputError) as caught:
        read(file, *arguments, **options)
    return caught.value


def assert_holds(upload, minutes, drawdown, well="P30", within=1e-9):
    readings = upload.series[well]
    assert list(readings.time * 1440) == pytest.approx(list(minutes), abs=1e-7)
    assert list(readings.drawdown) == pytest.approx(list(drawdown), abs=within)


def warned(upload):
    return {warning.code: warning.message for warning in upload.warnings}


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    file = io.BytesIO()
    book.save(file)
    return file.getvalue()
