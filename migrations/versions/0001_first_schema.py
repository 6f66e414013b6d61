"""The first schema."""

import sqlalchemy as sa
from alembic import op

revision = "0001"
down_revision = None

NAME = sa.String(64).with_variant(sa.String(64, collation="C"), "postgresql")
SERIAL = sa.BigInteger().with_variant(sa.Integer(), "sqlite")


def upgrade() -> None:
    op.create_table(
        "analyses",
        sa.Column("seq", SERIAL, nullable=False),
        sa.Column("kind", NAME, nullable=False),
        sa.Column("id", NAME, nullable=False),
        sa.Column("request", sa.JSON(), nullable=False),
        sa.Column("latest", sa.Integer(), nullable=True),
        sa.Column("published", sa.Integer(), nullable=True),
        sa.Column("fingerprint", NAME, nullable=True),
        sa.Column("created_at", sa.DateTime(), nullable=False),
        sa.PrimaryKeyConstraint("seq", name="pk_analyses"),
        sa.UniqueConstraint("kind", "id", name="uq_analyses_kind_id"),
        sqlite_autoincrement=True,
    )
    op.create_table(
        "blobs",
        sa.Column("digest", NAME, nullable=False),
        sa.Column("size", sa.BigInteger(), nullable=False),
        sa.Column("stored_at", sa.DateTime(), nullable=False),
        sa.Column("data", sa.LargeBinary(), nullable=False),
        sa.PrimaryKeyConstraint("digest", name="pk_blobs"),
    )
    op.create_table(
        "changes",
        sa.Column("seq", SERIAL, nullable=False),
        sa.Column("kind", NAME, nullable=False),
        sa.Column("id", NAME, nullable=False),
        sa.Column("action", NAME, nullable=False),
        sa.Column("details", sa.JSON(), nullable=False),
        sa.Column("created_at", sa.DateTime(), nullable=False),
        sa.PrimaryKeyConstraint("seq", name="pk_changes"),
        sqlite_autoincrement=True,
    )
    op.create_table(
        "job_totals",
        sa.Column("kind", NAME, nullable=False),
        sa.Column("status", NAME, nullable=False),
        sa.Column("bucket", sa.Integer(), nullable=False),
        sa.Column("jobs", sa.BigInteger(), nullable=False),
        sa.Column("seconds", sa.Double(), nullable=False),
        sa.PrimaryKeyConstraint("kind", "status", "bucket", name="pk_job_totals"),
    )
    op.create_table(
        "keys",
        sa.Column("id", NAME, nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("role", NAME, nullable=False),
        sa.Column("digest", NAME, nullable=False),
        sa.Column("rate_limit", sa.Integer(), nullable=True),
        sa.Column("created_at", sa.DateTime(), nullable=False),
        sa.Column("revoked_at", sa.DateTime(), nullable=True),
        sa.PrimaryKeyConstraint("id", name="pk_keys"),
        sa.UniqueConstraint("digest", name="uq_keys_digest"),
    )
    op.create_table(
        "reanalyses",
        sa.Column("seq", SERIAL, nullable=False),
        sa.Column("id", NAME, nullable=False),
        sa.Column("status", NAME, nullable=False),
        sa.Column("night", sa.Date(), nullable=True),
        sa.Column("fit_new_tests", sa.Boolean(), nullable=False),
        sa.Column("stage", sa.Integer(), nullable=False),
        sa.Column("checked", sa.Integer(), nullable=False),
        sa.Column("error", sa.JSON(), nullable=True),
        sa.Column("created_by", sa.Text(), nullable=False),
        sa.Column("created_at", sa.DateTime(), nullable=False),
        sa.Column("started_at", sa.DateTime(), nullable=True),
        sa.Column("finished_at", sa.DateTime(), nullable=True),
        sa.PrimaryKeyConstraint("seq", name="pk_reanalyses"),
        sa.UniqueConstraint("id", name="uq_reanalyses_id"),
        sa.UniqueConstraint("night", name="uq_reanalyses_night"),
        sqlite_autoincrement=True,
    )
    op.create_index("ix_reanalyses_status", "reanalyses", ["status"])
    op.create_table(
        "replies",
        sa.Column("caller", sa.Text(), nullable=False),
        sa.Column("idempotency_key", sa.Text(), nullable=False),
        sa.Column("request_digest", NAME, nullable=False),
        sa.Column("status", sa.Integer(), nullable=False),
        sa.Column("headers", sa.JSON(), nullable=False),
        sa.Column("body", sa.LargeBinary(), nullable=False),
        sa.Column("created_at", sa.DateTime(), nullable=False),
        sa.PrimaryKeyConstraint("caller", "idempotency_key", name="pk_replies"),
    )
    op.create_table(
        "request_counts",
        sa.Column("caller", sa.Text(), nullable=False),
        sa.Column("minute", sa.BigInteger(), nullable=False),
        sa.Column("requests", sa.Integer(), nullable=False),
        sa.PrimaryKeyConstraint("caller", "minute", name="pk_request_counts"),
    )
    op.create_table(
        "sessions",
        sa.Column("digest", NAME, nullable=False),
        sa.Column("key_digest", NAME, nullable=False),
        sa.Column("purpose", NAME, nullable=False),
        sa.Column("expires_at", sa.DateTime(), nullable=False),
        sa.PrimaryKeyConstraint("digest", name="pk_sessions"),
    )
    op.create_table(
        "wells",
        sa.Column("id", NAME, nullable=False),
        sa.Column("body", sa.JSON(), nullable=False),
        sa.Column("etag", NAME, nullable=False),
        sa.Column("search_text", sa.Text(), nullable=False),
        sa.Column("crs", NAME, nullable=True),
        sa.Column("lon", sa.Double(), nullable=True),
        sa.Column("lat", sa.Double(), nullable=True),
        sa.Column("created_at", sa.DateTime(), nullable=False),
        sa.Column("updated_at", sa.DateTime(), nullable=False),
        sa.PrimaryKeyConstraint("id", name="pk_wells"),
    )
    op.create_index("ix_wells_lon_lat", "wells", ["lon", "lat"])
    op.create_table(
        "workers",
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("seen_at", sa.Double(), nullable=False),
        sa.PrimaryKeyConstraint("name", name="pk_workers"),
    )
    op.create_table(
        "jobs",
        sa.Column("seq", SERIAL, nullable=False),
        sa.Column("id", NAME, nullable=False),
        sa.Column("analysis", SERIAL, nullable=True),
        sa.Column("reanalysis", SERIAL, nullable=True),
        sa.Column("status", NAME, nullable=False),
        sa.Column("rank", sa.Integer(), nullable=False),
        sa.Column("progress", sa.Double(), nullable=False),
        sa.Column("attempts", sa.Integer(), nullable=False),
        sa.Column("worker", sa.Text(), nullable=True),
        sa.Column("claim", NAME, nullable=True),
        sa.Column("lease_until", sa.Double(), nullable=True),
        sa.Column("version", sa.Integer(), nullable=True),
        sa.Column("error", sa.JSON(), nullable=True),
        sa.Column("change", sa.JSON(), nullable=True),
        sa.Column("attention", sa.Integer(), nullable=True),
        sa.Column("created_by", sa.Text(), nullable=False),
        sa.Column("created_at", sa.DateTime(), nullable=False),
        sa.Column("started_at", sa.DateTime(), nullable=True),
        sa.Column("finished_at", sa.DateTime(), nullable=True),
        sa.ForeignKeyConstraint(
            ["analysis"], ["analyses.seq"], name="fk_jobs_analysis", ondelete="CASCADE"
        ),
        sa.ForeignKeyConstraint(
            ["reanalysis"], ["reanalyses.seq"], name="fk_jobs_reanalysis", ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("seq", name="pk_jobs"),
        sa.UniqueConstraint("id", name="uq_jobs_id"),
        sqlite_autoincrement=True,
    )
    op.create_index("ix_jobs_analysis_seq", "jobs", ["analysis", "seq"])
    op.create_index("ix_jobs_reanalysis_status", "jobs", ["reanalysis", "status"])
    op.create_index("ix_jobs_status_rank_seq", "jobs", ["status", "rank", "seq"])
    op.create_table(
        "published_sources",
        sa.Column("analysis", SERIAL, nullable=False),
        sa.Column("kind", NAME, nullable=False),
        sa.Column("id", NAME, nullable=False),
        sa.ForeignKeyConstraint(
            ["analysis"], ["analyses.seq"], name="fk_published_sources_analysis", ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("analysis", "kind", "id", name="pk_published_sources"),
    )
    op.create_index("ix_published_sources_kind_id", "published_sources", ["kind", "id"])
    op.create_table(
        "tests",
        sa.Column("id", NAME, nullable=False),
        sa.Column("body", sa.JSON(), nullable=False),
        sa.Column("etag", NAME, nullable=False),
        sa.Column("search_text", sa.Text(), nullable=False),
        sa.Column("aquifer_kind", NAME, nullable=False),
        sa.Column("started_at", sa.DateTime(), nullable=True),
        sa.Column("site_well_id", NAME, nullable=False),
        sa.Column("created_at", sa.DateTime(), nullable=False),
        sa.Column("updated_at", sa.DateTime(), nullable=False),
        sa.ForeignKeyConstraint(["site_well_id"], ["wells.id"], name="fk_tests_site_well_id"),
        sa.PrimaryKeyConstraint("id", name="pk_tests"),
    )
    op.create_index("ix_tests_site_well_id", "tests", ["site_well_id"])
    op.create_index("ix_tests_started_at", "tests", ["started_at"])
    op.create_table(
        "versions",
        sa.Column("seq", SERIAL, nullable=False),
        sa.Column("analysis", SERIAL, nullable=False),
        sa.Column("number", sa.Integer(), nullable=False),
        sa.Column("engine", sa.Text(), nullable=False),
        sa.Column("revision", sa.Integer(), nullable=False),
        sa.Column("fingerprint", NAME, nullable=False),
        sa.Column("request", sa.JSON(), nullable=False),
        sa.Column("sources", sa.JSON(), nullable=False),
        sa.Column("inputs", sa.JSON(), nullable=False),
        sa.Column("about", sa.JSON(), nullable=False),
        sa.Column("result", sa.JSON(), nullable=False),
        sa.Column("created_by", sa.Text(), nullable=False),
        sa.Column("created_at", sa.DateTime(), nullable=False),
        sa.ForeignKeyConstraint(
            ["analysis"], ["analyses.seq"], name="fk_versions_analysis", ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("seq", name="pk_versions"),
        sa.UniqueConstraint("analysis", "number", name="uq_versions_analysis_number"),
        sqlite_autoincrement=True,
    )
    op.create_table(
        "analysis_uses",
        sa.Column("seq", SERIAL, nullable=False),
        sa.Column("analysis", SERIAL, nullable=False),
        sa.Column("well_id", NAME, nullable=True),
        sa.Column("test_id", NAME, nullable=True),
        sa.Column("fit", SERIAL, nullable=True),
        sa.Column("follows_latest", sa.Boolean(), nullable=True),
        sa.ForeignKeyConstraint(
            ["analysis"], ["analyses.seq"], name="fk_analysis_uses_analysis", ondelete="CASCADE"
        ),
        sa.ForeignKeyConstraint(["fit"], ["analyses.seq"], name="fk_analysis_uses_fit"),
        sa.ForeignKeyConstraint(["test_id"], ["tests.id"], name="fk_analysis_uses_test_id"),
        sa.ForeignKeyConstraint(["well_id"], ["wells.id"], name="fk_analysis_uses_well_id"),
        sa.PrimaryKeyConstraint("seq", name="pk_analysis_uses"),
    )
    op.create_index("ix_analysis_uses_analysis", "analysis_uses", ["analysis"])
    op.create_index("ix_analysis_uses_fit", "analysis_uses", ["fit"])
    op.create_index("ix_analysis_uses_test_id", "analysis_uses", ["test_id"])
    op.create_index("ix_analysis_uses_well_id", "analysis_uses", ["well_id"])
    op.create_table(
        "files",
        sa.Column("version", SERIAL, nullable=False),
        sa.Column("name", NAME, nullable=False),
        sa.Column("variant", NAME, nullable=False),
        sa.Column("digest", NAME, nullable=False),
        sa.ForeignKeyConstraint(["digest"], ["blobs.digest"], name="fk_files_digest"),
        sa.ForeignKeyConstraint(
            ["version"], ["versions.seq"], name="fk_files_version", ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("version", "name", "variant", name="pk_files"),
    )
    op.create_index("ix_files_digest", "files", ["digest"])
    op.create_table(
        "observations",
        sa.Column("test_id", NAME, nullable=False),
        sa.Column("well_id", NAME, nullable=False),
        sa.Column("digest", NAME, nullable=False),
        sa.Column("readings", sa.Integer(), nullable=False),
        sa.Column("read_as", sa.JSON(), nullable=False),
        sa.Column("updated_at", sa.DateTime(), nullable=False),
        sa.ForeignKeyConstraint(["digest"], ["blobs.digest"], name="fk_observations_digest"),
        sa.ForeignKeyConstraint(
            ["test_id"], ["tests.id"], name="fk_observations_test_id", ondelete="CASCADE"
        ),
        sa.ForeignKeyConstraint(["well_id"], ["wells.id"], name="fk_observations_well_id"),
        sa.PrimaryKeyConstraint("test_id", "well_id", name="pk_observations"),
    )
    op.create_index("ix_observations_digest", "observations", ["digest"])
    op.create_index("ix_observations_well_id", "observations", ["well_id"])
    op.create_table(
        "test_wells",
        sa.Column("test_id", NAME, nullable=False),
        sa.Column("well_id", NAME, nullable=False),
        sa.ForeignKeyConstraint(
            ["test_id"], ["tests.id"], name="fk_test_wells_test_id", ondelete="CASCADE"
        ),
        sa.ForeignKeyConstraint(["well_id"], ["wells.id"], name="fk_test_wells_well_id"),
        sa.PrimaryKeyConstraint("test_id", "well_id", name="pk_test_wells"),
    )
    op.create_index("ix_test_wells_well_id", "test_wells", ["well_id"])
    op.create_table(
        "uploads",
        sa.Column("seq", SERIAL, nullable=False),
        sa.Column("test_id", NAME, nullable=False),
        sa.Column("well_id", NAME, nullable=False),
        sa.Column("role", NAME, nullable=False),
        sa.Column("digest", NAME, nullable=False),
        sa.Column("filename", sa.Text(), nullable=True),
        sa.Column("read_as", sa.JSON(), nullable=False),
        sa.Column("in_use", sa.Boolean(), nullable=False),
        sa.Column("created_by", sa.Text(), nullable=False),
        sa.Column("created_at", sa.DateTime(), nullable=False),
        sa.ForeignKeyConstraint(["digest"], ["blobs.digest"], name="fk_uploads_digest"),
        sa.ForeignKeyConstraint(
            ["test_id"], ["tests.id"], name="fk_uploads_test_id", ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("seq", name="pk_uploads"),
        sqlite_autoincrement=True,
    )
    op.create_index("ix_uploads_digest", "uploads", ["digest"])
    op.create_index("ix_uploads_test_id_well_id", "uploads", ["test_id", "well_id"])
    op.create_table(
        "version_readings",
        sa.Column("version", SERIAL, nullable=False),
        sa.Column("digest", NAME, nullable=False),
        sa.ForeignKeyConstraint(["digest"], ["blobs.digest"], name="fk_version_readings_digest"),
        sa.ForeignKeyConstraint(
            ["version"], ["versions.seq"], name="fk_version_readings_version", ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("version", "digest", name="pk_version_readings"),
    )
    op.create_index("ix_version_readings_digest", "version_readings", ["digest"])
    if op.get_bind().dialect.name == "postgresql":
        # Uncompressed, so that a Range request reads only its own part of a file.
        op.execute("ALTER TABLE blobs ALTER COLUMN data SET STORAGE EXTERNAL")
