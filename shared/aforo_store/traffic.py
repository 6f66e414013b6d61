"""What the API's processes must agree on about callers: request counts and repeated requests."""

from typing import Any

from sqlalchemy import Connection, Row, select

from aforo_store.database import upsert
from aforo_store.tables import replies, request_counts


def count_request(connection: Connection, caller: str, minute: int) -> int:
    """Count one more request, and return how many the caller has made in this minute."""
    counting = (
        upsert(connection, request_counts)
        .values(caller=caller, minute=minute, requests=1)
        .on_conflict_do_update(
            index_elements=["caller", "minute"], set_={"requests": request_counts.c.requests + 1}
        )
    )
    return connection.execute(counting.returning(request_counts.c.requests)).scalar_one()


def find_reply(connection: Connection, caller: str, idempotency_key: str) -> Row[Any] | None:
    query = select(replies).filter_by(caller=caller, idempotency_key=idempotency_key)
    return connection.execute(query).first()


def keep_reply(connection: Connection, **reply: Any) -> None:
    connection.execute(replies.insert(), reply)
