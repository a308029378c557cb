"""Backups: one SQLite file, whichever database the site runs on.

So restoring a backup into a site on PostgreSQL is also how a site moves there.
"""

import sqlite3
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

import sqlalchemy as sa

from roadrisk.errors import BadInput, Conflict, NotFound
from roadrisk.site import Site
from roadrisk.store.copying import copy_tables, frozen
from roadrisk.store.database import Database
from roadrisk.store.migrating import migrate, stored_revision
from roadrisk.store.tables import metadata

OnTable = Callable[[str], None]


def back_up(site: Site, path: Path, on_table: OnTable = lambda _name: None) -> None:
    """The site may be running. The file appears only once it is whole."""
    if path.exists():
        raise Conflict(f"{path} exists already. Name a new file.")
    if not path.parent.is_dir():
        raise NotFound(f"There is no folder {path.parent}.")
    with TemporaryDirectory(prefix=".roadrisk-", dir=path.parent) as folder:
        partial = Path(folder) / "backup.db"
        if site.db.is_sqlite:
            _copy_file(Path(str(site.db.url.database)), partial)
        else:
            with _opened(partial) as copy:
                migrate(copy)
                with frozen(site.db) as source, copy.write("backup") as target:
                    copy_tables(source, target, on_table=on_table)
        with closing(sqlite3.connect(partial)) as connection:
            connection.execute("PRAGMA journal_mode = DELETE")
        # It holds the hashes of keys and passwords.
        partial.chmod(0o600)
        partial.rename(path)


def restore(site: Site, path: Path, on_table: OnTable = lambda _name: None) -> None:
    """Fill an empty site in one transaction. A backup of an earlier release is migrated."""
    if not path.is_file():
        raise NotFound(f"There is no file {path}.")
    with TemporaryDirectory(prefix=".roadrisk-", dir=site.folder) as folder:
        # Migrating changes a file, and the backup must stay as it is.
        scratch = Path(folder) / "backup.db"
        try:
            _copy_file(path, scratch)
        except sqlite3.DatabaseError as error:
            raise BadInput(f"{path} is not a roadrisk backup, or is damaged: {error}.") from None
        with _opened(scratch) as backup:
            with backup.read() as connection:
                if stored_revision(connection) is None:
                    raise BadInput(f"{path} is not a roadrisk backup.")
            migrate(backup)
            with backup.read() as source, site.db.write("restore") as target:
                _require_empty(target)
                copy_tables(source, target, on_table=on_table)


def _require_empty(connection: sa.Connection) -> None:
    for table in metadata.sorted_tables:
        if connection.scalar(sa.select(sa.literal(1)).select_from(table).limit(1)):
            raise Conflict(
                f"This site has data already (in {table.name}); nothing was changed. "
                "Restore into a site that `roadrisk init` has just made."
            )


def _copy_file(source: Path, target: Path) -> None:
    """Through SQLite's backup API, which gives a sound copy of a database in use."""
    with closing(sqlite3.connect(source)) as origin, closing(sqlite3.connect(target)) as copy:
        origin.backup(copy)


@contextmanager
def _opened(path: Path) -> Iterator[Database]:
    with closing(Database(f"sqlite:///{path.name}", path.parent.absolute())) as db:
        yield db
