"""What wells and tests share: a JSON body under an id, and an ETag that guards edits."""

import hashlib
import json
import secrets
import unicodedata
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from sqlalchemy import ColumnElement, Connection, Row, Table, select

from aforo.types import Json
from aforo_store import publication
from aforo_store.database import record_change, upsert
from aforo_store.errors import ChangedError, ConflictError, NotFoundError
from aforo_store.tables import now

# Gets the ETag of what is stored, or None if nothing is, and says whether the edit may go ahead.
Precondition = Callable[[str | None], bool]


@dataclass(frozen=True)
class Original:
    """A file as it was uploaded."""

    data: bytes
    filename: str | None = None


def always(_etag: str | None) -> bool:
    return True


def check(precondition: Precondition, etag: str | None, what: str) -> None:
    if not precondition(etag):
        raise ChangedError(f"The {what} is not as you last saw it. GET it, and redo your change.")


def new_id() -> str:
    return secrets.token_hex(8)


def etag_of(body: Any) -> str:
    return hashlib.sha256(json.dumps(body, sort_keys=True).encode()).hexdigest()[:32]


def searchable(text: str) -> str:
    """Without case or accents, so that `pozo nunez` finds `Pozo Núñez`."""
    letters = unicodedata.normalize("NFKD", text.casefold())
    return "".join(letter for letter in letters if not unicodedata.combining(letter))


def taken(what: str, identifier: str) -> ConflictError:
    return ConflictError(
        f"The {what} {identifier} exists already. Choose another id, or replace it with PUT."
    )


def some_of(names: list[str], shown: int = 5) -> str:
    return ", ".join(names[:shown]) + (" and others" if len(names) > shown else "")


@dataclass(frozen=True)
class Documents:
    what: str
    table: Table
    columns_of: Callable[[Json], Json]  # the table's own columns, which lists filter on

    def row_of(self, body: Json) -> Json:
        return self.columns_of(body) | {
            "id": body["id"],
            "body": body,
            "etag": etag_of(body),
            "search_text": searchable(f"{body['id']} {body.get('name', '')}"),
            "updated_at": now(),
        }

    def matching(self, words: str) -> list[ColumnElement[bool]]:
        text = self.table.c.search_text
        return [text.contains(word, autoescape=True) for word in searchable(words).split()]

    def find(self, connection: Connection, identifier: str, lock: bool = False) -> Row[Any] | None:
        query = select(self.table).where(self.table.c.id == identifier)
        return connection.execute(query.with_for_update(key_share=True) if lock else query).first()

    def get(self, connection: Connection, identifier: str, lock: bool = False) -> Row[Any]:
        if (row := self.find(connection, identifier, lock)) is None:
            raise NotFoundError.of(self.what, identifier)
        return row

    def save(
        self, connection: Connection, body: Json, precondition: Precondition, replace: bool
    ) -> Json | None:
        """Store `body`, and return the one that it replaced."""
        row = self.row_of(body)
        insert = upsert(connection, self.table).values(row).on_conflict_do_nothing()
        if connection.execute(insert.returning(self.table.c.id)).first():
            check(precondition, None, self.what)
            record_change(connection, self.what, body["id"], "created")
            return None
        if not replace:
            raise taken(self.what, body["id"])
        if (former := self.find(connection, body["id"], lock=True)) is None:  # deleted meanwhile
            return self.save(connection, body, precondition, replace)
        check(precondition, former.etag, self.what)
        if former.etag != row["etag"]:
            connection.execute(self.table.update().where(self.table.c.id == body["id"]).values(row))
            record_change(connection, self.what, body["id"], "updated")
        return former.body

    def delete(self, connection: Connection, identifier: str) -> None:
        publication.refuse_deletion(connection, self.what, identifier)
        connection.execute(self.table.delete().where(self.table.c.id == identifier))
        record_change(connection, self.what, identifier, "deleted")
