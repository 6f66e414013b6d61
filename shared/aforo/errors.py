"""How the library refuses, and how it warns."""

from collections.abc import Mapping
from dataclasses import dataclass


class InputError(ValueError):
    """Input that cannot give a trustworthy answer. The message names the cause and the cure.

    `field` is the dotted path of the request field or parameter to change, such as
    `wells.0.radius`. `errors` lists messages by field where there are several.
    """

    def __init__(
        self,
        message: str,
        field: str | None = None,
        errors: Mapping[str, list[str]] | None = None,
    ) -> None:
        super().__init__(message)
        self.message = message
        self.field = field
        self.errors = dict(errors or ({field: [message]} if field else {}))


class TooLargeError(InputError):
    """A file or body past a stated limit of size."""


@dataclass(frozen=True)
class Notice:
    """A warning that goes with a result: a stable `code`, and a `message` with advice."""

    code: str
    message: str

    def as_json(self) -> dict[str, str]:
        return {"code": self.code, "message": self.message}
