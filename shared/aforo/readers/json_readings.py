"""Readings in JSON, as the API returns them: {"time": [...], "drawdown": [...]}."""

import json
import re
from contextlib import suppress
from typing import Any

import numpy as np
from marshmallow import ValidationError

from aforo.errors import InputError, TooLargeError
from aforo.readers.account import Account, quoted
from aforo.readers.drawdown import check_size
from aforo.readers.limits import MAX_ROWS
from aforo.readers.no_data import no_data_marks
from aforo.readers.setting import Setting
from aforo.readings import Readings
from aforo.schemas.fields import Moment, Quantity
from aforo.schemas.schedules import elapsed
from aforo.types import Floats

_FORM = '{"time": [...], "drawdown": [...]}'
_OPENING = re.compile(rb'(\xef\xbb\xbf|\xff\xfe|\xfe\xff)?\s*(\{\s*["}]|\[\s*[-\d"{\[\]])')
_FIELDS = {"time": Moment(), "drawdown": Quantity("m")}


def is_json(data: bytes) -> bool:
    return bool(_OPENING.match(data[:4096].replace(b"\0", b"")))


def parse_json(data: bytes) -> Any:
    if data.count(b",") > 2 * MAX_ROWS:
        raise TooLargeError(f"The JSON has over {2 * MAX_ROWS:,} values. Send it in parts.", "file")
    try:
        return json.loads(data)
    except (ValueError, RecursionError) as error:
        raise InputError(f"The file is not sound JSON ({error}). Correct it.", "file") from None


def read_json(
    data: bytes, setting: Setting, well: str | None, account: Account
) -> dict[str | None, Readings]:
    """One well's readings or, with no `well`, an object of them by well."""
    body = parse_json(data)
    account.record(format="json")
    if well is not None or not setting.observed:
        return {well: _readings(body, setting, account, "")}
    if not isinstance(body, dict) or not body or set(body) - set(setting.observed):
        raise InputError(
            f"Send an object whose keys are among {quoted(setting.observed)}, each with {_FORM}.",
            "file",
        )
    return {name: _readings(each, setting, account, f"{name}.") for name, each in body.items()}


def _readings(body: Any, setting: Setting, account: Account, path: str) -> Readings:
    if not isinstance(body, dict):
        raise InputError(f"Send readings as {_FORM}, in days and metres.", path[:-1] or "file")
    for name in body.keys() - _FIELDS.keys():
        raise InputError(f"`{name[:64]}` is an unknown field. Send {_FORM}.", path + name[:64])
    days, metres = (_values(body, name, setting, account, path) for name in _FIELDS)
    if days.size != metres.size:
        raise InputError(
            f"There are {days.size} times and {metres.size} drawdowns. Give one for each time.",
            f"{path}drawdown",
        )
    numbers, marked = np.arange(1, days.size + 1), no_data_marks(metres)
    if marked.all():
        raise InputError("Every drawdown is a no-data mark. Send readings.", f"{path}drawdown")
    account.warn_marked(numbers[marked], "reading")
    numbers, days, metres = numbers[~marked], days[~marked], metres[~marked]
    check_size(numbers, days, metres, "reading")
    order = np.argsort(days, kind="stable")
    for at in np.flatnonzero((np.diff(days[order]) == 0) & (np.diff(metres[order]) != 0))[:1]:
        first, second = numbers[order[at : at + 2]]
        raise InputError(
            f"Readings {first} and {second} have the same time and different drawdowns. Keep one.",
            f"{path}time",
        )
    return Readings.of(days, metres)


def _values(
    body: dict[str, Any], name: str, setting: Setting, account: Account, path: str
) -> Floats:
    values = body.get(name)
    if not isinstance(values, list) or not values:
        raise InputError(
            f"`{name}` must be a list of at least one value. Send {_FORM}.", path + name
        )
    if set(map(type, values)) <= {int, float}:
        with suppress(OverflowError):
            return np.array(values, dtype=float)
    loaded = []
    for position, value in enumerate(values):
        try:
            loaded.append(_FIELDS[name].deserialize(value))
        except ValidationError as error:
            where = f"{path}{name}.{position}"
            raise InputError(f"{where}: {' '.join(map(str, error.messages))}", where) from None
    if any(isinstance(value, str) for value in loaded):
        account.record(counted_from=setting.started_at)
    return np.array([elapsed(value, setting.started_at, setting.timezone) for value in loaded])
