"""Alembic's entry point. `aforo_store.schema` hands it a connection inside a transaction."""

from alembic import context

from aforo_store.tables import metadata

context.configure(
    connection=context.config.attributes["connection"],
    target_metadata=metadata,
    render_as_batch=True,  # SQLite alters a table by copying it
)
with context.begin_transaction():
    context.run_migrations()
