"""Alembic's entry point. `roadrisk.store.migrating` hands it an open transaction."""

from alembic import context

from roadrisk.store.tables import metadata

context.configure(
    connection=context.config.attributes["connection"],
    target_metadata=metadata,
    transactional_ddl=True,
)
context.run_migrations()
