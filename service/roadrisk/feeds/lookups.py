"""What a format must remember from one file to the next, such as a DATEX II site table."""

import zlib
from typing import Any

import orjson
import sqlalchemy as sa

from roadrisk.store.bulk import put
from roadrisk.store.database import Database
from roadrisk.store.tables.sources import feed_lookups

_FORMAT_VERSION = 1


class Lookups:
    """Named JSON values. Changes last only if `save` is called, once their rows are stored.

    `reader` names who is reading, for what a format remembers of each source apart.
    """

    def __init__(self, db: Database | None = None, reader: str = "") -> None:
        self.reader = reader
        self._db = db
        self._changed: dict[str, Any] = {}

    def names(self, prefix: str) -> list[str]:
        stored = self._stored(sa.select(feed_lookups.c.name))
        return sorted({name for name in (*stored, *self._changed) if name.startswith(prefix)})

    def get(self, name: str) -> Any:
        """The value, or None."""
        if name in self._changed:
            return self._changed[name]
        found = self._stored(sa.select(feed_lookups.c.data).where(feed_lookups.c.name == name))
        return orjson.loads(zlib.decompress(found[0]))["value"] if found else None

    def put(self, name: str, value: Any) -> None:
        self._changed[name] = value

    def save(self) -> None:
        if self._db is None or not self._changed:
            return
        rows = [
            {
                "name": name,
                "data": zlib.compress(orjson.dumps({"format": _FORMAT_VERSION, "value": value}), 1),
            }
            for name, value in self._changed.items()
        ]
        with self._db.write("feed lookups") as connection:
            put(connection, feed_lookups, rows)

    def _stored(self, query: sa.Select[Any]) -> list[Any]:
        if self._db is None:
            return []
        with self._db.read() as connection:
            return list(connection.scalars(query))
