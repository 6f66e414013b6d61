"""API keys. Only their digests are stored."""

import hashlib
import hmac
import secrets
from dataclasses import dataclass
from typing import Any

from sqlalchemy import Connection, Row, select

from aforo_store.database import take_turn
from aforo_store.documents import new_id
from aforo_store.errors import NotFoundError
from aforo_store.settings import ROLES, Settings
from aforo_store.tables import keys, now


@dataclass(frozen=True)
class Caller:
    id: str
    name: str
    role: str | None  # None for someone without a key
    rate_limit: int | None = None

    def may(self, role: str) -> bool:
        return self.role is not None and ROLES.index(self.role) >= ROLES.index(role)


def digest_of(secret: str) -> str:
    # A key is 256 random bits, so a slow hash would add nothing but delay.
    return hashlib.sha256(secret.encode(errors="replace")).hexdigest()


def create(
    connection: Connection, name: str, role: str, rate_limit: int | None = None
) -> tuple[Row[Any], str]:
    """A new key's row, and the key itself, which cannot be had again."""
    secret = f"aforo_{secrets.token_urlsafe(32)}"
    row = {"id": new_id(), "name": name, "role": role, "rate_limit": rate_limit}
    insert = keys.insert().values(digest=digest_of(secret), **row)
    return connection.execute(insert.returning(keys)).one(), secret


def create_first(connection: Connection, settings: Settings) -> str | None:
    """An admin key, if this is the first start and the settings give none."""
    take_turn(connection, "first key")
    if settings.admin_key or connection.scalar(select(keys.c.id).filter_by(role="admin").limit(1)):
        return None
    return create(connection, "admin", "admin")[1]


def revoke(connection: Connection, key_id: str) -> None:
    if not connection.scalar(select(keys.c.id).filter_by(id=key_id)):
        raise NotFoundError(f"There is no key {key_id}. List the keys to see their ids.")
    connection.execute(keys.update().filter_by(id=key_id, revoked_at=None).values(revoked_at=now()))


def holder(connection: Connection, settings: Settings, digest: str) -> Caller | None:
    """Who has the key with this digest, unless it is unknown or revoked."""
    # The key in the settings is never stored, so changing the setting revokes it.
    if settings.admin_key and hmac.compare_digest(digest, digest_of(settings.admin_key)):
        return Caller("AFORO_ADMIN_KEY", "admin", "admin")
    query = select(keys).where(keys.c.digest == digest, keys.c.revoked_at.is_(None))
    key = connection.execute(query).first()
    return Caller(key.id, key.name, key.role, key.rate_limit) if key else None
