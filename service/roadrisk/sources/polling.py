"""One look at one source. Each runs on its own, so that a failing one holds up no other."""

import logging
import re
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory
from urllib.parse import urlsplit

from roadrisk.errors import BadInput, NotFound, RoadriskError, Unavailable
from roadrisk.feeds.native.mapping import find_mapping, read_mapping
from roadrisk.kinds import Format, Kind
from roadrisk.settings.sources import SourceSettings
from roadrisk.site import Site
from roadrisk.sources.fetching import FetchFailed, fetch
from roadrisk.sources.folders import mark_read, new_files
from roadrisk.sources.loading import load_file
from roadrisk.sources.status import (
    NOTICE_PREFIX,
    SourceStatus,
    first_status,
    read_status,
    store_status,
)
from roadrisk.store.notices import Cause, set_notice
from roadrisk.times import iso

_log = logging.getLogger(__name__)

_LONGEST_WAIT_S = 300
# A backlog is worked off over several looks, with the status brought up to date between them.
_FILES_A_LOOK = 200


def poll(site: Site, source: SourceSettings) -> None:
    """Call this every `source.tick_s`. It looks if that is due, and then judges staleness."""
    status = read_status(site, source)
    if status is None or _is_due(source, status, site.now()):
        status = _look(site, source, status)
    message = None
    if status.is_stale(source, site.now()):
        message = (
            f"The feed {source.name} is stale: it has given no new {source.kind} since "
            f"{iso(status.fresh_at(source), site.zone)}. {status.error or ''}"
        ).strip()
    set_notice(site.db, Cause.STALE_FEED, NOTICE_PREFIX + source.name, message, site.now())


def poll_now(site: Site, names: list[str], say: Callable[[str], None]) -> None:
    """Look at the named sources, or at all in the config's order, whether they are due or not."""
    sources = {source.name: source for source in site.settings.sources}
    if not sources:
        raise NotFound("The config has no [[sources]].")
    if unknown := [name for name in names if name not in sources]:
        raise NotFound(f"There is no source {unknown[0]!r}. The config has: {', '.join(sources)}.")
    failed = []
    for name in names or sources:
        status = _look(site, sources[name], read_status(site, sources[name]))
        outcome = (
            f"its latest file had {status.accepted:,} rows accepted, {status.refused:,} refused"
        )
        say(f"{name}: {status.error or outcome}")
        failed += [name] if status.error else []
    if failed:
        raise Unavailable(f"Not every source could be read: {', '.join(failed)}.")


def _is_due(source: SourceSettings, status: SourceStatus, now: int) -> bool:
    # Ticks jitter, so half of one early is on time. A clock that stepped back must not stall us.
    due = status.retry_at or status.last_attempt + source.every_s
    return now + source.tick_s / 2 >= due or now < status.last_attempt


def _look(site: Site, source: SourceSettings, status: SourceStatus | None) -> SourceStatus:
    now = site.now()
    status = replace(status or first_status(source, now), last_attempt=now)
    try:
        _insist_on_readiness(site, source)
        status = (_from_url if source.url else _from_folder)(site, source, status)
        status = replace(status, last_success=site.now(), failures=0, retry_at=None)
    except RoadriskError as error:
        if str(error) != status.error:
            _log.warning("Source %s failed: %s", source.name, error)
        wait_s = min(source.tick_s << min(status.failures, 10), _LONGEST_WAIT_S)
        asked_s = error.wait_s if isinstance(error, FetchFailed) else 0
        status = replace(
            status,
            failures=status.failures + 1,
            retry_at=now + max(wait_s, asked_s),
            error=str(error),
        )
    store_status(site, status)
    return status


def _insist_on_readiness(site: Site, source: SourceSettings) -> None:
    """Without its network or its mapping, a folder's files would be refused and count as read."""
    if source.mapping:
        read_mapping(find_mapping(source.mapping, site.folder))
    network = site.network()
    if source.kind is Kind.READINGS and network.detectors.is_empty():
        raise Unavailable(
            "The site has no detectors yet. Import its network, or add it as a source."
        )
    if source.kind is Kind.DETECTORS and source.format is Format.DATEX2 and not len(network):
        raise Unavailable("The site has no sections yet. Import them, with their geometry.")


def _from_url(site: Site, source: SourceSettings, status: SourceStatus) -> SourceStatus:
    name = re.sub(r"[^\w.-]", "", urlsplit(source.url or "").path.rpartition("/")[2])
    with TemporaryDirectory(prefix="roadrisk-") as folder:
        path = Path(folder, name[-100:].strip(".") or "reply")
        fetched = fetch(source, status, path)
        if fetched is None:
            return replace(status, error=None)
        if fetched.digest != status.digest:
            status = load_file(site, source, path, status)
    # Kept only once the body is stored, or a body that failed would never be sent again.
    return replace(
        status,
        error=None,
        digest=fetched.digest,
        etag=fetched.etag,
        last_modified=fetched.last_modified,
    )


def _from_folder(site: Site, source: SourceSettings, status: SourceStatus) -> SourceStatus:
    files = new_files(site, source)
    # The folder is back. An error about one of its files stands until a later file is good.
    status = replace(status, error=None) if status.failures else status
    for file in files[:_FILES_A_LOOK]:
        try:
            status = load_file(site, source, file.path, status)
        except BadInput as error:
            _log.warning("Source %s refused a file: %s", source.name, error)
            status = replace(status, error=str(error), last_refusal=str(error))
            mark_read(site, source, file, refused=True)
        else:
            mark_read(site, source, file)
    return status
