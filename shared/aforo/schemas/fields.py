"""The fields that every schema is made of."""

import math
import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from datetime import datetime
from difflib import get_close_matches
from typing import Any

from marshmallow import Schema, ValidationError, fields, validate

from aforo.errors import InputError
from aforo.types import Json
from aforo.units import parse_quantity

ID_PATTERN = r"[A-Za-z0-9._~-]{1,64}"
_LARGEST = 1e30  # far above anything physical, and its tenth power still fits a double
_DATE = re.compile(r"\s*\d{4}-\d\d-\d\d")


@contextmanager
def as_validation_error(field: str | None = None) -> Iterator[None]:
    """Report the library's refusal as a schema's, under `field` or else under its own."""
    try:
        yield
    except InputError as error:
        raise ValidationError(error.message, field or error.field or "_schema") from None


def errors_by_field(messages: Any, path: str = "") -> dict[str, list[str]]:
    """Marshmallow's nested messages under dotted paths, such as `wells.0.radius`."""
    if not isinstance(messages, Mapping):
        listed = messages if isinstance(messages, list) else [messages]
        return {path or "body": [str(message) for message in listed]}
    flat: dict[str, list[str]] = {}
    for key, inner in messages.items():
        inner_path = path if key == "_schema" else f"{path}.{key}" if path else str(key)
        for field, texts in errors_by_field(inner, inner_path).items():
            flat.setdefault(field, []).extend(texts)
    return flat


def refusal(messages: Any) -> InputError:
    """One error for all that a schema found."""
    errors = errors_by_field(messages)
    shown = [f"{field}: {' '.join(texts)}" for field, texts in list(errors.items())[:5]]
    more = f" ({len(errors) - 5} more fields are wrong.)" if len(errors) > 5 else ""
    return InputError(" ".join(shown) + more, next(iter(errors)), errors)


def load(schema: Schema, data: Any) -> Json:
    """`data` in metres and days, or an `InputError`."""
    try:
        return schema.load(data)
    except ValidationError as error:
        raise refusal(error.messages) from None


class StrictSchema(Schema):
    """Loads to plain JSON that it loads again unchanged, and names the cure for a stray field."""

    error_messages = {  # noqa: RUF012
        "unknown": "Unknown field.",
        "type": "Must be a JSON object.",
    }

    def on_bind_field(self, field_name: str, field_obj: fields.Field) -> None:
        field_obj.error_messages = field_obj.error_messages | {
            "required": "This field is required. Add it.",
            "null": "Must not be null. Give a value, or leave the field out.",
        }

    def handle_error(self, error: ValidationError, data: Any, *, many: bool, **kwargs: Any) -> None:
        if not isinstance(error.messages, dict):
            return
        known = [field.data_key or name for name, field in self.load_fields.items()]
        for name, texts in error.messages.items():
            if texts == [self.error_messages["unknown"]]:
                near = get_close_matches(str(name)[:64], known, n=1)
                texts[0] += (
                    f" Did you mean `{near[0]}`?" if near else f" Use only: {', '.join(known)}."
                )


class Number(fields.Field[float]):
    """A finite number with no unit, within optional bounds. `above` excludes its own value."""

    unit = ""

    def __init__(
        self,
        *,
        above: float | None = None,
        least: float | None = None,
        most: float | None = None,
        **kwargs: Any,
    ) -> None:
        super().__init__(**kwargs)
        self.above, self.least, self.most = above, least, most

    def _from_text(self, text: str) -> float:
        try:
            return float(text)
        except ValueError:
            raise ValidationError(
                f"{text[:40]!r} is not a number. Give one with no unit."
            ) from None

    def _deserialize(self, value: Any, attr: Any, data: Any, **kwargs: Any) -> float:
        if isinstance(value, str):
            value = self._from_text(value)
        if isinstance(value, bool) or not isinstance(value, int | float):
            raise ValidationError(f"Must be a number{self.unit and ', or text with a unit'}.")
        if abs(value) > _LARGEST or math.isnan(value):
            raise ValidationError("Must be a finite number of ordinary size.")
        unit = self.unit and f" {self.unit}"
        if self.above is not None and value <= self.above:
            raise ValidationError(f"Must be more than {self.above:g}{unit}, not {value:g}.")
        if self.least is not None and value < self.least:
            raise ValidationError(f"Must be at least {self.least:g}{unit}, not {value:g}.")
        if self.most is not None and value > self.most:
            raise ValidationError(f"Must be at most {self.most:g}{unit}, not {value:g}.")
        return float(value)


