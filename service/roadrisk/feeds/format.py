"""The one interface that every format offers, and what it is told about a file."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Protocol
from zoneinfo import ZoneInfo

from roadrisk.batch import Batch
from roadrisk.feeds.lookups import Lookups
from roadrisk.kinds import Kind
from roadrisk.network.network import Network
from roadrisk.tables.options import Stamp, TableOptions

__all__ = ["ReadOptions", "Reader", "Stamp"]


@dataclass(frozen=True)
class ReadOptions:
    """What a file cannot say for itself. None leaves a matter to the format's own custom."""

    zone: ZoneInfo
    """The zone of times that have no offset."""
    zone_known: bool = True
    """False where there is no site, and `zone` is only a stand-in."""
    stamp: Stamp | None = None
    interval_s: int | None = None
    network: Network | None = None
    table: TableOptions = field(default_factory=TableOptions)
    mapping: str | None = None
    """A mapping file's path or name."""
    folder: Path | None = None
    """The site's folder, whose `config/mappings` are searched before the shipped ones."""
    now: int | None = None
    """The time of arrival, for live data only."""
    polled: bool = False
    """Whether the file is the newest of a series from one URL, and stands for all of them."""
    storing: bool = True
    """False where the rows are only shown, so that those too incomplete to store are shown too."""
    lookups: Lookups = field(default_factory=Lookups)


class Reader(Protocol):
    """A format is a module with this function.

    It may also have `KINDS`, if it does not give every kind, and `in_order(paths)`, if some
    files must be read before others.
    """

    def read(self, path: Path, kind: Kind, options: ReadOptions) -> Iterator[Batch]: ...
