"""Which files of a watched folder are new. The files themselves are never moved or changed."""

import time
from dataclasses import dataclass
from fnmatch import fnmatch
from pathlib import Path

import sqlalchemy as sa

from roadrisk.errors import Unavailable
from roadrisk.settings.sources import SourceSettings
from roadrisk.site import Site
from roadrisk.sources.status import settings_digest
from roadrisk.store.bulk import put
from roadrisk.store.tables.sources import source_files

_LOCK = "source files"
_UNFINISHED = (".*", "~*", "*.tmp", "*.part", "*.partial", "*.filepart", "*.crdownload")
# A file that changed more recently than this may still be being written.
_QUIET_S = 2


@dataclass(frozen=True, order=True)
class Arrival:
    modified: float
    path: Path
    signature: str

    @property
    def name(self) -> str:
        """Fit to store, even if the file's own name is in no encoding."""
        return self.path.name.encode(errors="backslashreplace").decode()


def new_files(site: Site, source: SourceSettings) -> list[Arrival]:
    """The files that have not been read as they are now, oldest first."""
    present = _listed(site.folder / (source.folder or ""), source.pattern)
    own = source_files.c.source == source.name
    with site.db.read() as connection:
        query = sa.select(source_files.c.name, source_files.c.signature).where(own)
        read = {row.name: row.signature for row in connection.execute(query)}
    if gone := read.keys() - {file.name for file in present}:
        with site.db.write(_LOCK) as connection:
            forget = source_files.delete().where(own, source_files.c.name == sa.bindparam("gone"))
            connection.execute(forget, [{"gone": name} for name in gone])
    refusal = _refusal_mark(source)
    # File times are on the machine's clock, whichever clock the site runs on.
    return sorted(
        file
        for file in present
        if read.get(file.name) not in (file.signature, file.signature + refusal)
        and abs(time.time() - file.modified) >= _QUIET_S
    )


def mark_read(site: Site, source: SourceSettings, file: Arrival, refused: bool = False) -> None:
    signature = file.signature + (_refusal_mark(source) if refused else "")
    row = {"source": source.name, "name": file.name, "signature": signature}
    with site.db.write(_LOCK) as connection:
        put(connection, source_files, [row])


def _refusal_mark(source: SourceSettings) -> str:
    """A refused file is tried again once the source's settings change, as they may be the cure."""
    return f" refused under {settings_digest(source)}"


def _listed(folder: Path, pattern: str) -> list[Arrival]:
    try:
        paths = list(folder.iterdir())
    except OSError as error:
        raise Unavailable(f"Cannot read the folder {folder}: {error.strerror}.") from error
    files = []
    for path in paths:
        if not fnmatch(path.name, pattern) or any(fnmatch(path.name, x) for x in _UNFINISHED):
            continue
        try:
            facts = path.stat()
        except OSError:
            continue  # Gone since it was listed.
        if path.is_file() and facts.st_size:
            files.append(Arrival(facts.st_mtime, path, f"{facts.st_size}:{facts.st_mtime_ns}"))
    return files
