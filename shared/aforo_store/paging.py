"""Keyset paging: a page starts after a key, so rows added meanwhile shift nothing."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from sqlalchemy import Column, Connection, Row, Select


@dataclass(frozen=True)
class Page:
    rows: Sequence[Row[Any]]
    next_after: Any  # the key to ask for the next page with, or None on the last


def page(
    connection: Connection,
    query: Select[Any],
    key: Column[Any],
    limit: int,
    after: Any = None,
    *,
    newest_first: bool = False,
) -> Page:
    """`query` must select `key`."""
    if after is not None:
        query = query.where(key < after if newest_first else key > after)
    query = query.order_by(key.desc() if newest_first else key).limit(limit + 1)
    rows = connection.execute(query).all()
    return Page(rows[:limit], rows[limit - 1]._mapping[key] if len(rows) > limit else None)
