"""A site: its settings, database and clock, wired together in this one place."""

from pathlib import Path
from typing import Self
from zoneinfo import ZoneInfo

from roadrisk.clock import Clock, SystemClock
from roadrisk.network.network import Network
from roadrisk.network.storing import network_revision, read_network
from roadrisk.settings.root import Settings
from roadrisk.store.database import Database
from roadrisk.store.migrating import migrate


class Site:
    """Opening a site creates its database, or migrates one that is older than the code."""

    def __init__(self, settings: Settings, folder: Path, clock: Clock | None = None) -> None:
        self.settings = settings
        self.folder = folder
        self.clock = clock or SystemClock()
        self.zone = ZoneInfo(settings.site.timezone)
        self.db = Database(settings.store.url, folder)
        self._network: Network | None = None
        migrate(self.db)

    def now(self) -> int:
        return int(self.clock.now())

    def network(self) -> Network:
        """The network as it is stored now; read again only when it has changed."""
        with self.db.read() as connection:
            if self._network is None or self._network.revision != network_revision(connection):
                self._network = read_network(connection)
            return self._network

    def close(self) -> None:
        self.db.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_exception: object) -> None:
        self.close()
