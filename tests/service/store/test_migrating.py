import pytest
import sqlalchemy as sa
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext

from roadrisk.errors import Conflict
from roadrisk.site import Site
from roadrisk.store.tables import metadata


def test_the_migrations_match_the_schema(any_site):
    with any_site.db.read() as connection:
        assert compare_metadata(MigrationContext.configure(connection), metadata) == []


def test_a_database_from_a_newer_release_is_refused(any_site):
    with any_site.db.write("test") as connection:
        connection.execute(sa.text("UPDATE alembic_version SET version_num = '9999'"))
    with pytest.raises(Conflict, match="newer roadrisk"):
        Site(any_site.settings, any_site.folder)
