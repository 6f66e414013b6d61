"""How the store refuses. Each message names the cause and the cure."""


class NotFoundError(Exception):
    @classmethod
    def of(cls, what: str, identifier: object) -> "NotFoundError":
        return cls(f"There is no {what} {identifier}. Check the id, or create it first.")


class ConflictError(Exception):
    """The change would clash with what is stored, or break something that rests on it."""


class ChangedError(Exception):
    """The thing is no longer as the caller last saw it."""
