"""Bring a database to the schema of this release, or refuse one from a later release."""

from functools import cache

import sqlalchemy as sa

from roadrisk.errors import Conflict
from roadrisk.shipped import shipped
from roadrisk.store.database import Database


@cache
def known_revisions() -> list[str]:
    """Oldest first. Read from the files' names, since importing Alembic slows every command."""
    return sorted(path.name[:4] for path in shipped("migrations/versions").glob("[0-9]*.py"))


def stored_revision(connection: sa.Connection) -> str | None:
    if not sa.inspect(connection).has_table("alembic_version"):
        return None
    return connection.scalar(sa.text("SELECT version_num FROM alembic_version"))


def migrate(db: Database, revision: str | None = None) -> None:
    """All steps run in one transaction, so a kill leaves the database as it was."""
    revision = revision or known_revisions()[-1]
    with db.read() as connection:
        stored = stored_revision(connection)
    if stored == revision:
        return
    if stored is not None and stored not in known_revisions():
        raise Conflict(
            f"The database has schema {stored}, from a newer roadrisk than this one "
            f"(schema {known_revisions()[-1]}). Upgrade roadrisk; nothing was changed."
        )

    from alembic import command
    from alembic.config import Config

    config = Config()
    config.set_main_option("script_location", str(shipped("migrations")).replace("%", "%%"))
    with db.write("schema") as connection:
        config.attributes["connection"] = connection
        command.upgrade(config, revision)