class Quantity(Number):
    """Text with a unit, or a bare number in `unit`. Loads as a number in `unit`.

    `unit_optional` is for query strings, where a bare number arrives as text too.
    """

    def __init__(self, unit: str, *, unit_optional: bool = False, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        self.unit, self.unit_optional = unit, unit_optional

    def _from_text(self, text: str) -> float:
        with as_validation_error():
            return parse_quantity(text, self.unit, unit_optional=self.unit_optional)


class Timestamp(fields.String):
    """An ISO 8601 date or time. Loads as its normal text, with its zone if it had one."""

    def _deserialize(self, value: Any, attr: Any, data: Any, **kwargs: Any) -> str:
        text = super()._deserialize(value, attr, data, **kwargs)
        try:
            moment = datetime.fromisoformat(text.strip())
        except ValueError:
            moment = None
        if moment is None or not _DATE.match(text) or not 1800 <= moment.year <= 3000:
            raise ValidationError(
                f"{text[:40]!r} is not a date between 1800 and 3000. "
                "Write it like '2026-03-02T08:00:00-03:00'."
            )
        return moment.isoformat()


class Moment(Quantity):
    """Elapsed time, which loads as days, or a timestamp, which loads as its text."""

    def __init__(self, **kwargs: Any) -> None:
        super().__init__("d", **kwargs)

    def _deserialize(self, value: Any, attr: Any, data: Any, **kwargs: Any) -> Any:
        if isinstance(value, str) and _DATE.match(value):
            return Timestamp().deserialize(value)
        return super()._deserialize(value, attr, data, **kwargs)


def is_storable(text: str) -> bool:
    """PostgreSQL cannot hold a NUL, and UTF-8 cannot hold half a surrogate pair."""
    return not re.search("[\x00\ud800-\udfff]", text)


class Text(fields.String):
    """A user's own words."""

    def __init__(self, longest: int = 200, **kwargs: Any) -> None:
        super().__init__(validate=validate.Length(max=longest), **kwargs)

    def _deserialize(self, value: Any, attr: Any, data: Any, **kwargs: Any) -> str:
        text = super()._deserialize(value, attr, data, **kwargs)
        if not is_storable(text):
            raise ValidationError("Holds a NUL or a broken character. Remove it.")
        return text


class Id(fields.String):
    def __init__(self, **kwargs: Any) -> None:
        rule = "An id is 1 to 64 letters, digits or . _ ~ - characters."
        super().__init__(validate=validate.Regexp(f"^{ID_PATTERN}$", error=rule), **kwargs)

    def _deserialize(self, value: Any, attr: Any, data: Any, **kwargs: Any) -> str:
        text = super()._deserialize(value, attr, data, **kwargs)
        # Clients resolve . and .. in a URL, and `$` lets a final line break through.
        if text in (".", "..") or text.endswith("\n"):
            raise ValidationError(f"{text[:70]!r} cannot stand in a URL. Choose another id.")
        return text


class Crs(fields.String):
    def _deserialize(self, value: Any, attr: Any, data: Any, **kwargs: Any) -> str:
        from aforo.geography import crs_name  # pyproj is slow to import, and most fits need none

        with as_validation_error():
            return crs_name(super()._deserialize(value, attr, data, **kwargs))


class Properties(fields.Dict):
    """The client's own attributes: any JSON object, kept as it is."""

    LARGEST = 65536
    DEEPEST = 10

    def _deserialize(self, value: Any, attr: Any, data: Any, **kwargs: Any) -> Any:
        properties = super()._deserialize(value, attr, data, **kwargs)
        self._check(properties, self.DEEPEST)
        if len(str(properties)) > self.LARGEST:
            raise ValidationError(f"Holds more than {self.LARGEST} characters. Shorten it.")
        return properties

    def _check(self, value: Any, levels_left: int) -> None:
        if isinstance(value, float) and not math.isfinite(value):
            raise ValidationError("Holds NaN or infinity. Use null instead.")
        if isinstance(value, str) and not is_storable(value):
            raise ValidationError("Holds a NUL or a broken character. Remove it.")
        if isinstance(value, dict | list):
            if not levels_left:
                raise ValidationError(f"Is nested more than {self.DEEPEST} deep. Flatten it.")
            for inner in [*value, *value.values()] if isinstance(value, dict) else value:
                self._check(inner, levels_left - 1)


class NoticeSchema(Schema):
    code = fields.String(required=True)
    message = fields.String(required=True)
