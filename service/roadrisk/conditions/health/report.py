"""Detector health as people read it: how each detector stands, and what was flagged when."""

from collections.abc import Iterator
from enum import StrEnum

import numpy as np
import polars as pl
import sqlalchemy as sa

from roadrisk.conditions.checkpoints import latest_checkpoint
from roadrisk.conditions.health import Judge
from roadrisk.conditions.health.overrides import Force
from roadrisk.conditions.health.state import NEVER, HealthState
from roadrisk.conditions.readings import Readings, read_readings
from roadrisk.conditions.settle import first_arrival, piece_length_s
from roadrisk.errors import NotFound
from roadrisk.network.network import Network
from roadrisk.settings.health import Fault
from roadrisk.site import Site
from roadrisk.store.bulk import read_frame
from roadrisk.store.tables.sources import detector_overrides as overrides
from roadrisk.store.tables.traffic import arrivals
from roadrisk.times import CYCLE_S, ceil_to, floor_to
from roadrisk_models.arrays import Ints

_FAULT_NAMES = {fault.code: fault.value for fault in Fault if fault is not Fault.NONE}


class Standing(StrEnum):
    OK = "ok"
    FAILED = "failed"
    SILENT = "silent"
    FORCED_IN = "forced_in"
    FORCED_OUT = "forced_out"


def detector_key(network: Network, detector_id: str) -> int:
    found = network.detectors.filter(pl.col("detector_id") == detector_id)
    if found.is_empty():
        raise NotFound(
            f"There is no detector {detector_id[:100]!r}. `roadrisk export detectors` lists them."
        )
    return found["key"][0]


def on_section(rows: pl.DataFrame, network: Network, section_id: str | None) -> pl.DataFrame:
    if section_id is None:
        return rows
    network.key_of(section_id)
    return rows.filter(pl.col("section_id") == section_id)


def last_reading_time(site: Site) -> int | None:
    with site.db.read() as connection:
        return connection.scalar(sa.select(sa.func.max(arrivals.c.slot)))


def health_at(site: Site, time: int, ruled_by: int | None = None) -> pl.DataFrame:
    """One row for each detector, in the order of their keys, with times in epoch seconds.

    Operators' rulings count up to `ruled_by`, which by default is `time` too.
    """
    network = site.network()
    with site.db.read() as connection:
        judge = Judge.read(connection, network, site.settings)
        resumed, state = latest_checkpoint(connection, time, network.detectors.height)
        query = sa.select(overrides).where(overrides.c.time <= (ruled_by or time))
        rulings = read_frame(connection, query.order_by(overrides.c.time, overrides.c.id))
    for readings in _pieces(site, network, resumed, time):
        state, _ = judge.faults(state, readings)

    heard, force, cause = pl.col("last_reading"), pl.col("force"), pl.col("cause")
    silent = heard.is_null() | (time - heard > 60 * site.settings.health.silent_min)
    cases = {
        Standing.FORCED_OUT: (force == Force.OUT, pl.col("time")),
        Standing.SILENT: (silent, heard),
        Standing.FORCED_IN: (force == Force.IN, pl.col("time")),
        Standing.FAILED: (cause.is_not_null(), pl.col("fault_since")),
        Standing.OK: (pl.lit(True), pl.col("fault_since")),
    }
    status = pl.coalesce(
        pl.when(case).then(pl.lit(name.value)) for name, (case, _) in cases.items()
    )
    since = pl.coalesce(pl.when(status == name.value).then(at) for name, (_, at) in cases.items())
    ruled = pl.when(force != Force.AUTO.value)
    return (
        _described(network)
        .with_columns(
            cause=_named(state["fault"]),
            fault_since=_times(state["fault_since"]),
            last_reading=_times(state["heard_at"]),
        )
        .join(
            rulings.unique("detector_key", keep="last", maintain_order=True),
            left_on="key",
            right_on="detector_key",
            how="left",
            maintain_order="left",
        )
        .select(
            "detector_id",
            "section_id",
            "lane",
            status.alias("status"),
            "cause",
            since.alias("since"),
            "last_reading",
            force.fill_null(Force.AUTO.value),
            ruled.then("actor").alias("forced_by"),
            ruled.then("reason").alias("reason"),
        )
    )


def fault_spells(site: Site, start: int | None, end: int) -> pl.DataFrame:
    """Each run of flagged readings with one cause, by the ends of its first and last reading."""
    network = site.network()
    with site.db.read() as connection:
        judge = Judge.read(connection, network, site.settings)
        resumed, state = latest_checkpoint(connection, start or NEVER, network.detectors.height)
    found = [_spells(state, Readings.joined([]), np.empty(0, np.int64), start)]
    for readings in _pieces(site, network, resumed, end):
        before, (state, faults) = state, judge.faults(state, readings)
        found.append(_spells(before, readings, faults, start))
    spells = (
        pl.concat(found)
        .group_by("key", "fault", "since")
        .agg(pl.col("until").max(), pl.col("readings").sum())
        .join(_described(network), on="key")
        .sort("since", "key")
    )
    return spells.with_columns(cause=_named(spells["fault"].to_numpy())).select(
        "detector_id", "section_id", "lane", "cause", "since", "until", "readings"
    )


def _spells(
    before: HealthState, readings: Readings, faults: Ints, start: int | None
) -> pl.DataFrame:
    heard = ~np.isnan(readings.count)
    key = readings.detector[heard]
    rows = pl.DataFrame(
        {
            "key": key,
            "end": readings.end[heard],
            "fault": faults[heard],
            "earlier": before["fault"][key].astype(np.int64),
            "earlier_since": before["fault_since"][key],
        }
    )
    begins = pl.col("fault") != pl.col("fault").shift().over("key").fill_null(pl.col("earlier"))
    return (
        rows.with_columns(since=pl.when(begins).then("end"))
        .with_columns(pl.col("since").forward_fill().over("key").fill_null(pl.col("earlier_since")))
        .filter(pl.col("fault") != Fault.NONE.code, pl.col("end") > (start or NEVER))
        .group_by("key", "fault", "since")
        .agg(until=pl.col("end").max(), readings=pl.len())
    )


def _pieces(site: Site, network: Network, after: int | None, until: int) -> Iterator[Readings]:
    while True:
        with site.db.read() as connection:
            slot = first_arrival(connection, after)
            if slot is None or slot - CYCLE_S >= until:
                return
            start = floor_to(slot - 1, CYCLE_S)
            after = min(start + piece_length_s(network), ceil_to(until, CYCLE_S))
            readings = read_readings(connection, start, after).ended_between(start, until)
        # A detector may have been added since the network was read.
        yield readings[readings.detector < network.detectors.height]


def _described(network: Network) -> pl.DataFrame:
    section_ids = network.sections["section_id"].gather(network.detector_section)
    return network.detectors.select("key", "detector_id", "lane").with_columns(section_ids)


def _named(faults: Ints) -> pl.Series:
    return pl.Series(faults).replace_strict(_FAULT_NAMES, default=None, return_dtype=pl.String)


def _times(times: Ints) -> pl.Series:
    return pl.Series(times, dtype=pl.Int64).replace(NEVER, None)
