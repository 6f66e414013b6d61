"""Keyset paging: a page starts after a key, so rows added meanwhile shift nothing."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from sqlalchemy import BigInteger, ColumnElement, Connection, Row, Select, literal


@dataclass(frozen=True)
class Page:
    rows: Sequence[Row[Any]]
    next_after: Any  # the key to ask for the next page with, or None on the last


def page(
    connection: Connection,
    query: Select[Any],
    key: ColumnElement[Any],
    limit: int,
    after: Any = None,
    *,
    newest_first: bool = False,
) -> Page:
    """`query` must select `key`."""
    if after is not None:
        # A cursor that a client made up may not fit the key's own type of integer.
        after = literal(after, BigInteger) if isinstance(after, int) else after
        query = query.where(key < after if newest_first else key > after)
    query = query.order_by(key.desc() if newest_first else key).limit(limit + 1)
    rows = connection.execute(query).all()
    return Page(rows[:limit], rows[limit - 1]._mapping[key] if len(rows) > limit else None)
