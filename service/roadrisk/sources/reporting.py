"""How each source is doing, for people."""

from enum import StrEnum

import polars as pl

from roadrisk.settings.sources import SourceSettings
from roadrisk.site import Site
from roadrisk.sources.status import SourceStatus, read_status

_COLUMNS = {
    **dict.fromkeys(("name", "kind", "format", "state"), pl.String),
    **dict.fromkeys(("last_attempt", "last_success", "data_time", "lag_s"), pl.Int64),
    **dict.fromkeys(("accepted", "refused", "refused_total", "failures", "retry_at"), pl.Int64),
    **dict.fromkeys(("last_refusal", "error"), pl.String),
}


class SourceState(StrEnum):
    WAITING = "waiting"
    OK = "ok"
    FAILING = "failing"
    STALE = "stale"


def source_table(site: Site) -> pl.DataFrame:
    """One row for each source of the config, with times in epoch seconds."""
    rows, now = [], site.now()
    for source in site.settings.sources:
        status = read_status(site, source)
        row = dict.fromkeys(("accepted", "refused", "refused_total", "failures"), 0) | {
            **(vars(status) if status else {}),
            "name": source.name,
            "kind": source.kind.value,
            "format": source.format.value,
            "state": _state(source, status, now).value,
            "lag_s": max(0, now - status.data_time) if status and status.data_time else None,
        }
        rows.append([row.get(name) for name in _COLUMNS])
    return pl.DataFrame(rows, _COLUMNS, orient="row")


def _state(source: SourceSettings, status: SourceStatus | None, now: int) -> SourceState:
    if status is None:
        return SourceState.WAITING
    if status.is_stale(source, now):
        return SourceState.STALE
    return SourceState.FAILING if status.error else SourceState.OK
