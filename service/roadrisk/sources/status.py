"""What is known of each source, kept in the database so that every process and restart sees it."""

import hashlib
from dataclasses import asdict, dataclass

import sqlalchemy as sa

from roadrisk.kinds import Kind
from roadrisk.settings.sources import SourceSettings
from roadrisk.site import Site
from roadrisk.store.bulk import put
from roadrisk.store.tables.sources import source_status

NOTICE_PREFIX = "source "
MEASURED = (Kind.READINGS, Kind.WEATHER)


@dataclass(frozen=True)
class SourceStatus:
    name: str
    settings: str
    first_attempt: int
    last_attempt: int
    last_success: int | None = None
    data_time: int | None = None
    failures: int = 0
    retry_at: int | None = None
    error: str | None = None
    accepted: int = 0
    refused: int = 0
    refused_total: int = 0
    last_refusal: str | None = None
    etag: str | None = None
    last_modified: str | None = None
    digest: str | None = None

    def fresh_at(self, source: SourceSettings) -> int:
        """The last sign of life. A frozen feed keeps answering, so its own stamps come first."""
        answered = None if source.kind in MEASURED else self.last_success
        return self.data_time or answered or self.first_attempt

    def is_stale(self, source: SourceSettings, now: int) -> bool:
        return 0 < source.patience_s < now - self.fresh_at(source)


def first_status(source: SourceSettings, now: int) -> SourceStatus:
    return SourceStatus(source.name, settings_digest(source), now, now)


def read_status(site: Site, source: SourceSettings) -> SourceStatus | None:
    """None before the first attempt with the source's present settings."""
    query = sa.select(source_status).filter_by(name=source.name, settings=settings_digest(source))
    with site.db.read() as connection:
        row = connection.execute(query).mappings().first()
    return None if row is None else SourceStatus(**row)


def store_status(site: Site, status: SourceStatus) -> None:
    with site.db.write("source status") as connection:
        put(connection, source_status, [asdict(status)])


def settings_digest(source: SourceSettings) -> str:
    return hashlib.sha256(source.model_dump_json(exclude_defaults=True).encode()).hexdigest()[:16]
