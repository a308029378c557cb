"""Loads one file of a source, and notes in its status what came of it."""

import logging
import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import chain
from pathlib import Path
from zoneinfo import ZoneInfo

import polars as pl
from sqlalchemy.exc import SQLAlchemyError

from roadrisk.batch import Batch
from roadrisk.errors import BadInput, RoadriskError
from roadrisk.feeds.format import ReadOptions
from roadrisk.feeds.lookups import Lookups
from roadrisk.feeds.registry import read_files
from roadrisk.intake.load import load
from roadrisk.kinds import Format, Kind
from roadrisk.settings.sources import SourceSettings
from roadrisk.site import Site
from roadrisk.sources.status import MEASURED, SourceStatus
from roadrisk.tables.options import TableOptions
from roadrisk.times import CYCLE_S, PERIOD_S

_log = logging.getLogger(__name__)

_READ_AHEAD_ROWS = 1_000_000
_OPTION = re.compile(r"(?<= )--(date-order|decimal|encoding|format|mapping|sheet|timezone)\b")


def load_file(site: Site, source: SourceSettings, path: Path, status: SourceStatus) -> SourceStatus:
    """Raises `BadInput`, having stored nothing, if the file as a whole cannot be understood."""
    now = site.now()
    options = ReadOptions(
        zone=ZoneInfo(source.timezone) if source.timezone else site.zone,
        stamp=source.stamp,
        table=source.under(TableOptions()),
        interval_s=source.interval_s,
        network=site.network(),
        mapping=source.mapping,
        folder=site.folder,
        now=now,
        polled=source.url is not None,
        lookups=Lookups(site.db, source.name),
    )
    stamps = [status.data_time]

    def stamped() -> Iterator[Batch]:
        for batch in read_files(source.format, [path], source.kind, options):
            stamps.append(_data_time(batch, source, now))
            yield batch

    try:
        summary = load(site, _read_ahead(stamped()), skip_unknown=source.format != Format.NATIVE)
    except BadInput as error:
        raise BadInput(_OPTION.sub(_as_key, str(error))) from error
    except (RoadriskError, SQLAlchemyError):
        raise
    except Exception as error:
        # A file that trips up its reader must not stand in the way of the files after it.
        _log.exception("Source %s could not read %s", source.name, path.name)
        raise BadInput(f"{path.name} could not be read; the log has the details.") from error
    options.lookups.save()
    if summary.all_elsewhere:
        raise BadInput(f"No detector of {path.name} is on the site's roads. Import its network.")
    refused = summary.refused
    return replace(
        status,
        data_time=max(filter(None, stamps), default=None),
        error=None,
        accepted=summary.accepted,
        refused=refused.count,
        refused_total=status.refused_total + refused.count,
        last_refusal=str(refused.kept[0]) if refused.kept else status.last_refusal,
    )


def _as_key(option: re.Match[str]) -> str:
    """Readers' advice names options of `import`, which for a source are keys of its table."""
    return f"the source's key {option[1].replace('-', '_')}"


def _read_ahead(batches: Iterator[Batch]) -> Iterator[Batch]:
    """Parsing is slow, so it is done before the load makes every other writer wait."""
    ready, rows = [], 0
    for batch in batches:
        ready.append(batch)
        if (rows := rows + batch.rows.height) > _READ_AHEAD_ROWS:
            break
    return chain(ready, batches)


def _data_time(batch: Batch, source: SourceSettings, now: int) -> int | None:
    """A time in the future is ignored: it would hide every outage until then."""
    if batch.kind not in MEASURED:
        # Files of events may come days apart, but a polled list is stamped anew each time.
        stamp = batch.published if source.url else None
        return stamp if stamp and stamp <= now + PERIOD_S else None
    time = pl.col("time").dt.epoch("s")
    if batch.kind is Kind.READINGS:
        time = (time + pl.col("interval_s").fill_null(CYCLE_S)).filter(pl.col("count") >= 0)
    times = batch.rows.select(time).to_series()
    newest = times.filter(times <= now + PERIOD_S).max()
    return newest if isinstance(newest, int) else None
