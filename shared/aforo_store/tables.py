"""The tables. A change here needs a new migration; a test compares the two."""

from datetime import UTC, datetime
from typing import Any

from sqlalchemy import (
    JSON,
    BigInteger,
    Boolean,
    Column,
    Date,
    DateTime,
    Dialect,
    Double,
    ForeignKey,
    Index,
    Integer,
    LargeBinary,
    MetaData,
    String,
    Table,
    Text,
    TypeDecorator,
    UniqueConstraint,
)

metadata = MetaData(
    naming_convention={
        "pk": "pk_%(table_name)s",
        "fk": "fk_%(table_name)s_%(column_0_name)s",
        "uq": "uq_%(table_name)s_%(column_0_N_name)s",
        "ix": "ix_%(table_name)s_%(column_0_N_name)s",
    }
)

# Byte order on both databases, so that lists page alike.
Name = String(64).with_variant(String(64, collation="C"), "postgresql")
Serial = BigInteger().with_variant(Integer(), "sqlite")
Document = JSON(none_as_null=True)


class UtcTime(TypeDecorator[datetime]):
    """An instant. Stored in UTC without a zone, because SQLite would drop one silently."""

    impl = DateTime
    cache_ok = True

    def process_bind_param(self, value: datetime | None, dialect: Dialect) -> datetime | None:
        return value and value.astimezone(UTC).replace(tzinfo=None)

    def process_result_value(self, value: datetime | None, dialect: Dialect) -> datetime | None:
        return value and value.replace(tzinfo=UTC)


def now() -> datetime:
    return datetime.now(UTC)


def _required(name: str, *arguments: Any, **options: Any) -> Column[Any]:
    return Column(name, *arguments, nullable=False, **options)


def _created_at() -> Column[datetime]:
    return _required("created_at", UtcTime, default=now)


def _owner(target: str) -> ForeignKey:
    return ForeignKey(target, ondelete="CASCADE")


# ---- The registry

wells = Table(
    "wells",
    metadata,
    Column("id", Name, primary_key=True),
    _required("body", Document),
    _required("etag", Name),
    _required("search_text", Text),
    Column("crs", Name),
    Column("lon", Double),
    Column("lat", Double),
    _created_at(),
    _required("updated_at", UtcTime),
    Index(None, "lon", "lat"),
)

tests = Table(
    "tests",
    metadata,
    Column("id", Name, primary_key=True),
    _required("body", Document),
    _required("etag", Name),
    _required("search_text", Text),
    _required("aquifer_kind", Name),
    Column("started_at", UtcTime, index=True),
    # The first pumped well: a test lies where it does.
    _required("site_well_id", Name, ForeignKey("wells.id"), index=True),
    _created_at(),
    _required("updated_at", UtcTime),
)

test_wells = Table(
    "test_wells",
    metadata,
    Column("test_id", Name, _owner("tests.id"), primary_key=True),
    Column("well_id", Name, ForeignKey("wells.id"), primary_key=True, index=True),
)

# Blocks of readings, uploaded files and the files of versions, by SHA-256.
blobs = Table(
    "blobs",
    metadata,
    Column("digest", Name, primary_key=True),
    _required("size", BigInteger),
    _required("stored_at", UtcTime),
    _required("data", LargeBinary),
)

observations = Table(
    "observations",
    metadata,
    Column("test_id", Name, _owner("tests.id"), primary_key=True),
    Column("well_id", Name, ForeignKey("wells.id"), primary_key=True, index=True),
    _required("digest", Name, ForeignKey("blobs.digest"), index=True),
    _required("readings", Integer),
    _required("read_as", Document),
    _required("updated_at", UtcTime),
)

uploads = Table(
    "uploads",
    metadata,
    Column("seq", Serial, primary_key=True),
    _required("test_id", Name, _owner("tests.id")),
    _required("well_id", Name),
    _required("role", Name),  # file, or barometer
    _required("digest", Name, ForeignKey("blobs.digest"), index=True),
    Column("filename", Text),
    _required("read_as", Document),
    _required("in_use", Boolean),  # false once later readings replaced it
    _required("created_by", Text),
    _created_at(),
    Index(None, "test_id", "well_id"),
    sqlite_autoincrement=True,
)

# ---- Analyses

analyses = Table(
    "analyses",
    metadata,
    Column("seq", Serial, primary_key=True),
    _required("kind", Name),
    _required("id", Name),
    _required("request", Document),
    Column("latest", Integer),
    Column("published", Integer),
    # Of the latest version. Before there is one: of the inputs last tried, so that a request
    # which was refused or cancelled is not tried again every night.
    Column("fingerprint", Name),
    _created_at(),
    UniqueConstraint("kind", "id"),
    sqlite_autoincrement=True,
)

# What a request names, one thing a row. The foreign keys keep it from being deleted.
analysis_uses = Table(
    "analysis_uses",
    metadata,
    Column("seq", Serial, primary_key=True),
    _required("analysis", Serial, _owner("analyses.seq"), index=True),
    Column("well_id", Name, ForeignKey("wells.id"), index=True),
    Column("test_id", Name, ForeignKey("tests.id"), index=True),
    Column("fit", Serial, ForeignKey("analyses.seq"), index=True),
    Column("follows_latest", Boolean),
)

