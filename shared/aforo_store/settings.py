"""Settings, from `AFORO_*` environment variables. docs/operations.md lists them."""

import os
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from urllib.parse import quote, unquote, urlsplit
from zoneinfo import available_timezones

EMBEDDED_BROKER = "memory://"
ROLES = ("reader", "writer", "admin")  # each may do all that those before it may


class SetupError(Exception):
    """A wrong setting, or a database that this release cannot use. The message has the cure."""


@dataclass(frozen=True)
class Settings:
    database_url: str = field(repr=False)
    broker_url: str = field(default=EMBEDDED_BROKER, repr=False)
    admin_key: str | None = field(default=None, repr=False)
    queue: str = "aforo"
    job_timeout: int = 900  # s
    reanalysis_hour: int | None = 2
    reanalysis_fits_new_tests: bool = False
    timezone: str = "UTC"
    public_read: bool = False
    cors_origins: tuple[str, ...] = ()
    rate_limit: int = 0  # requests a minute for each key; 0 for no limit
    public_url: str | None = None
    trusted_proxies: int = 0
    tile_url: str | None = None
    tile_attribution: str = ""

    @property
    def broker_is_embedded(self) -> bool:
        return self.broker_url.startswith(EMBEDDED_BROKER)

    @property
    def embedded_file(self) -> Path | None:
        scheme, _, path = self.database_url.partition(":///")
        return Path(unquote(path)) if scheme == "sqlite" else None

    def with_embedded_broker(self) -> "Settings":
        return replace(self, broker_url=EMBEDDED_BROKER)

    @classmethod
    def from_environment(
        cls, data: Path | None = None, environment: Mapping[str, str] = os.environ
    ) -> "Settings":
        """`data` is the embedded database's folder, where no URL names another database."""
        given = _Variables(environment)
        folder = data or Path(given.text("DATA") or "aforo-data")
        timezone = given.text("TIMEZONE") or cls.timezone
        if timezone != cls.timezone and timezone not in available_timezones():
            raise SetupError(f"AFORO_TIMEZONE={timezone} is no time zone. Try America/Santiago.")
        origins = (given.text("CORS_ORIGINS") or "").replace(",", " ").split()
        return cls(
            database_url=given.url("DATABASE_URL", "postgresql", "postgres", "sqlite")
            or f"sqlite:///{quote((folder.resolve() / 'aforo.sqlite').as_posix())}",
            broker_url=given.url("BROKER_URL", "redis", "rediss", "memory") or EMBEDDED_BROKER,
            admin_key=given.text("ADMIN_KEY"),
            queue=given.text("QUEUE") or cls.queue,
            job_timeout=given.whole("JOB_TIMEOUT", cls.job_timeout, 1, 86400),
            reanalysis_hour=None
            if given.text("REANALYSIS_HOUR") == "off"
            else given.whole("REANALYSIS_HOUR", 2, 0, 23),
            reanalysis_fits_new_tests=given.switch("REANALYSIS_FITS_NEW_TESTS"),
            timezone=timezone,
            public_read=given.switch("PUBLIC_READ"),
            cors_origins=tuple(origin.rstrip("/") for origin in origins),
            rate_limit=given.whole("RATE_LIMIT", cls.rate_limit, 0, 10**9),
            public_url=(given.url("PUBLIC_URL", "http", "https") or "").rstrip("/") or None,
            trusted_proxies=given.whole("TRUSTED_PROXIES", cls.trusted_proxies, 0, 10),
            tile_url=given.url("TILE_URL", "http", "https"),
            tile_attribution=given.text("TILE_ATTRIBUTION") or "",
        )


@dataclass(frozen=True)
class _Variables:
    environment: Mapping[str, str]

    def text(self, name: str) -> str | None:
        return self.environment.get(f"AFORO_{name}", "").strip() or None

    def whole(self, name: str, default: int, least: int, most: int) -> int:
        text = self.text(name) or str(default)
        if not (text.isdecimal() and least <= int(text) <= most):
            raise SetupError(f"AFORO_{name}={text} must be a whole number from {least} to {most}.")
        return int(text)

    def switch(self, name: str) -> bool:
        text = (self.text(name) or "false").lower()
        if text not in ("true", "1", "yes", "on", "false", "0", "no", "off"):
            raise SetupError(f"AFORO_{name}={text} must be true or false.")
        return text in ("true", "1", "yes", "on")

    def url(self, name: str, *schemes: str) -> str | None:
        text = self.text(name)
        if text is None:
            return None
        # The URL itself may hold a password, so it is not shown.
        try:
            parts = urlsplit(text)
            scheme, _ = parts.scheme, parts.port
        except ValueError:
            raise SetupError(
                f"AFORO_{name} has a wrong host or port. In a password, write / as %2F, # as %23."
            ) from None
        if scheme.partition("+")[0] not in schemes:
            raise SetupError(f"AFORO_{name} must start with {schemes[0]}:// or {schemes[-1]}://.")
        return text
