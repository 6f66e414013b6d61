"""How the store refuses. Each message names the cause and the cure."""

from http import HTTPStatus

from aforo.types import Json


def problem(status: int, detail: str, errors: Json | None = None) -> Json:
    """An RFC 9457 problem document."""
    title = HTTPStatus(status).phrase
    document: Json = {"type": "about:blank", "title": title, "status": status, "detail": detail}
    return document | {"errors": errors} if errors else document


class NotFoundError(Exception):
    @classmethod
    def of(cls, what: str, identifier: object) -> "NotFoundError":
        return cls(f"There is no {what} {identifier}. Check the id, or create it first.")


class ConflictError(Exception):
    """The change would clash with what is stored, or break something that rests on it."""


class ChangedError(Exception):
    """The thing is no longer as the caller last saw it."""