versions = Table(
    "versions",
    metadata,
    Column("seq", Serial, primary_key=True),
    _required("analysis", Serial, _owner("analyses.seq")),
    _required("number", Integer),
    _required("engine", Text),
    _required("revision", Integer),
    _required("fingerprint", Name),
    _required("request", Document),
    _required("sources", Document),  # the state of each stored thing that it rests on
    _required("inputs", Document),
    _required("about", Document),
    _required("result", Document),
    _required("created_by", Text),
    _created_at(),
    UniqueConstraint("analysis", "number"),
    sqlite_autoincrement=True,
)

version_readings = Table(
    "version_readings",
    metadata,
    Column("version", Serial, _owner("versions.seq"), primary_key=True),
    Column("digest", Name, ForeignKey("blobs.digest"), primary_key=True, index=True),
)

files = Table(
    "files",
    metadata,
    Column("version", Serial, _owner("versions.seq"), primary_key=True),
    Column("name", Name, primary_key=True),
    Column("variant", Name, primary_key=True),  # a drawing's options; empty for a run's own file
    _required("digest", Name, ForeignKey("blobs.digest"), index=True),
)

# The wells and tests behind each published version.
published_sources = Table(
    "published_sources",
    metadata,
    Column("analysis", Serial, _owner("analyses.seq"), primary_key=True),
    Column("kind", Name, primary_key=True),
    Column("id", Name, primary_key=True),
    Index(None, "kind", "id"),
)

# ---- The ledger

reanalyses = Table(
    "reanalyses",
    metadata,
    Column("seq", Serial, primary_key=True),
    _required("id", Name, unique=True),
    _required("status", Name, index=True),
    Column("night", Date, unique=True),
    _required("fit_new_tests", Boolean),
    _required("stage", Integer, default=0),
    _required("checked", Integer, default=0),
    Column("error", Document),
    _required("created_by", Text),
    _created_at(),
    Column("started_at", UtcTime),
    Column("finished_at", UtcTime),
    sqlite_autoincrement=True,
)

# A job runs an analysis or, with none, surveys one stage of a re-analysis.
jobs = Table(
    "jobs",
    metadata,
    Column("seq", Serial, primary_key=True),
    _required("id", Name, unique=True),
    Column("analysis", Serial, _owner("analyses.seq")),
    Column("reanalysis", Serial, _owner("reanalyses.seq")),
    _required("status", Name),
    _required("rank", Integer),  # lowest first
    _required("progress", Double, default=0),
    _required("attempts", Integer, default=0),
    Column("worker", Text),
    Column("claim", Name),
    Column("lease_until", Double),  # seconds on the database's clock
    Column("version", Integer),
    Column("error", Document),
    Column("change", Document),  # what a re-analysis reports of it
    Column("attention", Integer),
    _required("created_by", Text),
    _created_at(),
    Column("started_at", UtcTime),
    Column("finished_at", UtcTime),
    Index(None, "status", "rank", "seq"),
    Index(None, "analysis", "seq"),
    Index(None, "reanalysis", "status"),
    sqlite_autoincrement=True,
)

# Running totals of ended jobs, for metrics. Unlike the jobs, they outlast their analyses.
job_totals = Table(
    "job_totals",
    metadata,
    Column("kind", Name, primary_key=True),
    Column("status", Name, primary_key=True),
    Column("bucket", Integer, primary_key=True),  # of durations
    _required("jobs", BigInteger),
    _required("seconds", Double),
)

workers = Table(
    "workers",
    metadata,
    Column("name", Text, primary_key=True),
    _required("seen_at", Double),  # seconds on the database's clock
)

changes = Table(
    "changes",
    metadata,
    Column("seq", Serial, primary_key=True),
    _required("kind", Name),
    _required("id", Name),
    _required("action", Name),
    _required("details", Document),
    _created_at(),
    sqlite_autoincrement=True,
)

# ---- Callers

keys = Table(
    "keys",
    metadata,
    Column("id", Name, primary_key=True),
    _required("name", Text),
    _required("role", Name),
    _required("digest", Name, unique=True),
    Column("rate_limit", Integer),
    _created_at(),
    Column("revoked_at", UtcTime),
)

# Sign-ins to the workbench. Each lasts only as long as the key behind it.
sessions = Table(
    "sessions",
    metadata,
    Column("digest", Name, primary_key=True),
    _required("key_digest", Name),
    _required("purpose", Name),  # cookie, or link
    _required("expires_at", UtcTime),
)

request_counts = Table(
    "request_counts",
    metadata,
    Column("caller", Text, primary_key=True),
    Column("minute", BigInteger, primary_key=True),
    _required("requests", Integer),
)

replies = Table(
    "replies",
    metadata,
    Column("caller", Text, primary_key=True),
    Column("idempotency_key", Text, primary_key=True),
    _required("request_digest", Name),
    _required("status", Integer),
    _required("headers", Document),
    _required("body", LargeBinary),
    _created_at(),
)
