"""Sign-ins to the workbench. A browser holds a session's secret, and never the key behind it."""

import secrets
from datetime import timedelta

from sqlalchemy import Connection, select

from aforo_store.keys import digest_of
from aforo_store.settings import Settings
from aforo_store.tables import keys, now, sessions

COOKIE, LINK = "cookie", "link"  # a link's secret is exchanged for a cookie's
LIFETIME = timedelta(hours=12)


def begin(connection: Connection, key_digest: str, purpose: str) -> str:
    secret = secrets.token_urlsafe(32)
    row = {"key_digest": key_digest, "purpose": purpose, "expires_at": now() + LIFETIME}
    connection.execute(sessions.insert().values(digest=digest_of(secret), **row))
    return secret


def key_behind(connection: Connection, secret: str, purpose: str) -> str | None:
    """The digest of the key that began a session, unless the session has ended."""
    query = select(sessions.c.key_digest).filter_by(digest=digest_of(secret), purpose=purpose)
    return connection.scalar(query.where(sessions.c.expires_at > now()))


def end(connection: Connection, secret: str) -> None:
    connection.execute(sessions.delete().filter_by(digest=digest_of(secret)))


def admin_link(connection: Connection, settings: Settings) -> str | None:
    """The secret of a link that signs in as an admin; None if every admin key is revoked."""
    oldest = select(keys.c.digest).filter_by(role="admin", revoked_at=None).order_by("created_at")
    key = settings.admin_key
    digest = digest_of(key) if key else connection.scalar(oldest.limit(1))
    return begin(connection, digest, LINK) if digest else None
